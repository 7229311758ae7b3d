import { summarize } from "../../../_internal/arguments.ts";
import { Alarm, now } from "../../../sync/_alarm.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { answerCall } from "./host_functions.ts";
import * as box from "../protocol/mailbox.ts";
import { WorkerHandle } from "./worker_handle.ts";
import { type Parcel, type ToHost, unpack } from "../protocol/messages.ts";
import type { PoolSettings } from "./options.ts";
import { type Ring, SPINNER } from "../protocol/ring.ts";
import { SharedObjects } from "./shared_objects.ts";
import { WorkerThread } from "./thread.ts";
import { wakeHelpers, wakeOne } from "./waking.ts";
import { WorkerExitError } from "../../worker_exit_error.ts";

// In milliseconds.
/**
 * Between interrupting a thread and terminating it, so that it can leave a shared queue in order.
 */
const UNWIND_TIME = 20;
/** How long `close` waits for a stopped thread to exit. On Deno, one in a busy loop never does. */
const EXIT_WAIT = 500;
/** How long a draining worker's event loop may stand still before its other tasks are given up. */
const PING_TIMEOUT = 1000;
const FIRST_BACK_OFF = 100;
const MAX_BACK_OFF = 5000;
/**
 * After this many workers in a row have ended without running a task, the pool stops keeping its
 * minimum size, and starts a worker only when a task needs one.
 */
const MAX_FAILURES_IN_A_ROW = 3;

/** What the supervisor asks of the side that keeps the tasks. */
export interface TaskOwner {
  /** How many tasks have not ended. */
  readonly pending: number;
  onRecord(worker: WorkerHandle, kind: number, slot: number, at: number): void;
  onPostedRecord(worker: WorkerHandle, kind: number, slot: number, parcel: Parcel): void;
  /** Sends a new worker the inputs and offers that were posted before it could receive them. */
  sendPendingMessages(worker: WorkerHandle): void;
  /** Whether the worker has tasks that may yet end by themselves. */
  isBusy(worker: WorkerHandle): boolean;
  /** Fails the worker's tasks, and answers whether anyone was waiting for one. */
  failTasksOf(worker: WorkerHandle, error: WorkerExitError): boolean;
  /** Fails every queued task, since no worker can start. */
  failQueued(error: WorkerExitError): void;
}

/** The workers of one pool: starting, waking, retiring and replacing them. */
export class WorkerSupervisor {
  /**
   * The workers whose mailboxes are still read. The array is replaced, never changed, so it is safe
   * to loop over.
   */
  workers: readonly WorkerHandle[] = [];
  /** Those of them that may claim tasks. */
  serving: readonly WorkerHandle[] = [];
  /** With more tasks pending than this, {@linkcode grow} has something to do. */
  growAt = -1;
  readonly shared: SharedObjects = new SharedObjects();
  readonly #ring: Ring;
  readonly #settings: PoolSettings;
  readonly #taskOwner: TaskOwner;
  /** Removed workers whose exit `close` still waits for. */
  readonly #stopping = new Set<WorkerHandle>();
  readonly #stopWaiters = new WaitList();
  #lastId = 0;
  #failuresInARow = 0;
  /** Set while no worker may be started. `error` is there if the last one failed to start. */
  #backOff: { alarm: Alarm; error: WorkerExitError | undefined } | undefined;
  #closed = false;

  constructor(ring: Ring, settings: PoolSettings, taskOwner: TaskOwner) {
    this.#ring = ring;
    this.#settings = settings;
    this.#taskOwner = taskOwner;
    settings.sharedData.forEach(this.shared.add);
  }

