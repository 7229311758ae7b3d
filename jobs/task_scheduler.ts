/**
 * Runs functions after a delay, at a time or repeatedly.
 *
 * @module
 */
import { checkFunction, checkNumber, checkOptions } from "../_internal/arguments.ts";
import { ASYNC_DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import type { TimeEntry } from "../_internal/time_heap.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { now } from "../sync/_alarm.ts";
import { type DelayOptions, dueTime } from "../sync/_delay.ts";
import { PENDING, WaitList } from "../sync/_wait_list.ts";
import { checkSignal, checkWait, onSignal, type WaitOptions } from "../sync/_wait_options.ts";
import { callGuarded, isAbortOf } from "./_timers/guarded.ts";
import { nextBeat, Timetable } from "./_timers/timetable.ts";

const SCHEDULE = "schedule task";

/** Options for a {@linkcode TaskScheduler}. */
export interface TaskSchedulerOptions {
  /** Hears what a task threw. A repeating task goes on. The default logs it. */
  onError?(error: unknown, id: number): void;
}

/** When a task runs. With none of these, it runs once, as soon as timers can. */
export interface ScheduleOptions extends DelayOptions {
  /**
   * Repeat with this period, in milliseconds. Without `delay` or `at`, it starts after one period.
   */
  every?: number;
  /** Cancels the task. */
  signal?: WaitOptions["signal"];
}

/** What a scheduled task is called with. */
export interface ScheduledRun {
  /** The task's id, by which it can cancel itself. */
  readonly id: number;
  /** Which run this is, from 1. */
  readonly run: number;
  /** Aborts when the task is cancelled. */
  readonly signal: AbortSignal;
}

/** A scheduled task at one instant. */
export interface ScheduledTask {
  /** Whether a run is under way. */
  running: boolean;
  /** How many runs have started. */
  runs: number;
  /** The milliseconds until its next run, or `undefined` while it runs. */
  dueIn: number | undefined;
  /** Its period, if it repeats. */
  every: number | undefined;
}

interface Plan {
  readonly id: number;
  readonly task: (run: ScheduledRun) => unknown;
  readonly every: number | undefined;
  readonly stop: AbortController;
  runs: number;
  /** Its place in the timetable, which it has left while it runs. */
  entry: TimeEntry<Plan>;
  offSignal: (() => void) | undefined;
}

/**
 * Runs functions after a delay, at a time, or repeatedly, and never early. A repeating task keeps
 * to the beat of its first run, so it does not drift; beats that pass while it runs, or while the
 * thread is busy, are skipped, so it never overlaps itself. Scheduled tasks keep the process alive.
 *
 * @example
 * ```ts
 * import { TaskScheduler } from "@bobbin/kit/jobs/task-scheduler";
 * import { assertEquals } from "@std/assert";
 *
 * await using scheduler = new TaskScheduler();
 * const runs: number[] = [];
 * scheduler.schedule(({ id, run }) => {
 *   if (runs.push(run) === 3) scheduler.cancel(id);
 * }, { every: 5 });
 * await scheduler.idle();
 * assertEquals(runs, [1, 2, 3]);
 * ```
 */
export class TaskScheduler extends Opaque implements AsyncDisposable {
  readonly #onError: (error: unknown, id: number) => void;
  readonly #plans = new Map<number, Plan>();
  readonly #timetable = new Timetable<Plan>((plan) => this.#run(plan));
  /** Those with a run under way, cancelled or not. */
  readonly #running = new Set<Plan>();
  readonly #watchers = new WaitList();
  #lastId = 0;
  #closed = false;

  /** Creates a scheduler. It holds no timer until it has tasks. */
  constructor(options: TaskSchedulerOptions = {}) {
    super();
    checkOptions("create scheduler", options);
    this.#onError = options.onError ?? ((error) => console.error(error));
    checkFunction("create scheduler", "onError", this.#onError);
  }

  /** How many tasks are scheduled: neither cancelled nor past their last run. */
  get size(): number {
    return this.#plans.size;
  }

  /**
   * Schedules a task and gives its id. Tasks due together start in the order they were scheduled.
   */
  schedule(task: (run: ScheduledRun) => unknown, options: ScheduleOptions = {}): number {
    if (this.#closed) throw new ClosedError(`Cannot ${SCHEDULE}: the scheduler is closed`);
    checkFunction(SCHEDULE, "task", task);
    checkOptions(SCHEDULE, options);
    const { delay, at, every, signal } = options;
    if (every !== undefined && checkNumber(SCHEDULE, "every", every) <= 0) {
      throw new RangeError(`Cannot ${SCHEDULE}: every must be positive, received ${every}`);
    }
    const due = dueTime(SCHEDULE, (delay ?? at) === undefined ? { delay: every } : options);
    if (signal !== undefined) checkSignal(SCHEDULE, signal);
    const id = ++this.#lastId;
    const plan = { id, task, every, stop: new AbortController(), runs: 0 } as Plan;
    plan.entry = this.#timetable.add(plan, due === -Infinity ? now() : due);
    plan.offSignal = signal && onSignal(signal, (reason) => this.cancel(id, reason));
    this.#plans.set(id, plan);
    return id;
  }

  /** Where a task stands, unless it was cancelled or is past its last run. */
  get(id: number): ScheduledTask | undefined {
    const plan = this.#plans.get(id);
    if (plan === undefined) return undefined;
    const running = this.#running.has(plan);
    const dueIn = running ? undefined : Math.max(0, plan.entry.due - now());
    return { running, runs: plan.runs, dueIn, every: plan.every };
  }

  /**
   * Starts no more runs of a task, and aborts its signal. Answers `false` if it was not scheduled.
   */
  cancel(id: number, reason?: unknown): boolean {
    const plan = this.#plans.get(id);
    if (plan === undefined) return false;
    this.#drop(plan);
    plan.stop.abort(reason);
    this.#watchers.wake();
    return true;
  }

  /**
   * Cancels every task, and waits for the runs under way. A task that awaits this awaits itself.
   */
  async cancelAll(options?: WaitOptions): Promise<void> {
    for (const id of [...this.#plans.keys()]) this.cancel(id);
    const running = [...this.#running];
    await this.#until(() => !running.some((plan) => this.#running.has(plan)), options);
  }

  /** Waits until no task runs and none will. */
  idle(options?: WaitOptions): Promise<void> {
    return this.#until(
      () => this.#running.size === 0 && this.#timetable.next === Infinity,
      options,
    );
  }

  /** Refuses new tasks, and otherwise does as {@linkcode TaskScheduler.cancelAll}. */
  close(options?: WaitOptions): Promise<void> {
    this.#closed = true;
    return this.cancelAll(options);
  }

  /** The same as {@linkcode TaskScheduler.close}. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(
    TaskScheduler,
    ASYNC_DISPOSE,
  );

  async #until(done: () => boolean, options: WaitOptions | undefined): Promise<void> {
    const action = "wait for scheduler";
    checkWait(action, options);
    await this.#watchers.wait({ action, attempt: () => done() ? undefined : PENDING }, options);
  }

  #run(plan: Plan): void {
    const { id, task, every, stop: { signal } } = plan;
    this.#running.add(plan);
    callGuarded(() => task({ id, run: ++plan.runs, signal }), (failed, error) => {
      this.#running.delete(plan);
      if (every === undefined || signal.aborted) this.#drop(plan);
      else plan.entry = this.#timetable.add(plan, nextBeat(plan.entry.due, every));
      this.#watchers.wake();
      if (failed && !isAbortOf(signal, error)) this.#onError(error, id);
    });
  }

  #drop(plan: Plan): void {
    this.#plans.delete(plan.id);
    this.#timetable.remove(plan.entry);
    plan.offSignal?.();
    plan.offSignal = undefined;
  }
}
