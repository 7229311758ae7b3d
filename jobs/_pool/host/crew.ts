import { summarize } from "../../../_internal/arguments.ts";
import { Alarm, now } from "../../../sync/_alarm.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { answer } from "../protocol/host_calls.ts";
import * as box from "../protocol/mailbox.ts";
import { Member } from "./member.ts";
import { type Parcel, type ToHost, unpack } from "../protocol/messages.ts";
import type { PoolSettings } from "./options.ts";
import { type Ring, SPINNER } from "../protocol/ring.ts";
import { SharedObjects } from "./shared_objects.ts";
import { Thread } from "./thread.ts";
import { wakeHelpers, wakeOne } from "./waking.ts";
import { WorkerExitError } from "../../worker_exit_error.ts";

// In milliseconds.
/**
 * Between interrupting a thread and terminating it, so that it can leave a shared queue in order.
 */
const UNWIND = 20;
/** How long `close` waits for a stopped thread to exit. On Deno, one in a busy loop never does. */
const EXIT_WAIT = 500;
/** How long a condemned worker's event loop may stand still before its other tasks are given up. */
const SILENCE = 1000;
const FIRST_BACK_OFF = 100;
const MAX_BACK_OFF = 5000;
/**
 * After this many workers in a row have gone without running a task, only a task starts another.
 */
const MAX_STRIKES = 3;

/** What the crew asks of the side that keeps the tasks. */
export interface Foreman {
  /** How many tasks have not ended. */
  readonly pending: number;
  onRecord(member: Member, kind: number, slot: number, at: number): void;
  onPostedRecord(member: Member, kind: number, slot: number, parcel: Parcel): void;
  /** Sends the parcels that the other workers already have. */
  introduce(member: Member): void;
  /** Whether it has tasks that may yet end by themselves. */
  isBusy(member: Member): boolean;
  /** Fails its tasks, and answers whether anyone was waiting for one. */
  failTasksOf(member: Member, error: WorkerExitError): boolean;
  /** Fails every queued task, since no worker can start. */
  failQueued(error: WorkerExitError): void;
}

/** The workers of one pool: starting, waking, retiring and replacing them. */
export class Crew {
  /**
   * Those whose records count. The array is replaced, never changed, so it is safe to loop over.
   */
  members: readonly Member[] = [];
  serving: readonly Member[] = [];
  /** With more tasks pending than this, {@linkcode grow} has something to do. */
  growAt = -1;
  readonly shared: SharedObjects = new SharedObjects();
  readonly #ring: Ring;
  readonly #settings: PoolSettings;
  readonly #foreman: Foreman;
  /** Those that are gone, but not known to have exited nor given up. */
  readonly #leaving = new Set<Member>();
  readonly #left = new WaitList();
  #lastId = 0;
  #strikes = 0;
  /** Set while no worker may be started. `error` is there if the last one failed to start. */
  #backOff: { alarm: Alarm; error: WorkerExitError | undefined } | undefined;
  #closed = false;

  constructor(ring: Ring, settings: PoolSettings, foreman: Foreman) {
    this.#ring = ring;
    this.#settings = settings;
    this.#foreman = foreman;
    settings.sharedData.forEach(this.shared.add);
  }

