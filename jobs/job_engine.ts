/**
 * Runs typed jobs in groups, with limits, priorities, retries and children.
 *
 * @module
 */
import { checkFunction, checkOptions } from "../_internal/arguments.ts";
import { ASYNC_DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import type { Priority } from "../_internal/levels.ts";
import { Opaque } from "../_internal/opaque.ts";
import type { Subscription } from "../sync/_subscription.ts";
import { checkSignalShape, checkWait, type WaitOptions } from "../sync/_wait_options.ts";
import type { Backend, BackendOpener } from "./_engine/backend.ts";
import { EngineEvents } from "./_engine/events.ts";
import type { JobEngineOptions } from "./_engine/options.ts";
import type { AddOptions, Job, JobEvents, JobState } from "./_engine/job_types.ts";
import { MemoryBackend } from "./_engine/memory/backend.ts";
import { cancellation } from "./_engine/outcomes.ts";
import { type AnyJobs, lookUp, makePlan, type Plan } from "./_engine/plan.ts";
import { ADD, idOf, makeRequest, withValid } from "./_engine/request.ts";
import type { InputAnd, InputOf, OutputOf } from "./_pool/protocol/task_types.ts";

/**
 * Runs typed jobs under the limits of their groups, with priorities, retries and children. `Jobs`
 * is the contract: for each type of job, a function from its input to its result. `P` names custom
 * priorities.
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
export class JobEngine<Jobs extends object, P extends string = Priority> extends Opaque
  implements AsyncDisposable {
  readonly #plan: Plan;
  readonly #events: EngineEvents;
  readonly #backend: Backend;
  #closed = false;

  /** Creates an engine. It holds no timer and no thread until it has jobs. */
  constructor(options: JobEngineOptions<Jobs, P>) {
    super();
    this.#plan = makePlan(options as unknown as JobEngineOptions<AnyJobs, string>);
    this.#events = new EngineEvents(options.onError ?? console.error);
    const backend = options.backend as BackendOpener | undefined;
    if (backend !== undefined) checkFunction("create engine", "backend.open", backend?.open);
    this.#backend = backend?.open(this.#plan, this.#events) ??
      new MemoryBackend(this.#plan, this.#events) as never;
  }

  /** Whether it has been closed, aborted or disposed. */
  get closed(): boolean {
    return this.#closed;
  }

  /**
   * Adds a job. If it rejects, nothing was added. Once closed, only jobs with `parents` are taken.
   */
  add<Type extends keyof Jobs & string>(
    type: Type,
    ...rest: InputAnd<Jobs[Type], AddOptions<P>>
  ): Promise<Job<OutputOf<Jobs[Type]>>> {
    try {
      const input = rest[0];
      const request = makeRequest(this.#plan, type, rest[1]);
      const job = request.type.schema === undefined
        ? this.#backend.add(request, input)
        : withValid(request.type, [input], ([valid]) => this.#backend.add(request, valid));
      return Promise.resolve(job) as Promise<Job<OutputOf<Jobs[Type]>>>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Adds a job for each input, all or none, with the same options. */
  async addMany<Type extends keyof Jobs & string>(
    type: Type,
    inputs: Iterable<InputOf<Jobs[Type]>>,
    options?: Omit<AddOptions<P>, "key">,
  ): Promise<Job<OutputOf<Jobs[Type]>>[]> {
    const request = makeRequest(this.#plan, type, options);
    if (request.key !== undefined) {
      throw new TypeError(`Cannot ${ADD}: many jobs cannot share a key`);
    }
    const add = (valid: unknown[]) => this.#backend.addMany(request, valid);
    return await withValid(request.type, [...inputs], add) as Job<OutputOf<Jobs[Type]>>[];
  }

  /** The job with this id, unless it is unknown or ended too long ago: see `keepFinished`. */
  async get(id: string): Promise<Job | undefined> {
    return await this.#backend.get(idOf("get job", id));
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

  /** How many jobs are in each state. The final states count every job that has reached them. */
  async counts(): Promise<Record<JobState, number>> {
    return await this.#backend.counts();
  }

  /** Calls `listener` for each event of that name. What it throws goes to `onError`. */
  on<Name extends keyof JobEvents<Jobs>>(
    name: Name,
    listener: (event: JobEvents<Jobs>[Name]) => unknown,
  ): Subscription {
    return this.#events.on(name, listener);
  }

  /** Waits until every job has ended, held and delayed ones too. */
  async idle(options?: WaitOptions): Promise<void> {
    checkWait("wait for engine", options);
    await this.#backend.idle(options);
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
    this.#closed = true;
    await this.#backend.close(false, options);
  }

  /** Cancels every job, with `reason` or an `AbortError`, and closes the engine. */
  async abort(reason: unknown = cancellation("The engine was aborted")): Promise<void> {
    this.#closed = true;
    await this.#backend.abort(reason);
  }

  /** Like {@linkcode JobEngine.close}, but cancels delayed jobs too. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#closed = true;
    await this.#backend.close(true, undefined);
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(JobEngine, ASYNC_DISPOSE);

  async #setPaused(action: string, name: string | undefined, paused: boolean): Promise<void> {
    const group = name === undefined ? undefined : lookUp(action, "group", this.#plan.groups, name);
    await this.#backend.setPaused(group, paused);
  }
}
