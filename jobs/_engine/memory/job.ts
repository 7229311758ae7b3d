// The handle that a program holds on a job in memory, and the attempt that runs that job.

import type { DelayOptions } from "../../../sync/_delay.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { checkWait, type WaitOptions } from "../../../sync/_wait_options.ts";
import { Attempt, type AttemptEnd } from "../attempt.ts";
import type { Lifecycle } from "./lifecycle.ts";
import type { JobRecord } from "./record.ts";
import type { JobScheduler, RunSlot } from "./scheduler.ts";
import type { AddOptions, Job, JobStatus } from "../job_types.ts";
import { cancellation } from "../outcomes.ts";
import { startDelay, wallTimeOf } from "../request.ts";

/** What handles and attempts need of the backend. */
export interface Memory {
  readonly lifecycle: Lifecycle;
  readonly scheduler: JobScheduler;
  addChild(
    parent: MemoryAttempt,
    type: string,
    input: unknown,
    options: AddOptions<string> | undefined,
  ): Job | Promise<Job>;
}

export class MemoryJob implements Job {
  readonly #lifecycle: Lifecycle;
  readonly #job: JobRecord;
  /** The attempt that added it, if this handle came from `addChild`. */
  readonly #parent: MemoryAttempt | undefined;
  readonly id: string;
  readonly type: string;

  constructor(lifecycle: Lifecycle, job: JobRecord, parent?: MemoryAttempt) {
    this.#lifecycle = lifecycle;
    this.#job = job;
    this.#parent = parent;
    this.id = job.id;
    this.type = job.request.type.name;
  }

  result(options?: WaitOptions): Promise<unknown> {
    const job = this.#job;
    this.#parent?.job.children?.inputs?.noteWait();
    const result = options === undefined ? this.#result() : this.#limitedResult(options);
    return this.#parent === undefined || job.ended ? result : this.#parent.lendSlot(result);
  }

  status(): Promise<JobStatus> {
    const { state, progress, attempts } = this.#job;
    return Promise.resolve({ state: state!, progress, attempts });
  }

  cancel(reason: unknown = cancellation()): Promise<boolean> {
    return Promise.resolve(this.#lifecycle.finish(this.#job, "cancelled", reason));
  }

  // deno-lint-ignore require-await
  async start(options?: DelayOptions): Promise<boolean> {
    const delay = startDelay(options);
    if (this.#job.state !== "held") return false;
    this.#lifecycle.schedule(this.#job, delay, wallTimeOf(options));
    return true;
  }

  #result(): Promise<unknown> {
    const job = this.#job;
    job.isObserved = true;
    if (job.ended) {
      return job.state === "completed" ? Promise.resolve(job.value) : Promise.reject(job.value);
    }
    return job.promise ??= new Promise((resolve, reject) => {
      job.resolve = resolve;
      job.reject = reject;
    });
  }

  async #limitedResult(options: WaitOptions): Promise<unknown> {
    const action = "wait for job";
    const job = this.#job;
    checkWait(action, options);
    const attempt = () => job.ended ? void (job.isObserved = true) : PENDING;
    await (job.waiters ??= new WaitList()).wait({ action, attempt }, options);
    return this.#result();
  }
}

export class MemoryAttempt extends Attempt<JobRecord> {
  readonly #memory: Memory;
  /** `undefined` once it has left. */
  #slot: RunSlot | undefined;
  #loans = 0;

  constructor(memory: Memory, job: JobRecord, slot: RunSlot) {
    super(job);
    this.#memory = memory;
    this.#slot = slot;
    job.attempts++;
    job.startedAt = Date.now();
    job.attempt = this;
    memory.lifecycle.setState(job, "running");
  }

  progress(fraction: number): void {
    this.job.ownProgress = Math.max(fraction, this.job.ownProgress);
    this.#memory.lifecycle.updateProgress(this.job);
  }

  addChild(type: string, input: unknown, options?: AddOptions<string>): Job | Promise<Job> {
    return this.#memory.addChild(this, type, input, options);
  }

  /** Frees this attempt's slot until `wait` settles, and settles like it once the slot is back. */
  lendSlot(wait: Promise<unknown>): Promise<unknown> {
    const slot = this.#slot;
    const { job } = this;
    if (slot === undefined || job.ended) return wait;
    const { lifecycle, scheduler } = this.#memory;
    scheduler.lend(slot);
    if (this.#loans++ === 0) {
      lifecycle.setState(job, "waiting");
      lifecycle.updateProgress(job);
    }
    return wait.finally(async () => {
      await new Promise<void>((resume) => scheduler.reclaim(slot, resume));
      if (--this.#loans === 0 && !this.over && !job.ended) lifecycle.setState(job, "running");
    });
  }

  override abandon(reason: unknown): void {
    this.#leave();
    super.abandon(reason);
  }

  protected ended(end: AttemptEnd, value: unknown): void {
    this.#leave();
    this.#memory.lifecycle.attemptEnded(this.job, end, value);
  }

  #leave(): void {
    if (this.#slot !== undefined) this.#memory.scheduler.leave(this.#slot, this.delayNext);
    this.#slot = undefined;
  }
}