  /** Starts the workers that the pool's size and its pending tasks call for. */
  grow(atLeast: number = 0): void {
    const { min, max, concurrency } = this.#settings;
    const needed = Math.max(Math.ceil(this.#foreman.pending / concurrency), atLeast);
    const wanted = Math.min(max, Math.max(needed, this.#strikes < MAX_STRIKES ? min : 0));
    // A worker that merely crashed must not keep tasks waiting.
    const allowed = () => this.#backOff === undefined || (!this.#backOff.error && needed > 0);
    while (!this.#closed && this.serving.length < wanted && allowed()) this.#start();
    if (this.#backOff?.error && this.serving.length === 0) {
      this.#foreman.failQueued(this.#backOff.error);
    }
    const size = this.serving.length;
    this.growAt = size >= max ? Infinity : size < min ? -1 : size * concurrency;
  }

  /** Wakes a worker for a task that was just published. `alone` says that no other is under way. */
  wakeOne(alone: boolean): void {
    wakeOne(this.#ring.words, this.serving, alone);
  }

  /** Gets help for tasks that are queued while nothing comes back. */
  wakeHelpers(): void {
    wakeHelpers(this.#ring.words, this.serving);
  }

  /** Keeps a worker from claiming, and reads what it has reported so far. */
  fence(member: Member): void {
    member.setFence(true);
    this.#ring.renewTickets();
    member.mailbox.read(member);
  }

  /** Undoes {@linkcode fence}. */
  unfence(member: Member): void {
    if (member.standing === "serving") member.setFence(false);
    member.mailbox.wake();
  }

  /** Replaces a fenced worker with a stuck task, and stops it once its other tasks have ended. */
  condemn(member: Member): void {
    if (member.standing === "gone") return;
    this.#dismiss(member, "condemned");
    const silent = member.pinged !== undefined && now() - member.pinged > SILENCE;
    if (silent || !this.#foreman.isBusy(member)) {
      const message =
        "Cannot finish task: its worker was stopped, since another task there was stuck";
      this.#bury(member, new WorkerExitError(message));
    } else {
      if (member.pinged === undefined) member.thread.post({ bobbin: "ping" });
      member.pinged ??= now();
      member.alarm = new Alarm(UNWIND, () => this.condemn(member));
    }
    this.#replace();
  }

  /** Ends every worker. Call it when no task is left. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#backOff?.alarm.cancel();
    for (const member of this.serving) this.#retire(member);
    await this.#left.wait({
      action: "close pool",
      attempt: () => this.members.length + this.#leaving.size === 0 ? undefined : PENDING,
    });
  }

  #start(): void {
    // The number has to fit in a slot's state.
    const member = new Member(this.#lastId = this.#lastId % 0x7ffffff + 1, this.#foreman.onRecord);
    try {
      member.thread = new Thread(this.#settings.source, this.#settings.memoryLimit, {
        message: (message) => this.#receive(member, message),
        error: (cause) => this.#lose(member, `threw ${summarize(cause)}`, { cause }),
        exit: (exitCode) => this.#exited(member, exitCode),
      });
      this.#greet(member);
    } catch (cause) {
      member.thread?.stop(false);
      return this.#strike(
        new WorkerExitError(`Cannot start worker: ${summarize(cause)}`, { cause }),
      );
    }
    this.members = [...this.members, member];
    this.serving = [...this.serving, member];
    const { startTimeout } = this.#settings;
    member.alarm = new Alarm(startTimeout, () => {
      if (member.stage === box.LOADING) {
        this.#lose(member, `did not call expose in ${startTimeout} ms`);
      }
    }).unref();
  }

  #greet(member: Member): void {
    const { data, concurrency, grace, idleTimeout, memoryLimit } = this.#settings;
    member.thread.post({
      bobbin: "start",
      id: member.id,
      ring: this.#ring.words.buffer,
      mailbox: member.mailbox.words.buffer,
      data,
      concurrency,
      grace,
      idleTimeout,
      memoryLimited: memoryLimit !== undefined,
    });
    this.#foreman.introduce(member);
  }

  #receive(member: Member, message: ToHost): void {
    if (member.standing === "gone") return;
    switch (message.bobbin) {
      case "hello":
        return member.stage === box.LOADING ? this.#greet(member) : undefined;
      case "record":
        return this.#foreman.onPostedRecord(member, message.kind, message.slot, message.parcel);
      case "call":
        return void answer(message, this.#settings.functions, member.thread, this.shared.add);
      case "pong":
        return member.pinged = undefined;
      case "idle":
        return this.#shrink(member);
      case "closed":
        return this.#closeDown(member);
      case "crash": {
        const cause = unpack(message.parcel);
        return this.#lose(member, `threw ${summarize(cause)}`, { cause });
      }
    }
  }

  #shrink(member: Member): void {
    if (member.standing !== "serving" || this.serving.length <= this.#settings.min) return;
    this.fence(member);
    if (this.#foreman.isBusy(member)) return this.unfence(member);
    if (member.standing === "serving") this.#retire(member);
    this.#replace();
  }

  #retire(member: Member): void {
    member.setFence(true);
    this.#dismiss(member, "closing");
    if (member.stage === box.LOADING) {
      return this.#closeDown(member);
    }
    // Its teardown may have to wait for something.
    member.setInterrupt(false);
    member.thread.post({ bobbin: "close" });
    const limit = this.#settings.startTimeout;
    member.alarm = new Alarm(limit, () => this.#lose(member, `did not close in ${limit} ms`));
  }

  #closeDown(member: Member): void {
    this.#bury(member, new WorkerExitError("Cannot run task: its worker has closed"));
  }

  #exited(member: Member, exitCode: number | undefined): void {
    if (member.exited) return;
    member.exited = true;
    const code = exitCode === undefined ? "" : ` with code ${exitCode}`;
    const early = member.stage === box.LOADING ? " and never called expose" : "";
    this.#lose(member, `exited${code}${early}`, { exitCode });
    member.alarm?.cancel();
    const thread = Atomics.load(member.mailbox.words, box.THREAD);
    if (thread !== 0) this.shared.threadStopped(thread);
    member.held = [];
    this.#forget(member);
  }

  /** Deals with a worker's unplanned end. `what` continues "it ...". */
  #lose(member: Member, what: string, options?: ErrorOptions & { exitCode?: number }): void {
    if (member.standing === "gone") return;
    const { stage, standing } = member;
    const started = stage >= box.READY;
    const subject = started ? "Cannot finish task: its worker" : "Cannot start worker: it";
    const error = new WorkerExitError(`${subject} ${what}`, options);
    const heard = this.#bury(member, error);
    if (stage === box.USED) this.#strikes = 0;
    else if (standing === "serving") this.#strike(started ? undefined : error);
    // A failure to start is told to whoever runs a task, and a clean exit to nobody.
    const clean = options?.cause === undefined && options && !options.exitCode;
    if (!heard && !clean && (started || this.serving.some((other) => other.stage >= box.READY))) {
      this.#settings.onError(started ? new WorkerExitError(`A worker ${what}`, options) : error);
    }
    this.#replace();
  }

  /** Spaces out the starts of workers that keep failing. */
  #strike(error: WorkerExitError | undefined): void {
    this.#backOff?.alarm.cancel();
    const delay = Math.min(FIRST_BACK_OFF * 2 ** this.#strikes++, MAX_BACK_OFF);
    const alarm = new Alarm(delay, () => {
      this.#backOff = undefined;
      this.grow();
    }).unref();
    this.#backOff = { alarm, error };
  }

  /** The worker that left may have been woken for a task, or have been the spinner. */
  #replace(): void {
    this.grow();
    for (const { mailbox } of this.serving) mailbox.wake();
  }

  #dismiss(member: Member, standing: Member["standing"]): void {
    member.alarm?.cancel();
    member.standing = standing;
    this.serving = this.serving.filter((other) => other !== member);
    Atomics.compareExchange(this.#ring.words, SPINNER, member.id, 0);
  }

  /**
   * Takes a worker out of the pool and stops its thread. Answers whether a task heard of `error`.
   */
  #bury(member: Member, error: WorkerExitError): boolean {
    this.#dismiss(member, "gone");
    this.fence(member);
    this.members = this.members.filter((other) => other !== member);
    const heard = this.#foreman.failTasksOf(member, error);
    if (member.exited) return heard;
    this.#leaving.add(member);
    member.setInterrupt(true);
    const stop = () => {
      member.alarm = new Alarm(EXIT_WAIT, () => this.#forget(member));
      member.thread.stop(member.stage !== box.LOADING);
    };
    if (heard || member.held.length > 0) member.alarm = new Alarm(UNWIND, stop);
    else stop();
    return heard;
  }

  #forget(member: Member): void {
    this.#leaving.delete(member);
    this.#left.wake();
  }
}
