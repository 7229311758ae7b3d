import { describe, isThenable } from "../../../_internal/arguments.ts";
import { Deque } from "../../../_internal/deque.ts";
import { Alarm } from "../../../sync/_alarm.ts";
import { WaitList } from "../../../sync/_wait_list.ts";
import { onSignal, timeoutError } from "../../../sync/_wait_options.ts";
import type { AttemptEnd } from "../attempt.ts";
import type { FinalState } from "../backend.ts";
import type { EngineEvents } from "../events.ts";
import { detach, rollUp, setAside } from "./graph.ts";
import type { JobRecord } from "./record.ts";
import type { JobScheduler } from "./scheduler.ts";
import { JobTable } from "./table.ts";
import type { Job, JobState } from "../job_types.ts";
import { cancellation, childFailure, combine, type Failure } from "../outcomes.ts";
import type { Plan } from "../plan.ts";
import { UnheardFailures } from "./unheard.ts";

/** Moves jobs in memory through their states, from adding to the last hook. */
export class JobLife {
  readonly table: JobTable;
  readonly unheard: UnheardFailures;
  /** Those that have not ended, by state; and how many have ended in each way, ever. */
  readonly counts: Record<JobState, number> = {
    held: 0,
    delayed: 0,
    queued: 0,
    running: 0,
    waiting: 0,
    completed: 0,
    failed: 0,
    timedOut: 0,
    cancelled: 0,
  };
  /** Jobs whose end has not been dealt with, and `onFinished` hooks that have not returned. */
  open = 0;
  /** Woken when `open` reaches 0. */
  readonly emptied: WaitList = new WaitList();
  /**
   * Set by closing: jobs that would wait for outside code, and perhaps for a time, are cancelled.
   */
  closing: { cancelDelayed: boolean; reason: unknown } | undefined;
  readonly #scheduler: JobScheduler;
  readonly #events: EngineEvents;
  readonly #handleOf: (job: JobRecord) => Job;
  /** Ended jobs whose consequences are still to come. A queue, since each may end others. */
  readonly #aftermath = new Deque<JobRecord>();
  #settling = false;
  #orphaned: DOMException | undefined;

  constructor(
    plan: Plan,
    scheduler: JobScheduler,
    events: EngineEvents,
    handleOf: (job: JobRecord) => Job,
  ) {
    this.table = new JobTable(plan.keepFinished);
    this.unheard = new UnheardFailures(events.report);
    this.#scheduler = scheduler;
    this.#events = events;
    this.#handleOf = handleOf;
  }

  /** Takes in a new job, whose parents are attached. */
  admit(job: JobRecord): void {
    const { held, delay, deadline, signal, type } = job.request;
    this.open++;
    this.table.add(job);
    if (deadline !== undefined || signal !== undefined) {
      const limit = deadline === undefined ? Infinity : deadline.getTime() - Date.now();
      const expire = () => {
        this.finish(job, "timedOut", timeoutError(`finish job ${describe(type.name)}`, limit));
      };
      if (limit <= 0) return expire();
      const alarm = new Alarm(limit, expire);
      const off = signal && onSignal(signal, (reason) => this.finish(job, "cancelled", reason));
      job.unwatch = () => {
        alarm.cancel();
        off?.();
      };
    }
    if (!held) return this.schedule(job, delay);
    this.setState(job, "held");
    this.cancelIfStranded(job);
  }

  /** Queues a job, now or after `delay`. */
  schedule(job: JobRecord, delay: number): void {
    const { type, timeout } = job.request;
    if (delay > 0) {
      this.setState(job, "delayed");
      job.alarm = new Alarm(delay, () => this.schedule(job, 0));
    } else {
      this.setState(job, "queued");
      this.#scheduler.enqueue(job);
      if (type.group.concurrency === 0) {
        job.alarm = new Alarm(timeout, () => {
          this.finish(job, "timedOut", timeoutError(`finish job ${describe(type.name)}`, timeout));
        });
      }
    }
    this.cancelIfStranded(job);
  }

  /** While closing, cancels a job that could keep the engine open for ever. */
  cancelIfStranded(job: JobRecord): void {
    const { closing } = this;
    if (closing === undefined) return;
    const { state, alarm, request } = job;
    const stopped = this.#scheduler.isStopped(request.type.group);
    const stranded = state === "delayed"
      ? stopped || closing.cancelDelayed || alarm!.due === Infinity
      : state === "held" || (state === "queued" && stopped);
    if (stranded) this.finish(job, "cancelled", closing.reason);
  }

  setState(job: JobRecord, state: JobState): void {
    if (job.state !== undefined) this.#count(job.state, -1);
    this.#count(job.state = state, 1);
    if (this.#events.listeners.state.size === 0) return;
    this.#events.emit("state", { id: job.id, type: job.request.type.name, state });
  }

  /** The usual states are spelled out, since a computed key is looked up afresh each time. */
  #count(state: JobState, change: number): void {
    const { counts } = this;
    if (state === "queued") counts.queued += change;
    else if (state === "running") counts.running += change;
    else if (state === "completed") counts.completed += change;
    else counts[state] += change;
  }

