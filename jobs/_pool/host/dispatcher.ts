import {
  checkDate,
  checkFunction,
  checkMilliseconds,
  describe,
} from "../../../_internal/arguments.ts";
import { captureContext, runInContext } from "../../../_internal/async_context.ts";
import { throwLater } from "../../../_internal/runtime.ts";
import { type SharedObject, THREAD_STOPPED } from "../../../_internal/shared.ts";
import { ClosedError } from "../../../queue/closed_error.ts";
import { Alarm, now, sharedNow } from "../../../sync/_alarm.ts";
import { WaitList } from "../../../sync/_wait_list.ts";
import { checkSignal, checkWait, onSignal, timeoutError } from "../../../sync/_wait_options.ts";
import { WallAlarm } from "../../../sync/_wall_alarm.ts";
import { BacklogLimit } from "./backlog_limit.ts";
import { answerCall } from "./host_functions.ts";
import { type TaskOwner, WorkerSupervisor } from "./supervisor.ts";
import * as box from "../protocol/mailbox.ts";
import type { WorkerHandle } from "./worker_handle.ts";
import { type Call, type Parcel, unpack } from "../protocol/messages.ts";
import { Outbox } from "./outbox.ts";
import { registerOwnErrors } from "../../_own_errors.ts";
import type { PoolSettings } from "./options.ts";
import { type PoolStats, Timings } from "./stats.ts";
import { ResultPoller, type ResultSource } from "./result_poller.ts";
import * as layout from "../protocol/ring.ts";
import { type SubmitOptions, Task } from "./task.ts";
import type { WorkerExitError } from "../../worker_exit_error.ts";

const MIN_SLOTS = 2048;

// In milliseconds.
/** How long a task may stay queued before every sleeping worker is woken for it. */
const CLAIM_TIME = 5;
/** How long a task whose handler returned in time may take to encode its result. */
const ENCODING_LIMIT = 10_000;

/**
 * The life of a pool's tasks on the host: from the call, through records and limits, to their end.
 */
export class Dispatcher implements TaskOwner, ResultSource {
  readonly supervisor: WorkerSupervisor;
  readonly limit: BacklogLimit;
  /** Woken when the last task ends. */
  readonly idleWaiters: WaitList = new WaitList();
  /** Tasks that are queued or running. One that was cancelled counts until it has stopped. */
  pending = 0;
  /** Tasks that are no reason to keep the process alive: detached, or waiting for their reader. */
  unattended = 0;
  closed = false;
  readonly #settings: PoolSettings;
  readonly #ring: layout.Ring;
  readonly #outbox: Outbox;
  readonly #poller: ResultPoller;
  readonly #timings = new Timings();
  #claimCheck: Alarm | undefined;
  /** Tasks whose timeout has started but has no timer yet. */
  readonly #justStarted: Task[] = [];
  #completed = 0;
  #failed = 0;

