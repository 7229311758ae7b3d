import { checkFunction, describe } from "../../../_internal/arguments.ts";
import { throwLater } from "../../../_internal/runtime.ts";
import { encodeValue } from "../../../_internal/value/encoder.ts";
import { ClosedError } from "../../../queue/closed_error.ts";
import { Alarm, sharedNow } from "../../../sync/_alarm.ts";
import { WaitList } from "../../../sync/_wait_list.ts";
import { checkWait, onSignal, timeoutError } from "../../../sync/_wait_options.ts";
import { Crew, type Foreman } from "./crew.ts";
import * as box from "../protocol/mailbox.ts";
import type { Member } from "./member.ts";
import { type Parcel, unpack } from "../protocol/messages.ts";
import { Outbox } from "./outbox.ts";
import { registerOwnErrors } from "../../_own_errors.ts";
import type { PoolSettings } from "./options.ts";
import { type PoolStats, Timings } from "./stats.ts";
import { type Inbox, Pump } from "./pump.ts";
import * as layout from "../protocol/ring.ts";
import { type SubmitOptions, Task } from "./task.ts";
import type { WorkerExitError } from "../../worker_exit_error.ts";

const MIN_SLOTS = 2048;

/**
 * The life of a pool's tasks on the host: from the call, through records and limits, to their end.
 */
export class Dispatcher implements Foreman, Inbox {
  readonly crew: Crew;
  /** Woken whenever a task ends, and when the last one does. */
  readonly roomy: WaitList = new WaitList();
  readonly emptied: WaitList = new WaitList();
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
  readonly #pump: Pump;
  readonly #timings = new Timings();
  #completed = 0;
  #failed = 0;

  constructor(settings: PoolSettings) {
    const running = settings.max * settings.concurrency;
    this.limit = running + settings.maxQueued;
    this.#grace = settings.grace;
    this.#ring = layout.Ring.create(Math.max(MIN_SLOTS, 2 ** Math.ceil(Math.log2(running * 2))));
    this.crew = new Crew(this.#ring, settings, this);
    this.#outbox = new Outbox(this.#ring, this.crew);
    this.#pump = new Pump(this.#ring.words, this);
    registerOwnErrors();
    this.crew.grow();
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
      task.more.weight = weight;
      task.more.submitted = sharedNow();
    }
    const promise = task.promise();
    this.#outbox.add(task, encoded);
    this.pending++;
    if (options !== undefined) this.#watch(task, options);
    if (this.pending > this.crew.growAt) this.crew.grow();
    this.#pump.schedule();
    return promise;
  }

  /** Rejects a task now. If it has started, asks it to stop, and after the grace makes it. */
  cancel(task: Task, reason: unknown, phase: number = layout.CANCELLED): void {
    if (task.reject === undefined) return;
    const worker = task.slot < 0 ? 0 : this.#ring.cancel(task.slot, phase);
    if (worker === 0) return this.#end(task, true, reason);
    this.#failed++;
    task.settle(true, reason);
    this.grant(task, undefined);
    task.more.alarm = new Alarm(this.#grace, () => this.#force(task, worker));
  }

  /**
   * Cancels the tasks that `chosen` picks. The last first, so that none starts for another's going.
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
    for (const member of this.crew.members) {
      member.setInterrupt(true);
      if (task.slot >= 0) this.#ring.interrupt(task.slot, member.id);
    }
  }

  /** Keeps one pending task from holding the process alive. */
  detach(): void {
    this.unattended++;
    this.#pump.schedule();
  }

  /** Lets a stream send `credit` items in all, or with `undefined` just wakes it. */
  grant(task: Task, credit: number | undefined): void {
    this.#pump.schedule();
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
      threads: this.crew.serving.length,
      queued: this.pending - running,
      running,
      completed: this.#completed,
      failed: this.#failed,
      ...this.#timings.summary(),
    };
  }

  /** Ends the workers. Call it when no task is left. */
  async shutDown(): Promise<void> {
    await this.crew.close();
    this.#pump.close();
  }

  // For the pump.

  get expecting(): boolean {
    return this.pending > 0;
  }

  get needed(): boolean {
    return this.pending > this.unattended;
  }

  hasMail(): boolean {
    const { members } = this.crew;
    for (let i = 0; i < members.length; i++) if (members[i]!.mailbox.hasMail) return true;
    return false;
  }

  collect(): boolean {
    let any = false;
    for (const member of this.crew.members) any = member.mailbox.read(member) || any;
    return this.#outbox.flush() || any;
  }

