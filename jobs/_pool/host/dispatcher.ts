import { checkFunction, describe } from "../../../_internal/arguments.ts";
import { throwLater } from "../../../_internal/runtime.ts";
import { encodeValue } from "../../../_internal/value/encoder.ts";
import { ClosedError } from "../../../queue/closed_error.ts";
import { Alarm, sharedNow } from "../../../sync/_alarm.ts";
import { WaitList } from "../../../sync/_wait_list.ts";
import { checkWait, onSignal, timeoutError } from "../../../sync/_wait_options.ts";
import { type TaskOwner, WorkerSupervisor } from "./supervisor.ts";
import * as box from "../protocol/mailbox.ts";
import type { WorkerHandle } from "./worker_handle.ts";
import { type Parcel, unpack } from "../protocol/messages.ts";
import { Outbox } from "./outbox.ts";
import { registerOwnErrors } from "../../_own_errors.ts";
import type { PoolSettings } from "./options.ts";
import { type PoolStats, Timings } from "./stats.ts";
import { ResultPoller, type ResultSource } from "./result_poller.ts";
import * as layout from "../protocol/ring.ts";
import { type SubmitOptions, Task } from "./task.ts";
import type { WorkerExitError } from "../../worker_exit_error.ts";

const MIN_SLOTS = 2048;

/**
 * The life of a pool's tasks on the host: from the call, through records and limits, to their end.
 */
export class Dispatcher implements TaskOwner, ResultSource {
  readonly supervisor: WorkerSupervisor;
  /** Woken whenever a task ends. */
  readonly roomWaiters: WaitList = new WaitList();
  /** Woken when the last task ends. */
  readonly idleWaiters: WaitList = new WaitList();
  /** Tasks that are queued or running. One that was cancelled counts until it has stopped. */
  pending = 0;
  /** Tasks that are no reason to keep the process alive: detached, or waiting for their reader. */
  unattended = 0;
  closed = false;
  /** The most that may be pending. */
  readonly limit: number;
  readonly #grace: number;
  readonly #ring: layout.Ring;
  readonly #outbox: Outbox;
  readonly #poller: ResultPoller;
  readonly #timings = new Timings();
  #completed = 0;
  #failed = 0;

  constructor(settings: PoolSettings) {
    const running = settings.max * settings.concurrency;
    this.limit = running + settings.maxQueued;
    this.#grace = settings.grace;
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

  /** Queues a task and gives its result. Throws, having queued nothing, if it is refused. */
  submit(task: Task, input: unknown, options: SubmitOptions | undefined): Promise<unknown> {
    const { name } = task;
    if (this.closed) throw new ClosedError(`Cannot ${name.action}: the pool is closed`);
    if (options !== undefined) this.#readOptions(task, options);
    if (this.pending >= this.limit && options?.target === undefined) {
      throw new RangeError(`Cannot ${name.action}: the pool's backlog is full, await room() first`);
    }
    const transfer = options?.transfer;
    const encoded = encodeValue(
      name.place === 0 ? [name.text, input] : input,
      transfer === undefined ? name.encoding : { ...name.encoding, transfer },
    );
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
    task.ensureExtras().alarm = new Alarm(this.#grace, () => this.#onGraceEnd(task, workerId));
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
    if (this.#outbox.published > 1 && this.#ring.hasQueued()) this.supervisor.wakeHelpers();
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

  sendPendingMessages(worker: WorkerHandle): void {
    this.#outbox.sendPendingMessages(worker);
  }

  isBusy(worker: WorkerHandle): boolean {
    return this.#tasksOf(worker).some((task) => !task.extras?.stuck);
  }

  failTasksOf(worker: WorkerHandle, error: WorkerExitError): boolean {
    const tasks = this.#tasksOf(worker);
    for (let task = this.#outbox.backlog.first; task; task = task.next) {
      if (task.extras?.options.target === worker) tasks.push(task);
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

  #readOptions(task: Task, options: SubmitOptions): void {
    const { action } = task.name;
    checkWait(action, options);
    if (options.transfer !== undefined && !Array.isArray(options.transfer)) {
      const received = describe(options.transfer);
      throw new TypeError(`Cannot ${action}: transfer must be an array, received ${received}`);
    }
    const extras = task.ensureExtras();
    extras.options = { ...options };
    extras.timeout = options.timeout ?? Infinity;
    extras.deadline = options.deadline?.getTime() ?? Infinity;
    if (extras.deadline <= Date.now()) throw this.#timedOut(task, 0);
    if (extras.timeout !== Infinity || extras.deadline !== Infinity) task.flags |= layout.LIMITED;
    if (options.sink !== undefined) task.flags |= layout.STREAM;
    if (options.onProgress === undefined) return;
    checkFunction(action, "onProgress", options.onProgress);
    task.flags |= layout.WANTS_PROGRESS;
  }

  #watch(task: Task, { signal }: SubmitOptions): void {
    const extras = task.ensureExtras();
    if (signal !== undefined) extras.offSignal = onSignal(signal, (why) => this.cancel(task, why));
    if (extras.deadline !== Infinity) {
      extras.deadlineAlarm = this.#timeOut(task, extras.deadline - Date.now());
    }
  }

  /** The poller holds the process for as long as the task should, so this timer does not. */
  #timeOut(task: Task, limit: number): Alarm {
    return new Alarm(limit, () => {
      // If this thread was held up, a result that was in time may be lying unread.
      this.collect();
      if (task.reject !== undefined) {
        this.cancel(task, this.#timedOut(task, limit), layout.TIMED_OUT);
      }
    }).unref();
  }

  #timedOut(task: Task, limit: number): DOMException {
    const error = timeoutError(task.name.action, limit);
    task.ensureExtras().options.onTimeout?.(error);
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
      if (task.reject) this.cancel(task, this.#timedOut(task, extras.timeout), layout.TIMED_OUT);
      extras.alarm?.cancel();
      extras.alarm = new Alarm(0, () => this.#onGraceEnd(task, worker.id));
    }
    if (task.reject === undefined) return;
    if (kind === box.STARTED) extras.alarm = this.#timeOut(task, extras.timeout);
    if (kind === box.ITEM) extras.options.sink!.item(value);
    if (kind !== box.PROGRESS) return;
    try {
      extras.options.onProgress!(value as number);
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
    task.ensureExtras().stuck = true;
    this.supervisor.drainAndReplace(worker);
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
    task.settle(failed, value);
    this.#poller.schedule();
    this.roomWaiters.wakeSoon();
    if (this.pending === 0) this.idleWaiters.wakeSoon();
  }
}
