/**
 * Runs functions after a delay, at a time or repeatedly.
 *
 * @module
 */
import { checkFunction, checkOptions } from "../_internal/arguments.ts";
import { type AsyncContext, captureContext, runInContext } from "../_internal/async_context.ts";
import { ASYNC_DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { warnOfUnknownOptions } from "../_internal/warnings.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { now } from "../sync/_clock.ts";
import { type DelayOptions, dueOf, timeUntil } from "../sync/_delay.ts";
import type { DueEntry } from "../sync/_due_heap.ts";
import { PENDING, WaitList } from "../sync/_wait_list.ts";
import { checkSignal, checkWait, onSignal, type WaitOptions } from "../sync/_wait_options.ts";
import type { Duration } from "../sync/duration.ts";
import { callGuarded, isAbortOf } from "./_timers/guarded.ts";
import type { Recurrence } from "./_timers/recurrence.ts";
import { checkRepetition, firstDue, nextDue, type Repetition } from "./_timers/repetition.ts";
import { Timetable } from "./_timers/timetable.ts";

const SCHEDULE = "schedule task";
const OPTIONS = ["delay", "at", "every", "signal"];
const ALIASES = { when: "every", cron: "every", interval: "every" };

/** Options for a {@linkcode TaskScheduler}. */
export interface TaskSchedulerOptions {
  /** Hears what a task threw. A repeating task goes on. The default logs it. */
  onError?(error: unknown, id: number): void;
}

/** When a task runs. With none of these, it runs once, as soon as timers can. */
export interface ScheduleOptions extends DelayOptions {
  /**
   * Repeat with this period, in milliseconds, or at the times of a `cron()`. Without `delay` or
   * `at`, it starts after one period, or at the first such time.
   */
  every?: number | Duration | Recurrence;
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
  /** Its period in milliseconds, if it repeats with one. */
  every: number | undefined;
}

interface Plan {
  readonly id: number;
  readonly task: (run: ScheduledRun) => unknown;
  readonly every: Repetition | undefined;
  /** That of the call which scheduled it. */
  readonly context: AsyncContext;
  readonly stop: AbortController;
  runs: number;
  /** Its place in the timetable, which it has left while it runs. */
  entry: DueEntry<Plan>;
  offSignal: (() => void) | undefined;
}

/**
 * Runs functions after a delay, at a time, or repeatedly, and never early. A repeating task keeps
 * to the beat of its first run, so it does not drift; beats that pass while it runs, or while the
 * thread is busy, are skipped, so it never overlaps itself. Scheduled tasks keep the process alive.
 * A task runs in the async context of the call that scheduled it.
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
  readonly #timetable = new Timetable<Plan>((plan) =>
    runInContext(plan.context, () => this.#run(plan))
  );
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
    warnOfUnknownOptions("TaskScheduler.schedule", options, OPTIONS, ALIASES);
    const { delay, at, signal } = options;
    const every = options.every === undefined
      ? undefined
      : checkRepetition(SCHEDULE, options.every);
    const first = every === undefined ? undefined : firstDue(SCHEDULE, every);
    let due = (delay ?? at) === undefined && first ? first : dueOf(SCHEDULE, options);
    // No beat could be counted from there.
    if (due.time === -Infinity) due = { time: now(), onWallClock: false };
    if (signal !== undefined) checkSignal(SCHEDULE, signal);
    const id = ++this.#lastId;
    const context = captureContext();
    const plan = { id, task, every, context, stop: new AbortController(), runs: 0 } as Plan;
    plan.entry = this.#timetable.add(plan, due);
    plan.offSignal = signal && onSignal(signal, (reason) => this.cancel(id, reason));
    this.#plans.set(id, plan);
    return id;
  }

  /** Where a task stands, unless it was cancelled or is past its last run. */
  get(id: number): ScheduledTask | undefined {
    const plan = this.#plans.get(id);
    if (plan === undefined) return undefined;
    const running = this.#running.has(plan);
    const dueIn = running ? undefined : Math.max(0, timeUntil(plan.entry.item.due));
    const every = typeof plan.every === "number" ? plan.every : undefined;
    return { running, runs: plan.runs, dueIn, every };
  }

  /**
   * Starts no more runs of a task, and aborts its signal. Answers `false` if it was not scheduled.
   */
  cancel(id: number, reason?: unknown): boolean {
    const plan = this.#plans.get(id);
    if (plan === undefined) return false;
    this.#drop(plan);
    // The signal's listeners are the task's code, and the canceller may be another request.
    runInContext(plan.context, () => plan.stop.abort(reason));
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
      () => this.#running.size === 0 && this.#timetable.idle,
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
    const { id, task, stop: { signal } } = plan;
    this.#running.add(plan);
    callGuarded(() => task({ id, run: ++plan.runs, signal }), (failed, error) => {
      this.#running.delete(plan);
      const errors = failed && !isAbortOf(signal, error) ? [error] : [];
      try {
        this.#repeatOrDrop(plan);
      } catch (recurrenceError) {
        this.#drop(plan);
        errors.push(recurrenceError);
      }
      this.#watchers.wake();
      for (const each of errors) this.#onError(each, id);
    });
  }

  #repeatOrDrop(plan: Plan): void {
    const due = plan.every === undefined
      ? undefined
      : nextDue(SCHEDULE, plan.every, plan.entry.item.due);
    if (due === undefined || plan.stop.signal.aborted) this.#drop(plan);
    else plan.entry = this.#timetable.add(plan, due);
  }

  #drop(plan: Plan): void {
    this.#plans.delete(plan.id);
    this.#timetable.remove(plan.entry);
    plan.offSignal?.();
    plan.offSignal = undefined;
  }
}
