import { isThenable } from "../../../_internal/arguments.ts";
import { runInContext } from "../../../_internal/async_context.ts";
import { Deque } from "../../../_internal/deque.ts";
import { Alarm } from "../../../sync/_alarm.ts";
import { WaitList } from "../../../sync/_wait_list.ts";
import { onSignal } from "../../../sync/_wait_options.ts";
import { WallAlarm } from "../../../sync/_wall_alarm.ts";
import type { AttemptEnd } from "../attempt.ts";
import type { Counts, FinalState } from "../backend.ts";
import type { EngineEvents } from "../events.ts";
import type { Job, JobState } from "../job_types.ts";
import { abortReason, jobTimedOut, orphaned } from "../messages.ts";
import type { Plan } from "../plan.ts";
import { failureOfParent, resultOf, retryDelay, sumCounts } from "../rules.ts";
import { detach, rollUp } from "./graph.ts";
import type { JobRecord } from "./record.ts";
import type { JobScheduler } from "./scheduler.ts";
import { JobTable } from "./table.ts";
import { UnobservedFailures } from "./unobserved.ts";

/** Moves jobs in memory through their states, from adding to the last hook. */
export class Lifecycle {
  readonly table: JobTable;
  readonly unobserved: UnobservedFailures;
  /** By the index of each group. */
  readonly counts: Counts[];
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
  readonly #justEnded = new Deque<JobRecord>();
  #settling = false;
  #orphaned: DOMException | undefined;

  constructor(
    plan: Plan,
    scheduler: JobScheduler,
    events: EngineEvents,
    handleOf: (job: JobRecord) => Job,
  ) {
    this.counts = [...plan.groups.values()].map(() => sumCounts([]));
    this.table = new JobTable(plan.keepFinished);
    this.unobserved = new UnobservedFailures(events.report);
    this.#scheduler = scheduler;
    this.#events = events;
    this.#handleOf = handleOf;
  }

  /** Takes in a new job, whose parents are attached. */
  admit(job: JobRecord): void {
    const { held, delay, at, deadline, signal, type } = job.request;
    this.open++;
    this.table.add(job);
    if (deadline !== undefined || signal !== undefined) {
      const end = deadline?.getTime() ?? Infinity;
      const limit = end - Date.now();
      const expire = () => void this.finish(job, "timedOut", jobTimedOut(type.name, limit));
      if (limit <= 0) return expire();
      const alarm = new WallAlarm(end, expire);
      const off = signal && onSignal(signal, (reason) => this.finish(job, "cancelled", reason));
      job.unwatch = () => {
        alarm.cancel();
        off?.();
      };
    }
    if (!held) return this.schedule(job, delay, at);
    this.setState(job, "held");
    this.cancelIfStranded(job);
  }