  stalled(): void {
    if (this.#outbox.published > 1 && this.#ring.hasQueued()) this.crew.wakeHelpers();
  }

  // For the crew.

  onRecord = (member: Member, kind: number, slot: number, at: number): void => {
    const task = this.#outbox.tasks[slot]!;
    let value: unknown;
    try {
      value = member.reader.read(at);
    } catch (error) {
      return this.#unreadable(task, kind, error);
    }
    if (kind === box.RESULT) this.#end(task, false, value);
    else this.#handle(member, task, kind, value);
  };

  onPostedRecord(member: Member, kind: number, slot: number, parcel: Parcel): void {
    // The task's earlier records may still be in the mailbox.
    member.mailbox.read(member);
    const task = this.#outbox.tasks[slot]!;
    let value: unknown;
    try {
      value = unpack(parcel, this.crew.shared.add);
    } catch (error) {
      return this.#unreadable(task, kind, error);
    }
    this.#handle(member, task, kind, value);
  }

  introduce(member: Member): void {
    this.#outbox.introduce(member);
  }

  isBusy(member: Member): boolean {
    return this.#tasksOf(member).some((task) => !task.extras?.stuck);
  }

  failTasksOf(member: Member, error: WorkerExitError): boolean {
    const tasks = this.#tasksOf(member);
    for (let task = this.#outbox.backlog.first; task; task = task.next) {
      if (task.extras?.options.target === member) tasks.push(task);
    }
    const heard = tasks.some((task) => task.reject !== undefined);
    for (const task of tasks) {
      for (const object of task.extras?.shared ?? []) member.held.push(object);
      // Should the thread live on, this is what it reads as a request to stop.
      if (task.slot >= 0) this.#ring.cancel(task.slot, layout.CANCELLED);
      this.#end(task, true, error);
    }
    return heard;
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
    const { more } = task;
    more.options = { ...options };
    more.timeout = options.timeout ?? Infinity;
    more.deadline = options.deadline?.getTime() ?? Infinity;
    if (more.deadline <= Date.now()) throw this.#timedOut(task, 0);
    if (more.timeout !== Infinity || more.deadline !== Infinity) task.flags |= layout.LIMITED;
    if (options.sink !== undefined) task.flags |= layout.STREAM;
    if (options.onProgress === undefined) return;
    checkFunction(action, "onProgress", options.onProgress);
    task.flags |= layout.WANTS_PROGRESS;
  }

  #watch(task: Task, { signal }: SubmitOptions): void {
    const { more } = task;
    if (signal !== undefined) more.offSignal = onSignal(signal, (why) => this.cancel(task, why));
    if (more.deadline !== Infinity) {
      more.deadlineAlarm = this.#timeOut(task, more.deadline - Date.now());
    }
  }

  /** The pump holds the process for as long as the task should, so this timer does not. */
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
    task.more.options.onTimeout?.(error);
    return error;
  }

  #handle(member: Member, task: Task, kind: number, value: unknown): void {
    if (kind === box.RESULT || kind === box.FAILURE) {
      return this.#end(task, kind === box.FAILURE, value);
    }
    const { more } = task;
    if (kind === box.FETCH) return this.#outbox.deliver(task, member);
    if (kind === box.TIMES) return this.#timings.add(more.weight, ...value as [number, number]);
    if (kind === box.OVERRAN) {
      if (task.reject) this.cancel(task, this.#timedOut(task, more.timeout), layout.TIMED_OUT);
      more.alarm?.cancel();
      more.alarm = new Alarm(0, () => this.#force(task, member.id));
    }
    if (task.reject === undefined) return;
    if (kind === box.STARTED) more.alarm = this.#timeOut(task, more.timeout);
    if (kind === box.ITEM) more.options.sink!.item(value);
    if (kind !== box.PROGRESS) return;
    try {
      more.options.onProgress!(value as number);
    } catch (error) {
      throwLater(error);
    }
  }

  #unreadable(task: Task, kind: number, error: unknown): void {
    if (kind === box.RESULT || kind === box.FAILURE) this.#end(task, true, error);
    else this.cancel(task, error);
  }

  /**
   * The grace is over. The fence comes before the last look, or the worker could start a new task.
   */
  #force(task: Task, worker: number): void {
    const member = this.crew.members.find(({ id }) => id === worker)!;
    this.crew.fence(member);
    if (task.slot < 0 || (this.#ring.state(task.slot) & layout.PHASE) === layout.FINISHED) {
      return this.crew.unfence(member);
    }
    task.more.stuck = true;
    this.crew.condemn(member);
  }

  #tasksOf({ id }: Member): Task[] {
    return this.#outbox.tasks.filter((task): task is Task =>
      task !== undefined && this.#ring.state(task.slot) >> layout.PHASE_BITS === id
    );
  }

  #end(task: Task, failed: boolean, value: unknown): void {
    if (task.reject !== undefined) failed ? this.#failed++ : this.#completed++;
    this.#outbox.remove(task);
    this.pending--;
    task.settle(failed, value);
    this.#pump.schedule();
    this.roomy.wakeSoon();
    if (this.pending === 0) this.emptied.wakeSoon();
  }
}
