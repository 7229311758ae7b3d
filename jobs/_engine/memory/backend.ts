import { captureContext } from "../../../_internal/async_context.ts";
import { PENDING } from "../../../sync/_wait_list.ts";
import type { WaitOptions } from "../../../sync/_wait_options.ts";
import { Attempt } from "../attempt.ts";
import type { Backend, Counts, EngineState, Listing, Tick } from "../backend.ts";
import type { EngineEvents } from "../events.ts";
import type { AddOptions, Job } from "../job_types.ts";
import { engineClosed, jobUnknown } from "../messages.ts";
import { cancellation } from "../outcomes.ts";
import { type AnyJobs, checkRunnable, type GroupPlan, type Plan } from "../plan.ts";
import type { JobDetails, JobInfo } from "../reports.ts";
import { ADD, type JobRequest, makeRequest, withValid } from "../request.ts";
import { childIdentity, hasRoom, isReusable, sumCounts } from "../rules.ts";
import { ChildInputs } from "./child_inputs.ts";
import { ChildSet } from "./child_set.ts";
import { attach, checkNoCycle, checkParent } from "./graph.ts";
import { detailsOf, listTable } from "./info.ts";
import { type Memory, MemoryAttempt, MemoryJob } from "./job.ts";
import { Lifecycle } from "./lifecycle.ts";
import { JobRecord } from "./record.ts";
import { JobScheduler, type RunSlot } from "./scheduler.ts";

const NO_PARENTS: readonly JobRecord[] = [];

/** The default backend: jobs are objects on this thread's heap. */
export class MemoryBackend implements Backend, Memory {
  readonly isShared = false;
  readonly lifecycle: Lifecycle;
  readonly scheduler: JobScheduler;
  readonly #plan: Plan;
  /** For each schedule, its text and the id of the last job that it added. */
  readonly #schedules = new Map<string, { text: string; last: string | undefined }>();
  #serial = 0;