  updateProgress(job: JobRecord): void {
    rollUp(job, this.#progressed);
  }

  #progressed = (job: JobRecord): void => {
    if (this.#events.listeners.progress.size === 0) return;
    this.#events.emit("progress", {
      id: job.id,
      type: job.request.type.name,
      progress: job.progress,
    });
  };

  /** A job's handler has returned, thrown or timed out. */
  attemptEnded(job: JobRecord, end: AttemptEnd, value: unknown): void {
    if (job.ended) return;
    job.attempt = undefined;
    if (end !== "completed") return this.#retry(job, end, value);
    job.value = value;
    const { family } = job;
    if (family?.earlier !== undefined) {
      const unwanted = [...family.earlier.values()].flat();
      family.earlier = undefined;
      for (const child of unwanted) this.disown(job, child);
      if (job.ended) return;
    }
    job.stage = 1;
    if (family === undefined || family.open === 0) return this.#conclude(job);
    if (job.state !== "waiting") this.setState(job, "waiting");
    this.updateProgress(job);
  }

  /** Lets a child go, and cancels it unless another parent needs it. */
  disown(parent: JobRecord, child: JobRecord): void {
    if (!detach(parent, child)) return;
    this.finish(
      child,
      "cancelled",
      this.#orphaned ??= cancellation("No parent needs the job any more"),
    );
  }

  /** Ends a job. Answers `false`, and does nothing, if it has ended already. */
  finish(job: JobRecord, state: FinalState, value: unknown): boolean {
    if (job.ended) return false;
    if (job.state === "queued") this.#scheduler.dequeue(job);
    job.ended = true;
    job.value = value;
    job.alarm?.cancel();
    job.unwatch?.();
    this.table.ended(job);
    this.setState(job, state);
    this.updateProgress(job);
    this.#aftermath.push(job);
    this.together(undefined);
    return true;
  }

  /** Runs `changes`, and only then the consequences of the jobs that it ended. */
  together(changes: (() => void) | undefined): void {
    if (this.#settling) return changes?.();
    this.#settling = true;
    try {
      changes?.();
      while (this.#aftermath.size > 0) this.#announce(this.#aftermath.shift()!);
    } finally {
      this.#settling = false;
    }
  }

  /** Tells a parent that one of its children has ended. */
  childEnded(parent: JobRecord, child: JobRecord): void {
    child.parents!.delete(parent);
    if (parent.ended) return;
    child.heard = true;
    const { type, retries } = parent.request;
    const family = parent.family!;
    if (type.combine === undefined && retries === 0) family.children.delete(child);
    const proceed = () => {
      if (parent.ended) return;
      if (child.state !== "completed" && !type.ignoresFailedChildren) {
        this.finish(parent, "failed", childFailure(child.outcome as Failure));
      } else if (--family.open === 0 && parent.stage === 1) this.#conclude(parent);
    };
    const { onChildFinished } = type;
    if (onChildFinished === undefined) return proceed();
    this.#call(() => onChildFinished(child.outcome, this.#handleOf(parent)), proceed, (error) => {
      if (!this.finish(parent, "failed", error)) this.#events.report(error);
    });
  }

  #retry(job: JobRecord, end: "failed" | "timedOut", error: unknown): void {
    const { type, retries, deadline } = job.request;
    if (deadline !== undefined && end === "timedOut" && deadline.getTime() <= Date.now()) {
      return void this.finish(job, end, error);
    }
    if (job.attempts > retries) return void this.finish(job, end, error);
    let delay: number;
    try {
      delay = type.backoff(job.attempts, error);
    } catch (failure) {
      this.#events.report(failure);
      return void this.finish(job, end, error);
    }
    setAside(job);
    if (!job.ended) this.schedule(job, delay);
  }

  /** The handler has returned and every child has ended. */
  #conclude(job: JobRecord): void {
    job.stage = 2;
    const { type } = job.request;
    if (type.combine === undefined) return void this.finish(job, "completed", job.value);
    const children = Array.from(job.family?.children ?? [], (child) => child.outcome);
    this.#call(
      () => combine(type, job.input, job.value, children),
      (value) => this.finish(job, "completed", value),
      (error) => this.finish(job, "failed", error),
    );
  }

  #announce(job: JobRecord): void {
    const { state, value, family, parents } = job;
    const { onFinished } = job.request.type;
    const completed = state === "completed";
    job.attempt?.abandon(completed ? cancellation("The job was completed from outside") : value);
    const listening = this.#events.listeners.finished.size > 0;
    if (listening) this.#events.emit("finished", job.outcome);
    (completed ? job.resolve : job.reject)?.(value);
    job.waiters?.wake();
    if (family !== undefined) { for (const child of family.children) this.disown(job, child); }
    if (parents !== undefined) { for (const parent of parents) this.childEnded(parent, job); }
    job.attempt =
      job.family =
      job.parents =
      job.resolve =
      job.reject =
        undefined;
    if (onFinished !== undefined) {
      return this.#call(() => onFinished(job.outcome), this.#closeOne, (error) => {
        this.#events.report(error);
        this.#closeOne();
      });
    }
    if (!completed && state !== "cancelled" && !job.heard && !listening) this.unheard.add(job);
    this.#closeOne();
  }

  #closeOne = (): void => {
    if (--this.open > 0) return;
    this.unheard.hurry();
    this.emptied.wakeSoon();
  };

  /** Calls a hook of the user's, and then one of the others: at once, unless it gives a promise. */
  #call(hook: () => unknown, then: (value: unknown) => void, fail: (error: unknown) => void): void {
    let result: unknown;
    try {
      result = hook();
    } catch (error) {
      return fail(error);
    }
    if (isThenable(result)) Promise.resolve(result).then(then, fail);
    else then(result);
  }
}