  /** Queues a job, now or after `delay`. With `at`, the wall clock says when that is. */
  schedule(job: JobRecord, delay: number, at?: number): void {
    const { type, timeout } = job.request;
    if (delay > 0) {
      this.setState(job, "delayed");
      const enqueue = () => this.schedule(job, 0);
      if (at !== undefined) job.alarm = new WallAlarm(at, enqueue);
      else job.alarm = delay === Infinity ? undefined : new Alarm(delay, enqueue);
    } else {
      this.setState(job, "queued");
      this.#scheduler.enqueue(job);
      if (type.group.concurrency === 0) {
        job.alarm = new Alarm(timeout, () => {
          this.finish(job, "timedOut", jobTimedOut(type.name, timeout));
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
      ? stopped || closing.cancelDelayed || alarm === undefined
      : state === "held" || (state === "queued" && stopped);
    if (stranded) this.finish(job, "cancelled", closing.reason);
  }

  setState(job: JobRecord, state: JobState): void {
    const counts = this.counts[job.request.type.group.index]!;
    if (job.state !== undefined) count(counts, job.state, -1);
    count(counts, job.state = state, 1);
    if (this.#events.listeners.state.size === 0) return;
    this.#events.emit("state", { id: job.id, type: job.request.type.name, state });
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
    job.value = value;
    if (end !== "completed") return this.#retry(job, end, value);
    const { children } = job;
    if (children !== undefined) {
      for (const child of children.takeUnwanted()) if (!job.ended) this.disown(job, child);
      if (job.ended) return;
    }
    job.stage = "returned";
    if (children === undefined || children.open === 0) return this.#conclude(job);
    if (job.state !== "waiting") this.setState(job, "waiting");
    this.updateProgress(job);
  }

  /** Lets a child go, and cancels it unless someone else needs it. */
  disown(parent: JobRecord, child: JobRecord): void {
    if (detach(parent, child)) this.finish(child, "cancelled", this.#orphaned ??= orphaned());
  }

  /** Ends a job. Answers `false`, and does nothing, if it has ended already. */
  finish(job: JobRecord, state: FinalState, value: unknown): boolean {
    if (job.ended) return false;
    if (job.state === "queued") this.#scheduler.dequeue(job);
    job.ended = true;
    job.finishedAt = Date.now();
    job.value = value;
    if (state !== "completed") dropFrames(value);
    job.alarm?.cancel();
    job.unwatch?.();
    this.table.ended(job);
    this.setState(job, state);
    this.updateProgress(job);
    this.#justEnded.push(job);
    this.together(undefined);
    return true;
  }

  /** Runs `changes`, and only then the consequences of the jobs that it ended. */
  together(changes: (() => void) | undefined): void {
    if (this.#settling) return changes?.();
    this.#settling = true;
    try {
      changes?.();
      while (this.#justEnded.size > 0) this.#announce(this.#justEnded.shift()!);
    } finally {
      this.#settling = false;
    }
  }

  /** Tells a parent that one of its children has ended. */
  childEnded(parent: JobRecord, child: JobRecord): void {
    child.parents!.delete(parent);
    if (parent.ended) return;
    child.isObserved = true;
    const { type, retries } = parent.request;
    const children = parent.children!;
    children.inputs?.noteEnded(child.serial, child.input, child.state === "completed");
    if (type.combine === undefined && retries === 0) children.members.delete(child);
    const proceed = () => {
      if (parent.ended) return;
      const failure = failureOfParent(type, child.outcome);
      if (failure !== undefined) this.finish(parent, "failed", failure);
      else if (--children.open === 0 && parent.stage === "returned") this.#conclude(parent);
    };
    const { onChildFinished } = type;
    if (onChildFinished === undefined) return proceed();
    const hook = () => onChildFinished(child.outcome, this.#handleOf(parent));
    callHook(parent, hook, proceed, (error) => {
      if (!this.finish(parent, "failed", error)) this.#events.report(error);
    });
  }

  #retry(job: JobRecord, end: "failed" | "timedOut", error: unknown): void {
    const { request: { type, retries, deadline }, attempts } = job;
    const failed = { type, retries, deadline, attempts, failures: attempts - 1, end, error };
    const delay = runInContext(job.context, () => retryDelay(failed, this.#events.report));
    if (delay === undefined) return void this.finish(job, end, error);
    job.children?.setAside();
    if (!job.ended) this.schedule(job, delay);
  }

  /** The handler has returned and every child has ended. */
  #conclude(job: JobRecord): void {
    job.stage = "concluding";
    const { type } = job.request;
    if (type.combine === undefined) return void this.finish(job, "completed", job.value);
    const members = job.children?.members ?? [];
    const children = Array.from(members, ({ outcome }, position) => ({ position, outcome }));
    callHook(
      job,
      () => resultOf(type, job.input, job.value, children),
      (value) => this.finish(job, "completed", value),
      (error) => this.finish(job, "failed", error),
    );
  }

  /** Tells everyone of a job's end: its handler, listeners, waiters, relatives and hook. */
  #announce(job: JobRecord): void {
    const { state, value, children, parents } = job;
    const { onFinished } = job.request.type;
    const completed = state === "completed";
    job.attempt?.abandon(abortReason(state as FinalState, value));
    const listening = this.#events.listeners.finished.size > 0;
    if (listening) this.#events.emit("finished", job.outcome);
    (completed ? job.resolve : job.reject)?.(value);
    job.waiters?.wake();
    if (children !== undefined) { for (const child of children.members) this.disown(job, child); }
    if (parents !== undefined) { for (const parent of parents) this.childEnded(parent, job); }
    job.attempt = job.children = job.parents = undefined;
    job.promise = job.resolve = job.reject = undefined;
    if (onFinished !== undefined) {
      callHook(job, () => onFinished(job.outcome), this.#closeOne, (error) => {
        this.#events.report(error);
        this.#closeOne();
      });
    } else {
      const isUnobserved = !completed && state !== "cancelled" && !job.isObserved && !listening;
      if (isUnobserved) this.unobserved.add(job);
      this.#closeOne();
    }
    job.context = undefined;
  }

  #closeOne = (): void => {
    if (--this.open > 0) return;
    this.unobserved.hurry();
    this.emptied.wakeSoon();
  };
}

/** The usual states are spelled out, since a computed key is looked up afresh each time. */
function count(counts: Counts, state: JobState, change: number): void {
  if (state === "queued") counts.queued += change;
  else if (state === "running") counts.running += change;
  else if (state === "completed") counts.completed += change;
  else counts[state] += change;
}

/**
 * Until its `stack` is first read, an error on V8 holds the receiver of each call in it. On Node one
 * of those holds the caller's stores, and the job may be kept long.
 */
function dropFrames(error: unknown): void {
  try {
    void (error as Error | undefined)?.stack;
  } catch {
    // Anything can be thrown, even an object whose getter throws.
  }
}

/** Calls a hook in its job's context, and then `then` or `fail`: at once, unless it is async. */
function callHook(
  job: JobRecord,
  hook: () => unknown,
  then: (value: unknown) => void,
  fail: (error: unknown) => void,
): void {
  let result: unknown;
  try {
    result = runInContext(job.context, hook);
  } catch (error) {
    return fail(error);
  }
  if (isThenable(result)) Promise.resolve(result).then(then, fail);
  else then(result);
}
