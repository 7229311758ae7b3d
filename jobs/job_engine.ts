/**
 * Runs typed jobs in groups, with limits, priorities, retries and children.
 *
 * @module
 */
import {
  checkFunction,
  checkLimit,
  checkMilliseconds,
  checkOptions,
  describe,
} from "../_internal/arguments.ts";
import { runInNoContext } from "../_internal/async_context.ts";
import { ASYNC_DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import type { Priority } from "../_internal/levels.ts";
import { Opaque } from "../_internal/opaque.ts";
import { now } from "../sync/_clock.ts";
import type { Subscription } from "../sync/_subscription.ts";
import { checkSignalShape, checkWait, type WaitOptions } from "../sync/_wait_options.ts";
import { Admission } from "./_engine/admission.ts";
import type { Backend, BackendOpener } from "./_engine/backend.ts";
import type { ContractOf } from "./_engine/contract.ts";
import { EngineEvents } from "./_engine/events.ts";
import type { AddOptions, Job, JobEvents, JobState } from "./_engine/job_types.ts";
import { listJobs, makeOverview } from "./_engine/listing.ts";
import { MemoryBackend } from "./_engine/memory/backend.ts";
import { engineClosed, jobUnknown } from "./_engine/messages.ts";
import type { JobEngineOptions } from "./_engine/options.ts";
import { cancellation } from "./_engine/outcomes.ts";
import { type AnyJobs, type GroupPlan, lookUp, makePlan, type Plan } from "./_engine/plan.ts";
import type { EngineOverview, JobDetails, JobFilter, JobInfo } from "./_engine/reports.ts";
import { ADD, idOf, type JobRequest, makeRequest, withValid } from "./_engine/request.ts";
import { isFinal } from "./_engine/rules.ts";
import { planSchedules } from "./_engine/schedule_plan.ts";
import { ScheduleTimer } from "./_engine/schedule_timer.ts";
import type { InputAnd, InputOf, OutputOf } from "./_pool/protocol/task_types.ts";

/**
 * Runs typed jobs under the limits of their groups, with priorities, retries and children. `Jobs`
 * is the contract: for each type of job, a function from its input to its result. `P` names custom
 * priorities. Without type arguments, the contract is read from the handlers; `Types` serves that,
 * and is never given.
 *
 * Every job reaches exactly one final state. Handlers run on this thread; give heavy ones to a
 * `WorkerPool` with `run: pool.task(name)`.
 *
 * @example
 * ```ts
 * import { JobEngine } from "@bobbin/kit/jobs/job-engine";
 * import { assertEquals } from "@std/assert";
 *
 * type Jobs = { word: (word: string) => number; text: (text: string) => number };
 * await using engine = new JobEngine<Jobs>({
 *   groups: { words: { concurrency: 4 } },
 *   types: {
 *     word: { group: "words", retries: 2, run: (word) => word.length },
 *     text: {
 *       async run(text, context) {
 *         for (const word of text.split(" ")) await context.addChild("word", word);
 *       },
 *       combine: (children) => children.reduce((sum, child) => sum + child.value, 0),
 *     },
 *   },
 * });
 * const job = await engine.add("text", "warp and weft", { priority: "high" });
 * assertEquals(await job.result(), 11);
 * ```
 */
export class JobEngine<
  Jobs extends object = Record<string, unknown>,
  P extends string = Priority,
  Types = unknown,
> extends Opaque implements AsyncDisposable {
  readonly #plan: Plan;
  readonly #events: EngineEvents;
  readonly #backend: Backend;
  /** For each group with `maxQueued`, the calls that wait for room. */
  readonly #admissions = new Map<GroupPlan, Admission>();
  readonly #schedules: ScheduleTimer[];
  #closed = false;

  /** Creates an engine. In memory it holds no timer and no thread until it has jobs or schedules. */
  constructor(options: JobEngineOptions<Jobs, P> & { types: Types; "~declared"?: Types }) {
    super();
    const untyped = options as unknown as JobEngineOptions<AnyJobs, string>;
    const plan = this.#plan = makePlan(untyped);
    const schedules = planSchedules(plan, untyped.schedules);
    const events = this.#events = new EngineEvents(options.onError ?? console.error);
    const opener = options.backend as BackendOpener | undefined;
    if (opener !== undefined) checkFunction("create engine", "backend.open", opener?.open);
    // Its connections and loops outlive the call that happens to create the engine.
    const backend = this.#backend = runInNoContext(() =>
      opener?.open(plan, events) ?? new MemoryBackend(plan, events)
    );
    for (const group of plan.groups.values()) {
      if (group.maxQueued !== Infinity) this.#admissions.set(group, new Admission(backend));
    }
    events.onRoom = (group) => this.#admissions.get(group)?.wake();
    this.#schedules = schedules.map((each) => new ScheduleTimer(each, backend, events.report));
  }

  /** Whether it has been closed, aborted or disposed. */
  get closed(): boolean {
    return this.#closed;
  }

  /**
   * Adds a job. If it rejects, nothing was added. Once closed, only jobs with `parents` are taken.
   * While its group has `maxQueued` jobs queued it waits, until its `signal` or `deadline` at most.
   */
  add<Type extends keyof ContractOf<Jobs, Types> & string>(
    type: Type,
    ...rest: InputAnd<ContractOf<Jobs, Types>[Type], AddOptions<P>>
  ): Promise<Job<OutputOf<ContractOf<Jobs, Types>[Type]>>> {
    try {
      const input = rest[0];
      const request = makeRequest(this.#plan, type, rest[1]);
      const job = request.type.schema === undefined
        ? this.#add(request, input)
        : withValid(request.type, [input], ([valid]) => this.#add(request, valid));
      return Promise.resolve(job) as Promise<Job<OutputOf<ContractOf<Jobs, Types>[Type]>>>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Adds a job for each input, all or none, with the same options. */
  async addMany<Type extends keyof ContractOf<Jobs, Types> & string>(
    type: Type,
    inputs: Iterable<InputOf<ContractOf<Jobs, Types>[Type]>>,
    options?: Omit<AddOptions<P>, "key">,
  ): Promise<Job<OutputOf<ContractOf<Jobs, Types>[Type]>>[]> {
    const request = makeRequest(this.#plan, type, options);
    if (request.key !== undefined) {
      throw new TypeError(`Cannot ${ADD}: many jobs cannot share a key`);
    }
    const add = (valid: unknown[]) =>
      (valid.length > 0 && this.#admissionOf(request)?.add(request, valid)) ||
      this.#backend.addMany(request, valid);
    return await withValid(request.type, [...inputs], add) as Job<
      OutputOf<ContractOf<Jobs, Types>[Type]>
    >[];
  }

  /** The job with this id, unless it is unknown or ended too long ago: see `keepFinished`. */
  async get(id: string): Promise<Job | undefined> {
    return await this.#backend.get(idOf("get job", id));
  }

  /**
   * The jobs that are kept and match the filter, newest first. They are read in pages as you go, and
   * jobs that are added meanwhile are left out.
   */
  list<
    Type extends keyof ContractOf<Jobs, Types> & string = keyof ContractOf<Jobs, Types> & string,
  >(
    filter?: JobFilter<Type>,
  ): AsyncIterableIterator<JobInfo<ContractOf<Jobs, Types>, Type>> {
    return listJobs(this.#plan, this.#backend, filter) as AsyncIterableIterator<never>;
  }

  /** All that is known of one job, unless it is unknown or no longer kept. */
  async inspect(job: Job | string): Promise<JobDetails<ContractOf<Jobs, Types>> | undefined> {
    return await this.#backend.inspect(idOf("inspect job", job), false) as never;
  }

  /**
   * Adds a new job with the type, input and priority of one that has ended, which stays as it is. It
   * never waits for room. A job that is unknown or has not ended is a `RangeError`, and so is one
   * whose type has only `combine`, since the new job would have none of its children.
   */
  async retry<Result = unknown>(job: Job<Result> | string): Promise<Job<Result>> {
    const action = "retry job";
    const id = idOf(action, job);
    if (this.#closed) throw engineClosed(action);
    const old = await this.#backend.inspect(id, true);
    if (old === undefined) throw jobUnknown(action, id);
    if (!isFinal(old.state)) {
      throw new RangeError(`Cannot ${action}: job ${id} is still ${old.state}`);
    }
    // The input has been through its schema, which may not accept what it gave.
    const request = makeRequest(this.#plan, old.type, { priority: old.priority });
    const { run, runBatch, combine, group } = request.type;
    if (combine !== undefined && !run && !runBatch && group.concurrency > 0) {
      throw new RangeError(
        `Cannot ${action}: job ${id} has no handler that would add its children again`,
      );
    }
    return await this.#backend.add(request, old.input) as Job<Result>;
  }

  /** Makes `parent` wait for `child`, which may have ended already. A cycle is a `RangeError`. */
  async link(parent: Job | string, child: Job | string): Promise<void> {
    await this.#backend.link(idOf("link jobs", parent), idOf("link jobs", child));
  }

  /**
   * Completes a job from outside, in whatever state, as jobs of a group with concurrency 0 need.
   * Answers `false` if it had ended or is unknown.
   */
  async complete<Result>(job: Job<Result> | string, value: NoInfer<Result>): Promise<boolean> {
    return await this.#backend.settle(idOf("complete job", job), "completed", value);
  }

  /** Fails a job from outside, with no retry. Answers `false` if it had ended or is unknown. */
  async fail(job: Job | string, error: unknown): Promise<boolean> {
    return await this.#backend.settle(idOf("fail job", job), "failed", error);
  }

  /** Starts no more jobs of the group, or without one, of the engine. Running jobs go on. */
  pause(group?: string): Promise<void> {
    return this.#setPaused("pause", group, true);
  }

  /** Undoes a pause. A group runs when neither it nor the engine is paused. */
  resume(group?: string): Promise<void> {
    return this.#setPaused("resume", group, false);
  }

  /**
   * Changes how many jobs of a group may run at once, to 1 or more, or `Infinity`. Running jobs go
   * on. A group that was declared with 0 keeps it.
   */
  async setConcurrency(group: string, concurrency: number): Promise<void> {
    const action = "set concurrency";
    const plan = lookUp(action, "group", this.#plan.groups, group);
    if (plan.concurrency === 0) {
      throw new RangeError(
        `Cannot ${action}: group ${describe(group)} has 0, so outside code does its jobs`,
      );
    }
    if (concurrency === 0) throw new RangeError(`Cannot ${action}: instead of 0, pause the group`);
    await this.#backend.setConcurrency(plan, checkLimit(action, "concurrency", concurrency));
  }

  /** Each group with its limits and counts, and each schedule with its next time. */
  async overview(): Promise<EngineOverview> {
    return makeOverview(this.#plan, await this.#backend.state(), this.#schedules);
  }

  /** How many jobs are in each state. The final states count every job that has reached them. */
  async counts(): Promise<Record<JobState, number>> {
    return await this.#backend.counts();
  }

  /** Calls `listener` for each event of that name. What it throws goes to `onError`. */
  on<Name extends keyof JobEvents<ContractOf<Jobs, Types>>>(
    name: Name,
    listener: (event: JobEvents<ContractOf<Jobs, Types>>[Name]) => unknown,
  ): Subscription {
    return this.#events.on(name, listener);
  }

  /** Waits until every job has ended: held and delayed ones too, and those that wait to be added. */
  async idle(options?: WaitOptions): Promise<void> {
    const action = "wait for engine";
    checkWait(action, options);
    const end = now() + checkMilliseconds(action, "timeout", options?.timeout ?? Infinity);
    const rest = () => ({ ...options, timeout: Math.max(Math.ceil(end - now()), 0) });
    const admissions = [...this.#admissions.values()];
    const countWaits = () => admissions.reduce((sum, { waits }) => sum + waits, 0);
    let limits = options;
    let waits: number;
    // A call that begins to wait meanwhile may add its job just after the backend has looked.
    do {
      waits = countWaits();
      for (const admission of admissions) {
        if (admission.isEmpty) continue;
        await admission.drained(action, rest());
        limits = rest();
      }
      await this.#backend.idle(limits);
      limits = rest();
    } while (countWaits() !== waits);
  }

  /**
   * Takes no new jobs but children, and finishes those it has, delayed ones included. Jobs that
   * cannot start by themselves are cancelled: held, paused, or waiting for outside code. Giving up
   * ends only the wait.
   */
  async close(options?: WaitOptions): Promise<void> {
    const action = "close engine";
    checkOptions(action, options);
    // A signal that has fired ends the wait, but must not leave the engine open.
    checkWait(action, { ...options, signal: undefined });
    if (options?.signal !== undefined) checkSignalShape(action, options.signal);
    this.#stopTaking();
    await this.#backend.close(false, options);
  }

  /** Cancels every job, with `reason` or an `AbortError`, and closes the engine. */
  async abort(reason: unknown = cancellation("The engine was aborted")): Promise<void> {
    this.#stopTaking();
    await this.#backend.abort(reason);
  }

  /** Like {@linkcode JobEngine.close}, but cancels delayed jobs too. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#stopTaking();
    await this.#backend.close(true, undefined);
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(JobEngine, ASYNC_DISPOSE);

  #add(request: JobRequest, input: unknown): Job | Promise<Job> {
    const jobs = this.#admissionOf(request)?.add(request, [input]);
    if (jobs === undefined) return this.#backend.add(request, input);
    return Array.isArray(jobs) ? jobs[0]! : jobs.then(([job]) => job!);
  }

  /** Where the request may have to wait for room. A child never does: its parent may be the cause. */
  #admissionOf({ type: { group }, parents }: JobRequest): Admission | undefined {
    if (group.maxQueued === Infinity || parents.length > 0 || this.#closed) return undefined;
    return this.#admissions.get(group);
  }

  #stopTaking(): void {
    this.#closed = true;
    for (const schedule of this.#schedules) schedule.stop();
    for (const admission of this.#admissions.values()) admission.close();
  }

  async #setPaused(action: string, name: string | undefined, paused: boolean): Promise<void> {
    const group = name === undefined ? undefined : lookUp(action, "group", this.#plan.groups, name);
    await this.#backend.setPaused(group, paused);
  }
}