  constructor(plan: Plan, events: EngineEvents) {
    plan.types.forEach(checkRunnable);
    this.#plan = plan;
    this.scheduler = new JobScheduler(plan, events, (jobs, slot) => this.#run(jobs, slot));
    this.lifecycle = new Lifecycle(
      plan,
      this.scheduler,
      events,
      (job) => new MemoryJob(this.lifecycle, job),
    );
  }

  add(request: JobRequest, input: unknown): Job {
    return new MemoryJob(this.lifecycle, this.#add(request, input, this.#parentsOf(request)));
  }

  addMany(request: JobRequest, inputs: unknown[]): Job[] {
    const parents = this.#parentsOf(request);
    const jobs: Job[] = [];
    // One that ends as it is added must not end its parents before the rest are in.
    this.lifecycle.together(() => {
      for (const input of inputs) {
        jobs.push(new MemoryJob(this.lifecycle, this.#add(request, input, parents)));
      }
    });
    return jobs;
  }

  addIfRoom(request: JobRequest, inputs: unknown[]): Job[] | undefined {
    const { group } = request.type;
    const needsRoom = this.lifecycle.table.duplicateOf(request) === undefined;
    const fits = !needsRoom || hasRoom(group, this.scheduler.stateOf(group).queued, inputs.length);
    return fits ? this.addMany(request, inputs) : undefined;
  }

  addChild(
    attempt: MemoryAttempt,
    type: string,
    input: unknown,
    options: AddOptions<string> | undefined,
  ): Job | Promise<Job> {
    const parent = attempt.job;
    const request = makeRequest(this.#plan, type, options, parent.request.level);
    return withValid(request.type, [input], ([valid]) => {
      attempt.checkActive();
      const parents = [checkParent(ADD, parent.id, parent), ...this.#lookUp(request.parents)];
      const child = parent.request.retries === 0
        ? this.#add(request, valid, parents)
        : this.#addOrReuse(parent, request, valid, parents);
      return new MemoryJob(this.lifecycle, child, attempt);
    });
  }

  get(id: string): Job | undefined {
    const job = this.lifecycle.table.get(id);
    return job && new MemoryJob(this.lifecycle, job);
  }

  list(listing: Listing): Iterable<JobInfo<AnyJobs>> {
    return listTable(this.#plan, this.lifecycle.table, listing);
  }

  inspect(id: string): JobDetails<AnyJobs> | undefined {
    const job = this.lifecycle.table.get(id);
    return job && detailsOf(this.#plan, job);
  }

  link(parentId: string, childId: string): void {
    const action = "link jobs";
    const parent = checkParent(action, parentId, this.lifecycle.table.get(parentId));
    const child = this.lifecycle.table.get(childId);
    if (child === undefined) throw jobUnknown(action, childId);
    checkNoCycle(action, parent, child);
    if (!attach(parent, child)) return;
    if (child.owners > 0) child.owners--;
    this.lifecycle.updateProgress(parent);
    if (child.ended) this.lifecycle.together(() => this.lifecycle.childEnded(parent, child));
  }

  settle(id: string, state: "completed" | "failed", value: unknown): boolean {
    const job = this.lifecycle.table.get(id);
    if (job === undefined || job.ended) return false;
    // Whoever fails a job knows of the failure.
    job.isObserved = true;
    return this.lifecycle.finish(job, state, value);
  }

  setPaused(group: GroupPlan | undefined, paused: boolean): void {
    this.scheduler.setPaused(group, paused);
    if (paused && this.lifecycle.closing !== undefined) this.#cancelStranded();
  }

  setConcurrency(group: GroupPlan, concurrency: number): void {
    this.scheduler.setConcurrency(group, concurrency);
  }

  counts(): Counts {
    return sumCounts(this.lifecycle.counts);
  }

  state(): EngineState {
    const groups = [...this.#plan.groups.values()].map((group) => {
      const { concurrency, paused } = this.scheduler.stateOf(group);
      return { concurrency, paused, counts: { ...this.lifecycle.counts[group.index]! } };
    });
    return { paused: this.scheduler.isPaused, groups };
  }

  readSchedule(name: string): string | undefined {
    return this.#schedules.get(name)?.text;
  }

  advanceSchedule(name: string, from: string | undefined, to: string, tick?: Tick): boolean {
    if (this.readSchedule(name) !== from) return false;
    let last = this.#schedules.get(name)?.last;
    const isBusy = last !== undefined && this.lifecycle.table.get(last)?.ended === false;
    if (tick !== undefined && (tick.overlap || !isBusy)) {
      last = this.add(tick.request, tick.input).id;
    }
    this.#schedules.set(name, { text: to, last });
    return true;
  }

  idle(options: WaitOptions | undefined, action: string = "wait for engine"): Promise<void> {
    const { lifecycle } = this;
    return lifecycle.emptied.wait(
      { action, attempt: () => lifecycle.open === 0 ? undefined : PENDING },
      options,
    );
  }

  async close(cancelDelayed: boolean, options: WaitOptions | undefined): Promise<void> {
    const closing = this.lifecycle.closing ??= {
      cancelDelayed,
      reason: cancellation("The engine was closed before the job could start"),
    };
    closing.cancelDelayed ||= cancelDelayed;
    this.#cancelStranded();
    await this.idle(options, "close engine");
    this.lifecycle.unobserved.flush();
  }

  abort(reason: unknown): Promise<void> {
    const { lifecycle } = this;
    lifecycle.closing = { cancelDelayed: true, reason };
    // Together, or a child's end would fail a parent that is to be cancelled.
    lifecycle.together(() =>
      lifecycle.table.live().forEach((job) => lifecycle.finish(job, "cancelled", reason))
    );
    return this.close(true, undefined);
  }

  #cancelStranded(): void {
    const { lifecycle } = this;
    lifecycle.together(() =>
      lifecycle.table.live().forEach((job) => lifecycle.cancelIfStranded(job))
    );
  }

  #parentsOf(request: JobRequest): readonly JobRecord[] {
    if (request.parents.length > 0) return this.#lookUp(request.parents);
    if (this.lifecycle.closing === undefined) return NO_PARENTS;
    throw engineClosed(ADD);
  }

  #lookUp(ids: readonly string[]): JobRecord[] {
    return ids.map((id) => checkParent(ADD, id, this.lifecycle.table.get(id)));
  }

  /** Adds a job, or if its key has one that has not ended, gives that one the parents. */
  #add(request: JobRequest, input: unknown, parents: readonly JobRecord[]): JobRecord {
    const existing = this.lifecycle.table.duplicateOf(request);
    if (existing !== undefined) {
      for (const parent of parents) checkNoCycle(ADD, parent, existing);
      // It serves several calls from here on.
      existing.context = undefined;
    }
    const job = existing ?? new JobRecord(++this.#serial, request, input, captureContext());
    if (parents.length === 0) job.owners++;
    for (const parent of parents) attach(parent, job);
    if (existing === undefined) this.lifecycle.admit(job);
    return job;
  }

  /** A child of a job that can be retried. Its identity is taken before it can change its input. */
  #addOrReuse(
    parent: JobRecord,
    request: JobRequest,
    input: unknown,
    parents: readonly JobRecord[],
  ): JobRecord {
    const children = parent.children ??= new ChildSet();
    const inputs = children.inputs ??= new ChildInputs();
    const identify = (print: string) => childIdentity(request.type.name, request.key, print);
    const print = inputs.printOf(input);
    const original = identify(inputs.printBeforeChild(input, print) ?? print);
    const identity = children.hasEarlier(original) ? original : identify(print);
    let child = children.takeEarlier(identity);
    if (child !== undefined && !isReusable(child.state!)) {
      this.lifecycle.disown(parent, child);
      child = undefined;
    }
    child ??= this.#add(request, input, parents);
    if (!child.ended && child.input === input) inputs.noteAdded(child.serial, input, print);
    children.noteAsked(identity, child);
    if (parent.childSerials!.delete(child.serial)) parent.childSerials!.add(child.serial);
    return child;
  }

  #run(jobs: JobRecord[], slot: RunSlot): void {
    const first = jobs[0]!;
    if (first.request.type.runBatch === undefined) new MemoryAttempt(this, first, slot).run();
    else Attempt.runBatch(jobs.map((job) => new MemoryAttempt(this, job, slot)));
  }
}