  constructor(settings: PoolSettings) {
    const running = settings.max * settings.concurrency;
    this.limit = new BacklogLimit(this, running + settings.maxQueued);
    this.#settings = settings;
    this.#ring = layout.Ring.create(Math.max(MIN_SLOTS, 2 ** Math.ceil(Math.log2(running * 2))));
    this.supervisor = new WorkerSupervisor(this.#ring, settings, this);
    this.#outbox = new Outbox(this.#ring, this.supervisor);
    this.#poller = new ResultPoller(this.#ring.words, this);
    registerOwnErrors();
    this.supervisor.grow();
  }

  /** A task for {@linkcode submit}. Throws if the name is no string. */
  create(name: string): Task {
    if (typeof name === "string") return new Task(this.#outbox.name(name));
    throw new TypeError(`Cannot run task: its name must be a string, received ${describe(name)}`);
  }

  /**
   * Queues a task and gives its result. Throws, having queued nothing, if it is refused. With
   * `hasPlace`, the backlog's limit is not applied.
   */
  submit(
    task: Task,
    input: unknown,
    options: SubmitOptions | undefined,
    hasPlace: boolean = false,
  ): Promise<unknown> {
    const { name } = task;
    this.#checkOpen(name.action);
    if (options !== undefined) this.#readOptions(task, options);
    if (!hasPlace && !this.limit.take()) {
      throw new RangeError(`Cannot ${name.action}: the pool's backlog is full, await room() first`);
    }
    const encoded = this.#outbox.encode(name, input, options?.transfer);
    // Encoding runs the input's getters, which may have closed the pool or aborted the signal.
    this.#checkOpen(name.action);
    if (options?.signal !== undefined) checkSignal(name.action, options.signal);
    if (this.#settings.functions !== undefined) task.context ??= captureContext();
    const weight = this.#timings.sample();
    if (weight > 0) {
      task.flags |= layout.TIMED;
      task.ensureExtras().weight = weight;
      task.ensureExtras().submitted = sharedNow();
    }
    const promise = task.promise();
    this.#outbox.add(task, encoded);
    this.pending++;
    if (options !== undefined) this.#watch(task, options);
    if (this.pending > this.supervisor.growAt) this.supervisor.grow();
    this.#poller.schedule();
    return promise;
  }

  /** Rejects a task now. If it has started, asks it to stop, and after the grace stops its worker. */
  cancel(task: Task, reason: unknown, phase: number = layout.CANCELLED): void {
    if (task.reject === undefined) return;
    const workerId = task.slot < 0 ? 0 : this.#ring.cancel(task.slot, phase);
    if (workerId === 0) return this.#end(task, true, reason);
    this.#failed++;
    task.settle(true, reason);
    this.grant(task, undefined);
    task.ensureExtras().alarm = new Alarm(
      this.#settings.grace,
      () => this.#onGraceEnd(task, workerId),
    );
  }

  /**
   * Cancels the tasks that `chosen` picks. It works from the back, so that freeing a worker cannot
   * start a task that is about to be cancelled.
   */
  cancelAll(reason: unknown, chosen: (task: Task) => boolean = () => true): void {
    const tasks = this.#outbox.tasks.filter((task) => task !== undefined);
    const started = (task: Task) => Number(this.#ring.state(task.slot) > 0);
    tasks.sort((a, b) => started(b) - started(a));
    for (let task = this.#outbox.backlog.first; task; task = task.next) tasks.push(task);
    for (const task of tasks.reverse()) if (chosen(task)) this.cancel(task, reason);
  }

  /**
   * Ends the waits of a task's thread and asks the task to stop, but leaves its end to the task.
   */
  interrupt(task: Task): void {
    for (const worker of this.supervisor.workers) {
      worker.setInterrupt(true);
      if (task.slot >= 0) this.#ring.interrupt(task.slot, worker.id);
    }
  }

  /** Keeps one pending task from holding the process alive. */
  detach(): void {
    this.unattended++;
    this.#poller.schedule();
  }

  /** Lets a stream send `credit` items in all, or with `undefined` just wakes it. */
  grant(task: Task, credit: number | undefined): void {
    this.#poller.schedule();
    if (task.slot < 0 || !(task.flags & layout.STREAM)) return;
    const index = this.#ring.at(task.slot) + layout.CREDIT;
    // The word must change, or a worker on its way to parking would miss the notify.
    if (credit === undefined) Atomics.add(this.#ring.words, index, 1);
    else Atomics.store(this.#ring.words, index, credit);
    Atomics.notify(this.#ring.words, index);
  }

  stats(): PoolStats {
    const running = this.#outbox.tasks.filter((task) => {
      const state = task === undefined ? 0 : this.#ring.state(task.slot);
      return state > 0 && (state & layout.PHASE) !== layout.OFFERED;
    }).length;
    return {
      threads: this.supervisor.serving.length,
      queued: this.pending - running,
      running,
      completed: this.#completed,
      failed: this.#failed,
      ...this.#timings.summary(),
    };
  }

  /** Ends the workers. Call it when no task is left. */
  async shutDown(): Promise<void> {
    this.#claimCheck?.cancel();
    await this.supervisor.close();
    this.#poller.close();
  }

  // ResultSource, for the poller.

  get hasPendingTasks(): boolean {
    return this.pending > 0;
  }

  get keepsAlive(): boolean {
    return this.pending > this.unattended;
  }

  hasMail(): boolean {
    const { workers } = this.supervisor;
    for (let i = 0; i < workers.length; i++) if (workers[i]!.mailbox.hasMail) return true;
    return false;
  }

  collect(): boolean {
    let any = false;
    for (const worker of this.supervisor.workers) any = worker.mailbox.read(worker) || any;
    return this.#outbox.flush() || any;
  }

  onStall(): void {
    const { published } = this.#outbox;
    if (published === 0 || this.supervisor.serving.length < 2 || !this.#ring.hasQueued()) return;
    if (published > 1) this.supervisor.wakeHelpers();
    // A worker counts as asleep while its thread runs a timer or a listener, so the one that was
    // woken may not come for a long time.
    this.#claimCheck ??= new Alarm(CLAIM_TIME, () => {
      this.#claimCheck = undefined;
      if (this.#ring.hasQueued()) this.supervisor.wakeAll();
    }).unref();
  }

  // TaskOwner, for the supervisor.

  onRecord = (worker: WorkerHandle, kind: number, slot: number, at: number): void => {
    const task = this.#outbox.tasks[slot]!;
    let value: unknown;
    try {
      value = worker.reader.read(at);
    } catch (error) {
      return this.#unreadable(task, kind, error);
    }
    if (kind === box.RESULT) this.#end(task, false, value);
    else this.#handle(worker, task, kind, value);
  };

  onPostedRecord(worker: WorkerHandle, kind: number, slot: number, parcel: Parcel): void {
    // The task's earlier records may still be in the mailbox.
    worker.mailbox.read(worker);
    const task = this.#outbox.tasks[slot]!;
    let value: unknown;
    try {
      value = unpack(parcel, this.supervisor.shared.add);
    } catch (error) {
      return this.#unreadable(task, kind, error);
    }
    this.#handle(worker, task, kind, value);
  }

  onCall(worker: WorkerHandle, call: Call): void {
    // A task that has made a call sends its result by message too. So the call comes first, and the
    // slot cannot have gone to another caller's task.
    const context = call.slot < 0 ? undefined : this.#outbox.tasks[call.slot]?.context;
    const { functions = {} } = this.#settings;
    runInContext(
      context,
      () => answerCall(call, functions, worker.thread, this.supervisor.shared.add),
    );
  }

  sendPendingMessages(worker: WorkerHandle): void {
    this.#outbox.sendPendingMessages(worker);
  }

  isBusy(worker: WorkerHandle): boolean {
    // A stuck task may keep a draining worker from ever starting those that wait for it alone.
    if (worker.status !== "draining" && worker.addressedTasks > 0) return true;
    return this.#tasksOf(worker).some((task) => {
      return !task.extras?.stuck && (this.#ring.state(task.slot) & layout.PHASE) !== layout.OFFERED;
    });
  }

  failTasksOf(worker: WorkerHandle, error: WorkerExitError): boolean {
    const tasks = this.#tasksOf(worker);
    for (let task = this.#outbox.backlog.first; task; task = task.next) {
      if (task.extras?.target === worker) tasks.push(task);
    }
    const observed = tasks.some((task) => task.reject !== undefined);
    for (const task of tasks) {
      for (const object of task.extras?.shared ?? []) worker.heldObjects.push(object);
      // A thread that cannot be terminated reads this as a request to stop.
      if (task.slot >= 0) this.#ring.cancel(task.slot, layout.CANCELLED);
      this.#end(task, true, error);
    }
    return observed;
  }

  failQueued(error: WorkerExitError): void {
    this.cancelAll(error, (task) => task.slot < 0 || this.#ring.state(task.slot) < 0);
  }

  #checkOpen(action: string): void {
    if (this.closed) throw new ClosedError(`Cannot ${action}: the pool is closed`);
  }

  #readOptions(task: Task, options: SubmitOptions): void {
    const { action } = task.name;
    checkWait(action, options);
    if (options.transfer !== undefined && !Array.isArray(options.transfer)) {
      const received = describe(options.transfer);
      throw new TypeError(`Cannot ${action}: transfer must be an array, received ${received}`);
    }
    const extras = task.ensureExtras();
    extras.options = { ...options };
    const { timeout, deadline } = options;
    if (timeout !== undefined) extras.timeout = checkMilliseconds(action, "timeout", timeout);
    if (deadline !== undefined) extras.deadline = checkDate(action, "deadline", deadline);
    if (options.onProgress !== undefined || options.onTimeout !== undefined) {
      task.context = captureContext();
    }
    if (deadline !== undefined && extras.deadline <= Date.now()) throw this.#timedOut(task, 0);
    if (extras.timeout !== Infinity || extras.deadline !== Infinity) task.flags |= layout.LIMITED;
    if (extras.sink !== undefined) task.flags |= layout.STREAM;
    if (options.onProgress === undefined) return;
    checkFunction(action, "onProgress", options.onProgress);
    task.flags |= layout.WANTS_PROGRESS;
  }

  #watch(task: Task, { signal }: SubmitOptions): void {
    const extras = task.ensureExtras();
    if (signal !== undefined) extras.offSignal = onSignal(signal, (why) => this.cancel(task, why));
    if (extras.target !== undefined) extras.target.addressedTasks++;
    if (extras.deadline === Infinity) return;
    const limit = extras.deadline - Date.now();
    extras.deadlineAlarm = new WallAlarm(extras.deadline, () => this.#expire(task, limit)).unref();
  }

  /**
   * A timer costs more than a short task, so a task gets one only if it is still running a moment
   * later. The poller holds the process for as long as the task should, so these timers do not.
   */
  #startTimeout(task: Task): void {
    task.ensureExtras().started = now();
    if (this.#justStarted.push(task) === 1) new Alarm(0, this.#setTimeouts).unref();
  }

  #setTimeouts = (): void => {
    for (const task of this.#justStarted.splice(0)) {
      const extras = task.ensureExtras();
      if (task.reject === undefined || extras.encoding) continue;
      const { started, timeout } = extras;
      extras.alarm = new Alarm(started + timeout - now(), () => this.#expire(task, timeout))
        .unref();
    }
  };

  /** A task's time is up. `limit` is what it was allowed, for the message. */
  #expire(task: Task, limit: number): void {
    // If this thread was held up, a result that was in time may be lying unread.
    this.collect();
    if (task.reject === undefined) return;
    const extras = task.ensureExtras();
    if (task.slot >= 0 && this.#ring.hasReturned(task.slot, extras.serial)) {
      // Its result is on its way by message, or is still being encoded. Encoding runs the result's
      // getters, and one of them could be stuck, so that gets a limit of its own.
      if ((this.#ring.state(task.slot) & layout.PHASE) === layout.FINISHED) return;
      if (!extras.encoding) {
        extras.encoding = true;
        extras.alarm?.cancel();
        extras.deadlineAlarm?.cancel();
        extras.alarm = new Alarm(ENCODING_LIMIT, () => this.#expire(task, limit)).unref();
        return;
      }
    }
    this.cancel(task, this.#timedOut(task, limit), layout.TIMED_OUT);
  }

  #timedOut(task: Task, limit: number): DOMException {
    const error = timeoutError(task.name.action, limit);
    const { onTimeout } = task.ensureExtras().options;
    if (onTimeout !== undefined) runInContext(task.context, () => onTimeout(error));
    return error;
  }

  #handle(worker: WorkerHandle, task: Task, kind: number, value: unknown): void {
    if (kind === box.RESULT || kind === box.FAILURE) {
      return this.#end(task, kind === box.FAILURE, value);
    }
    const extras = task.ensureExtras();
    if (kind === box.FETCH) return this.#outbox.deliver(task, worker);
    if (kind === box.TIMES) return this.#timings.add(extras.weight, ...value as [number, number]);
    if (kind === box.OVERRAN) {
      // Only the deadline can have run out if there is no timeout.
      const limit = extras.timeout === Infinity ? 0 : extras.timeout;
      if (task.reject) this.cancel(task, this.#timedOut(task, limit), layout.TIMED_OUT);
      extras.alarm?.cancel();
      extras.alarm = new Alarm(0, () => this.#onGraceEnd(task, worker.id));
    }
    if (task.reject === undefined) return;
    if (kind === box.STARTED) this.#startTimeout(task);
    if (kind === box.ITEM) extras.sink!.item(value);
    if (kind !== box.PROGRESS) return;
    try {
      runInContext(task.context, () => extras.options.onProgress!(value as number));
    } catch (error) {
      throwLater(error);
    }
  }

  #unreadable(task: Task, kind: number, error: unknown): void {
    if (kind === box.RESULT || kind === box.FAILURE) this.#end(task, true, error);
    else this.cancel(task, error);
  }

  /**
   * Replaces the worker of a cancelled task that has outlasted its grace. The worker is fenced before
   * the task is checked one last time, or it could finish and claim an innocent task in between.
   */
  #onGraceEnd(task: Task, workerId: number): void {
    const worker = this.supervisor.workers.find(({ id }) => id === workerId)!;
    this.supervisor.fence(worker);
    if (task.slot < 0 || (this.#ring.state(task.slot) & layout.PHASE) === layout.FINISHED) {
      return this.supervisor.unfence(worker);
    }
    const extras = task.ensureExtras();
    extras.stuck = true;
    const isLock = (object: SharedObject) => object[THREAD_STOPPED] !== undefined;
    const given = [...this.#settings.sharedData, ...extras.shared ?? []];
    this.supervisor.drainAndReplace(worker, given.some(isLock));
  }

  #tasksOf({ id }: WorkerHandle): Task[] {
    return this.#outbox.tasks.filter((task): task is Task =>
      task !== undefined && this.#ring.state(task.slot) >> layout.PHASE_BITS === id
    );
  }

  #end(task: Task, failed: boolean, value: unknown): void {
    if (task.reject !== undefined) failed ? this.#failed++ : this.#completed++;
    this.#outbox.remove(task);
    this.pending--;
    const target = task.extras?.target;
    if (target !== undefined) target.addressedTasks--;
    task.settle(failed, value);
    this.#poller.schedule();
    this.limit.waiters.wakeSoon();
    if (this.pending === 0) this.idleWaiters.wakeSoon();
  }
}
