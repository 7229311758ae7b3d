// The two faces of a job in memory: the handle that a program holds, and the attempt that runs it.

import type { DelayOptions } from "../../../sync/_delay.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { checkWait, type WaitOptions } from "../../../sync/_wait_options.ts";
import { Attempt, type AttemptEnd } from "../attempt.ts";
import type { JobLife } from "./lifecycle.ts";
import type { JobRecord } from "./record.ts";
import type { JobScheduler, Seat } from "./scheduler.ts";
import type { AddOptions, Job, JobStatus } from "../job_types.ts";
import { cancellation } from "../outcomes.ts";
import { startDelay } from "../request.ts";

/** What handles and attempts need of the backend. */
export interface Memory {
  readonly life: JobLife;
  readonly scheduler: JobScheduler;
  addChild(
    parent: MemoryAttempt,
    type: string,
    input: unknown,
    options: AddOptions<string> | undefined,
  ): Job | Promise<Job>;
}

export class MemoryJob implements Job {
  readonly #life: JobLife;
  readonly #job: JobRecord;
  /** The attempt that added it, if this handle came from `addChild`. */
  readonly #parent: MemoryAttempt | undefined;
  readonly id: string;
  readonly type: string;

  constructor(life: JobLife, job: JobRecord, parent?: MemoryAttempt) {
    this.#life = life;
    this.#job = job;
    this.#parent = parent;
    this.id = job.id;
    this.type = job.request.type.name;
  }

  result(options?: WaitOptions): Promise<unknown> {
    const job = this.#job;
    const result = options === undefined ? this.#result() : this.#limitedResult(options);
    return this.#parent === undefined || job.ended ? result : this.#parent.lendSeat(result);
  }

  status(): Promise<JobStatus> {
    const { state, progress, attempts } = this.#job;
    return Promise.resolve({ state: state!, progress, attempts });
  }

  cancel(reason: unknown = cancellation()): Promise<boolean> {
    return Promise.resolve(this.#life.finish(this.#job, "cancelled", reason));
  }

  // deno-lint-ignore require-await
  async start(options?: DelayOptions): Promise<boolean> {
    const delay = startDelay(options);
    if (this.#job.state !== "held") return false;
    this.#life.schedule(this.#job, delay);
    return true;
  }

  #result(): Promise<unknown> {
    const job = this.#job;
    job.heard = true;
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
    const attempt = () => job.ended ? void (job.heard = true) : PENDING;
    await (job.waiters ??= new WaitList()).wait({ action, attempt }, options);
    return this.#result();
  }
}

export class MemoryAttempt extends Attempt<JobRecord> {
  readonly #memory: Memory;
  /** `undefined` once it has left. */
  #seat: Seat | undefined;
  #loans = 0;

  constructor(memory: Memory, job: JobRecord, seat: Seat) {
    super(job);
    this.#memory = memory;
    this.#seat = seat;
    job.attempts++;
    job.attempt = this;
    memory.life.setState(job, "running");
  }

  progress(fraction: number): void {
    this.job.ownProgress = Math.max(fraction, this.job.ownProgress);
    this.#memory.life.updateProgress(this.job);
  }

  addChild(type: string, input: unknown, options?: AddOptions<string>): Job | Promise<Job> {
    return this.#memory.addChild(this, type, input, options);
  }

  /** Frees this attempt's seat until `wait` settles, and settles like it once the seat is back. */
  lendSeat(wait: Promise<unknown>): Promise<unknown> {
    const seat = this.#seat;
    const { job } = this;
    if (seat === undefined || job.ended) return wait;
    const { life, scheduler } = this.#memory;
    scheduler.lend(seat);
    if (this.#loans++ === 0) {
      life.setState(job, "waiting");
      life.updateProgress(job);
    }
    return wait.finally(async () => {
      await new Promise<void>((resume) => scheduler.reclaim(seat, resume));
      if (--this.#loans === 0 && !this.over && !job.ended) life.setState(job, "running");
    });
  }

  override abandon(reason: unknown): void {
    this.#leave();
    super.abandon(reason);
  }

  protected ended(end: AttemptEnd, value: unknown): void {
    this.#leave();
    this.#memory.life.attemptEnded(this.job, end, value);
  }

  #leave(): void {
    if (this.#seat !== undefined) this.#memory.scheduler.leave(this.#seat, this.delayNext);
    this.#seat = undefined;
  }
}
