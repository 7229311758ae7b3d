import { ClosedError } from "../../../queue/closed_error.ts";
import { PENDING } from "../../../sync/_wait_list.ts";
import type { WaitOptions } from "../../../sync/_wait_options.ts";
import { Attempt } from "../attempt.ts";
import type { Backend } from "../backend.ts";
import type { EngineEvents } from "../events.ts";
import { attach, checkNoCycle, checkParent, takeEarlier } from "./graph.ts";
import { JobLife } from "./lifecycle.ts";
import { JobRecord } from "./record.ts";
import { JobScheduler, type Seat } from "./scheduler.ts";
import type { AddOptions, Job, JobState } from "../job_types.ts";
import { type Memory, MemoryAttempt, MemoryJob } from "./job.ts";
import { cancellation } from "../outcomes.ts";
import { checkRunnable, type GroupPlan, type Plan } from "../plan.ts";
import { ADD, type JobRequest, makeRequest, withValid } from "../request.ts";

const NO_PARENTS: readonly JobRecord[] = [];

/** The default backend: jobs are objects on this thread's heap. */
export class MemoryBackend implements Partial<Backend>, Memory {
  readonly life: JobLife;
  readonly scheduler: JobScheduler;
  readonly #plan: Plan;
  #serial = 0;

  constructor(plan: Plan, events: EngineEvents) {
    plan.types.forEach(checkRunnable);
    this.#plan = plan;
    this.scheduler = new JobScheduler(plan, (jobs, seat) => this.#run(jobs, seat));
    this.life = new JobLife(plan, this.scheduler, events, (job) => new MemoryJob(this.life, job));
  }

  add(request: JobRequest, input: unknown): Job {
    return new MemoryJob(this.life, this.#add(request, input, this.#parentsOf(request)));
  }

  addMany(request: JobRequest, inputs: unknown[]): Job[] {
    const parents = this.#parentsOf(request);
    const jobs: Job[] = [];
    // One that ends as it is added must not end its parents before the rest are in.
    this.life.together(() => {
      for (const input of inputs) {
        jobs.push(new MemoryJob(this.life, this.#add(request, input, parents)));
      }
    });
    return jobs;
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
      let child = takeEarlier(parent, request.type, valid);
      if (child?.ended && child.state !== "completed") {
        this.life.disown(parent, child);
        child = undefined;
      }
      child ??= this.#add(request, valid, parents);
      const { family } = parent;
      if (family !== undefined && parent.request.retries > 0) {
        (family.added ??= new Set()).add(child);
      }
      return new MemoryJob(this.life, child, attempt);
    });
  }

  get(id: string): Job | undefined {
    const job = this.life.table.get(id);
    return job && new MemoryJob(this.life, job);
  }

  link(parentId: string, childId: string): void {
    const action = "link jobs";
    const parent = checkParent(action, parentId, this.life.table.get(parentId));
    const child = this.life.table.get(childId);
    if (child === undefined) throw new RangeError(`Cannot ${action}: job ${childId} is unknown`);
    checkNoCycle(action, parent, child);
    if (!attach(parent, child)) return;
    this.life.updateProgress(parent);
    if (child.ended) this.life.together(() => this.life.childEnded(parent, child));
  }

  settle(id: string, state: "completed" | "failed", value: unknown): boolean {
    const job = this.life.table.get(id);
    if (job === undefined || job.ended) return false;
    // Whoever fails a job knows of the failure.
    job.heard = true;
    return this.life.finish(job, state, value);
  }

  setPaused(group: GroupPlan | undefined, paused: boolean): void {
    this.scheduler.setPaused(group, paused);
    if (paused && this.life.closing !== undefined) this.#cancelStranded();
  }

  counts(): Record<JobState, number> {
    return { ...this.life.counts };
  }

  idle(options: WaitOptions | undefined, action: string = "wait for engine"): Promise<void> {
    const { life } = this;
    return life.emptied.wait(
      { action, attempt: () => life.open === 0 ? undefined : PENDING },
      options,
    );
  }

  async close(cancelDelayed: boolean, options: WaitOptions | undefined): Promise<void> {
    const closing = this.life.closing ??= {
      cancelDelayed,
      reason: cancellation("The engine was closed before the job could start"),
    };
    closing.cancelDelayed ||= cancelDelayed;
    this.#cancelStranded();
    await this.idle(options, "close engine");
    this.life.unheard.flush();
  }

  abort(reason: unknown): Promise<void> {
    const { life } = this;
    life.closing = { cancelDelayed: true, reason };
    // Together, or a child's end would fail a parent that is to be cancelled.
    life.together(() => life.table.live().forEach((job) => life.finish(job, "cancelled", reason)));
    return this.close(true, undefined);
  }

  #cancelStranded(): void {
    const { life } = this;
    life.together(() => life.table.live().forEach((job) => life.cancelIfStranded(job)));
  }

  #parentsOf(request: JobRequest): readonly JobRecord[] {
    if (request.parents.length > 0) return this.#lookUp(request.parents);
    if (this.life.closing === undefined) return NO_PARENTS;
    throw new ClosedError(`Cannot ${ADD}: the engine is closed`);
  }

  #lookUp(ids: readonly string[]): JobRecord[] {
    return ids.map((id) => checkParent(ADD, id, this.life.table.get(id)));
  }

  #add(request: JobRequest, input: unknown, parents: readonly JobRecord[]): JobRecord {
    const twin = this.life.table.duplicateOf(request);
    if (twin !== undefined) { for (const parent of parents) checkNoCycle(ADD, parent, twin); }
    const job = twin ?? new JobRecord(++this.#serial, request, input);
    for (const parent of parents) attach(parent, job);
    if (twin === undefined) this.life.admit(job);
    return job;
  }

  #run(jobs: JobRecord[], seat: Seat): void {
    const first = jobs[0]!;
    if (first.request.type.runBatch === undefined) new MemoryAttempt(this, first, seat).run();
    else Attempt.runBatch(jobs.map((job) => new MemoryAttempt(this, job, seat)));
  }
}