  /** Starts the workers that the pool's size and its pending tasks call for. */
  grow(atLeast: number = 0): void {
    const { min, max, concurrency } = this.#settings;
    const needed = Math.max(Math.ceil(this.#taskOwner.pending / concurrency), atLeast);
    const wanted = Math.min(
      max,
      Math.max(needed, this.#failuresInARow < MAX_FAILURES_IN_A_ROW ? min : 0),
    );
    // A worker that merely crashed must not keep tasks waiting.
    const allowed = () => this.#backOff === undefined || (!this.#backOff.error && needed > 0);
    while (!this.#closed && this.serving.length < wanted && allowed()) this.#start();
    if (this.#backOff?.error && this.serving.length === 0) {
      this.#taskOwner.failQueued(this.#backOff.error);
    }
    const size = this.serving.length;
    this.growAt = size >= max ? Infinity : size < min ? -1 : size * concurrency;
  }

  /** Wakes a worker for a task that was just published. `alone` says that no other is under way. */
  wakeOne(alone: boolean): void {
    wakeOne(this.#ring.words, this.serving, alone);
  }

  /** Wakes more workers, because tasks are queued and no result is coming back. */
  wakeHelpers(): void {
    wakeHelpers(this.#ring.words, this.serving);
  }

  /** Keeps a worker from claiming, and reads what it has reported so far. */
  fence(worker: WorkerHandle): void {
    worker.setFence(true);
    this.#ring.renewTickets();
    worker.mailbox.read(worker);
  }

  /** Undoes {@linkcode fence}. */
  unfence(worker: WorkerHandle): void {
    if (worker.status === "serving") worker.setFence(false);
    worker.mailbox.wake();
  }

  /** Replaces a fenced worker with a stuck task, and stops it once its other tasks have ended. */
  drainAndReplace(worker: WorkerHandle): void {
    if (worker.status === "removed") return;
    this.#stopServing(worker, "draining");
    const silent = worker.pingedAt !== undefined && now() - worker.pingedAt > PING_TIMEOUT;
    if (silent || !this.#taskOwner.isBusy(worker)) {
      const message =
        "Cannot finish task: its worker was stopped, since another task there was stuck";
      this.#terminate(worker, new WorkerExitError(message));
    } else {
      if (worker.pingedAt === undefined) worker.thread.post({ bobbin: "ping" });
      worker.pingedAt ??= now();
      worker.alarm = new Alarm(UNWIND_TIME, () => this.drainAndReplace(worker));
    }
    this.#refill();
  }

  /** Ends every worker. Call it when no task is left. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#backOff?.alarm.cancel();
    for (const worker of this.serving) this.#retire(worker);
    await this.#stopWaiters.wait({
      action: "close pool",
      attempt: () => this.workers.length + this.#stopping.size === 0 ? undefined : PENDING,
    });
  }

  #start(): void {
    // The id has to fit in a slot's STATE word, beside the phase.
    const worker = new WorkerHandle(
      this.#lastId = this.#lastId % 0x7ffffff + 1,
      this.#taskOwner.onRecord,
    );
    try {
      worker.thread = new WorkerThread(this.#settings.source, this.#settings.memoryLimit, {
        message: (message) => this.#receive(worker, message),
        error: (cause) => this.#onFailure(worker, `threw ${summarize(cause)}`, { cause }),
        exit: (exitCode) => this.#exited(worker, exitCode),
      });
      this.#sendStart(worker);
    } catch (cause) {
      worker.thread?.stop(false);
      return this.#backOffAfterFailure(
        new WorkerExitError(`Cannot start worker: ${summarize(cause)}`, { cause }),
      );
    }
    this.workers = [...this.workers, worker];
    this.serving = [...this.serving, worker];
    const { startTimeout } = this.#settings;
    worker.alarm = new Alarm(startTimeout, () => {
      if (worker.stage === box.LOADING) {
        this.#onFailure(worker, `did not call expose in ${startTimeout} ms`);
      }
    }).unref();
  }

  #sendStart(worker: WorkerHandle): void {
    const { data, concurrency, grace, idleTimeout, memoryLimit } = this.#settings;
    worker.thread.post({
      bobbin: "start",
      id: worker.id,
      ring: this.#ring.words.buffer,
      mailbox: worker.mailbox.words.buffer,
      data,
      concurrency,
      grace,
      idleTimeout,
      memoryLimited: memoryLimit !== undefined,
    });
    this.#taskOwner.sendPendingMessages(worker);
  }

  #receive(worker: WorkerHandle, message: ToHost): void {
    if (worker.status === "removed") return;
    switch (message.bobbin) {
      case "hello":
        return worker.stage === box.LOADING ? this.#sendStart(worker) : undefined;
      case "record":
        return this.#taskOwner.onPostedRecord(worker, message.kind, message.slot, message.parcel);
      case "call":
        return void answerCall(message, this.#settings.functions, worker.thread, this.shared.add);
      case "pong":
        return worker.pingedAt = undefined;
      case "idle":
        return this.#shrink(worker);
      case "closed":
        return this.#onClosed(worker);
      case "crash": {
        const cause = unpack(message.parcel);
        return this.#onFailure(worker, `threw ${summarize(cause)}`, { cause });
      }
    }
  }

  #shrink(worker: WorkerHandle): void {
    if (worker.status !== "serving" || this.serving.length <= this.#settings.min) return;
    this.fence(worker);
    if (this.#taskOwner.isBusy(worker)) return this.unfence(worker);
    if (worker.status === "serving") this.#retire(worker);
    this.#refill();
  }

  #retire(worker: WorkerHandle): void {
    worker.setFence(true);
    this.#stopServing(worker, "closing");
    if (worker.stage === box.LOADING) {
      return this.#onClosed(worker);
    }
    // An earlier interruption must not end the waits in its teardown.
    worker.setInterrupt(false);
    worker.thread.post({ bobbin: "close" });
    const limit = this.#settings.startTimeout;
    worker.alarm = new Alarm(limit, () => this.#onFailure(worker, `did not close in ${limit} ms`));
  }

  #onClosed(worker: WorkerHandle): void {
    this.#terminate(worker, new WorkerExitError("Cannot run task: its worker has closed"));
  }

  #exited(worker: WorkerHandle, exitCode: number | undefined): void {
    if (worker.exited) return;
    worker.exited = true;
    const code = exitCode === undefined ? "" : ` with code ${exitCode}`;
    const early = worker.stage === box.LOADING ? " and never called expose" : "";
    this.#onFailure(worker, `exited${code}${early}`, { exitCode });
    worker.alarm?.cancel();
    const thread = Atomics.load(worker.mailbox.words, box.THREAD);
    if (thread !== 0) this.shared.threadStopped(thread);
    worker.heldObjects = [];
    this.#forget(worker);
  }

  /** Deals with a worker's unplanned end. `what` continues "it ...". */
  #onFailure(
    worker: WorkerHandle,
    what: string,
    options?: ErrorOptions & { exitCode?: number },
  ): void {
    if (worker.status === "removed") return;
    const { stage, status } = worker;
    const started = stage >= box.READY;
    const subject = started ? "Cannot finish task: its worker" : "Cannot start worker: it";
    const error = new WorkerExitError(`${subject} ${what}`, options);
    const observed = this.#terminate(worker, error);
    if (stage === box.USED) this.#failuresInARow = 0;
    else if (status === "serving") this.#backOffAfterFailure(started ? undefined : error);
    // `onError` gets only what no caller sees. When no worker can start, the next task is rejected
    // with the reason, and a clean exit is no failure.
    const clean = options?.cause === undefined && options && !options.exitCode;
    if (
      !observed && !clean && (started || this.serving.some((other) => other.stage >= box.READY))
    ) {
      this.#settings.onError(started ? new WorkerExitError(`A worker ${what}`, options) : error);
    }
    this.#refill();
  }

  /** Spaces out the starts of workers that keep failing. */
  #backOffAfterFailure(error: WorkerExitError | undefined): void {
    this.#backOff?.alarm.cancel();
    const delay = Math.min(FIRST_BACK_OFF * 2 ** this.#failuresInARow++, MAX_BACK_OFF);
    const alarm = new Alarm(delay, () => {
      this.#backOff = undefined;
      this.grow();
    }).unref();
    this.#backOff = { alarm, error };
  }

  /**
   * Starts a replacement if one is needed, and wakes the other workers: the one that left may have
   * taken a queued task's wake-up with it, or have been the one that spins.
   */
  #refill(): void {
    this.grow();
    for (const { mailbox } of this.serving) mailbox.wake();
  }

  #stopServing(worker: WorkerHandle, status: WorkerHandle["status"]): void {
    worker.alarm?.cancel();
    worker.status = status;
    this.serving = this.serving.filter((other) => other !== worker);
    Atomics.compareExchange(this.#ring.words, SPINNER, worker.id, 0);
  }

  /**
   * Takes a worker out of the pool and stops its thread. Answers whether any caller received
   * `error` as a task's rejection.
   */
  #terminate(worker: WorkerHandle, error: WorkerExitError): boolean {
    this.#stopServing(worker, "removed");
    this.fence(worker);
    this.workers = this.workers.filter((other) => other !== worker);
    const observed = this.#taskOwner.failTasksOf(worker, error);
    if (worker.exited) return observed;
    this.#stopping.add(worker);
    worker.setInterrupt(true);
    const stop = () => {
      worker.alarm = new Alarm(EXIT_WAIT, () => this.#forget(worker));
      worker.thread.stop(worker.stage !== box.LOADING);
    };
    if (observed || worker.heldObjects.length > 0) worker.alarm = new Alarm(UNWIND_TIME, stop);
    else stop();
    return observed;
  }

  #forget(worker: WorkerHandle): void {
    this.#stopping.delete(worker);
    this.#stopWaiters.wake();
  }
}
