import { summarize } from "../../../_internal/arguments.ts";
import { runInNoContext } from "../../../_internal/async_context.ts";
import { LAYOUT } from "../../../_internal/shared.ts";
import { Alarm, now } from "../../../sync/_alarm.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { StartBackOff } from "./back_off.ts";
import { checkHeapLimit } from "./memory_limit.ts";
import { NestingGuard } from "./nesting_guard.ts";
import * as box from "../protocol/mailbox.ts";
import { WorkerHandle } from "./worker_handle.ts";
import { type Call, clockLead, type Parcel, type ToHost, unpack } from "../protocol/messages.ts";
import type { PoolSettings } from "./options.ts";
import { type Ring, SPINNER } from "../protocol/ring.ts";
import { SharedObjects } from "./shared_objects.ts";
import { isNodeWorker, WorkerThread } from "./thread.ts";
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
/** How often a worker that is finishing its last tasks is looked at. */
const LOOK_INTERVAL = 20;
/** A time limit that is noticed this late was missed because the host's own thread was held up. */
const HELD_UP = 250;
/** The time that a worker then gets on top, since its answer may be waiting unread. */
const SECOND_CHANCE = 1000;

/** A copy of the library with layout version 1 ignores the start message, and gives no sign. */
const OLD_COPY_HINT = " (or it uses an older version of Bobbin than the pool does)";

/** What the supervisor asks of the side that keeps the tasks. */
export interface TaskOwner {
  /** How many tasks have not ended. */
  readonly pending: number;
  onRecord(worker: WorkerHandle, kind: number, slot: number, at: number): void;
  onPostedRecord(
    worker: WorkerHandle,
    kind: number,
    slot: number,
    parcel: Parcel,
  ): void;
  /** Answers a task that calls one of the pool's `functions`. */
  onCall(worker: WorkerHandle, call: Call): void;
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
  readonly #backOff = new StartBackOff(() => this.grow());
  readonly #nesting: NestingGuard;
  #lastId = 0;
  #closed = false;

  constructor(ring: Ring, settings: PoolSettings, taskOwner: TaskOwner) {
    this.#ring = ring;
    this.#settings = settings;
    this.#taskOwner = taskOwner;
    this.#nesting = new NestingGuard(settings.source);
    if (settings.min > 0) this.#nesting.check();
    settings.sharedData.forEach(this.shared.add);
  }

  /** Starts the workers that the pool's size and its pending tasks call for. */
  grow(atLeast: number = 0): void {
    const { min, max, concurrency } = this.#settings;
    const needed = Math.max(
      Math.ceil(this.#taskOwner.pending / concurrency),
      atLeast,
    );
    const backOff = this.#backOff;
    const wanted = Math.min(
      max,
      Math.max(needed, backOff.keepsMinimum ? min : 0),
    );
    // A worker that merely crashed must not keep tasks waiting.
    const allowed = () => backOff.delay === undefined || (!backOff.delay.error && needed > 0);
    while (!this.#closed && this.serving.length < wanted && allowed()) {
      // A thread and its listeners outlive the call that made them necessary.
      runInNoContext(() => this.#start());
    }
    if (backOff.delay?.error && this.serving.length === 0) {
      this.#taskOwner.failQueued(backOff.delay.error);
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

  wakeAll(): void {
    for (const { mailbox } of this.serving) mailbox.wake();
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

  /**
   * Replaces a fenced worker that has a stuck task, and stops it once its other tasks have ended.
   * `mayHoldLock` says that the stuck task was given a lock. The others may then be waiting for it,
   * and only the worker's end would release it, so they get no more than the `startTimeout`.
   */
  drainAndReplace(worker: WorkerHandle, mayHoldLock: boolean): void {
    if (worker.status === "removed") return;
    this.#stopServing(worker, "draining");
    if (mayHoldLock) worker.drainUntil ??= now() + this.#settings.startTimeout;
    this.#drain(worker);
    this.#refill();
  }

  /** Ends every worker. Call it when no task is left. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#backOff.delay?.alarm.cancel();
    for (const worker of this.workers) {
      if (worker.status === "serving" || worker.status === "spent") {
        this.#retire(worker);
      }
    }
    await this.#stopWaiters.wait({
      action: "close pool",
      attempt: () => this.workers.length + this.#stopping.size === 0 ? undefined : PENDING,
    });
  }

  #start(): void {
    // The id has to fit in a slot's STATE word, beside the phase.
    const id = this.#lastId = this.#lastId % 0x7ffffff + 1;
    const worker = new WorkerHandle(
      id,
      this.#backOff.generation,
      this.#taskOwner.onRecord,
    );
    try {
      this.#nesting.check();
      worker.thread = new WorkerThread(this.#settings, this.#nesting.ancestry, {
        message: (message) => this.#receive(worker, message),
        error: (cause) => this.#onFailure(worker, `threw ${summarize(cause)}`, { cause }),
        exit: (exitCode) => this.#exited(worker, exitCode),
      });
      this.#sendStart(worker);
    } catch (cause) {
      worker.thread?.stop(false);
      return this.#backOffAfterFailure(
        new WorkerExitError(`Cannot start worker: ${summarize(cause)}`, {
          cause,
        }),
      );
    }
    this.workers = [...this.workers, worker];
    this.serving = [...this.serving, worker];
    const { startTimeout } = this.#settings;
    this.#limitTime(worker, startTimeout, () => {
      if (worker.stage !== box.LOADING) return;
      this.#onFailure(
        worker,
        `did not call expose in ${startTimeout} ms${OLD_COPY_HINT}`,
      );
    }).unref();
  }

  #sendStart(worker: WorkerHandle): void {
    const settings = this.#settings;
    worker.thread.post({
      bobbin: "open",
      layout: LAYOUT,
      entry: settings.source instanceof URL ? settings.source.href : undefined,
      ancestry: this.#nesting.ancestry,
      output: worker.thread.output,
      id: worker.id,
      ring: this.#ring.words.buffer,
      mailbox: worker.mailbox.words.buffer,
      data: settings.data,
      concurrency: settings.concurrency,
      grace: settings.grace,
      idleTimeout: settings.idleTimeout,
      startTimeout: settings.startTimeout,
      clockLead: clockLead(),
      maxTasks: settings.maxTasksPerWorker,
      memoryLimited: settings.memoryLimit !== undefined,
    });
    this.#taskOwner.sendPendingMessages(worker);
  }

  #receive(worker: WorkerHandle, message: ToHost): void {
    if (worker.status === "removed") return;
    switch (message.bobbin) {
      case "hello":
        return worker.stage === box.LOADING ? this.#sendStart(worker) : undefined;
      case "record":
        return this.#taskOwner.onPostedRecord(
          worker,
          message.kind,
          message.slot,
          message.parcel,
        );
      case "call":
        return this.#taskOwner.onCall(worker, message);
      case "pong":
        return void (worker.unansweredFor = undefined);
      case "spent":
        return this.#recycle(worker);
      case "heapLimit":
        if (!isNodeWorker(this.#settings.source)) return;
        return checkHeapLimit(this.#settings.memoryLimit!, message.bytes);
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

  /** Stops a draining worker if its other tasks have ended or cannot, and otherwise looks again. */
  #drain(worker: WorkerHandle): void {
    const blocked = (worker.unansweredFor ?? 0) > PING_TIMEOUT;
    if (
      blocked || now() > (worker.drainUntil ?? Infinity) ||
      !this.#taskOwner.isBusy(worker)
    ) {
      const message =
        "Cannot finish task: its worker was stopped, since another task there was stuck";
      return void this.#terminate(worker, new WorkerExitError(message));
    }
    if (worker.unansweredFor === undefined) {
      worker.thread.post({ bobbin: "ping" });
    }
    // Counted in looks and not by the clock, so that time in which the host was held up, and could
    // read no answer, does not count against the worker.
    worker.unansweredFor = (worker.unansweredFor ?? 0) + LOOK_INTERVAL;
    worker.alarm = new Alarm(LOOK_INTERVAL, () => this.#drain(worker));
  }

  /** Replaces a worker that has claimed its last task, and closes it once its tasks have ended. */
  #recycle(worker: WorkerHandle): void {
    if (worker.status !== "serving") return;
    this.#stopServing(worker, "spent");
    const look = () => {
      worker.mailbox.read(worker);
      if (worker.status !== "spent") return;
      if (!this.#taskOwner.isBusy(worker)) return this.#retire(worker);
      worker.alarm = new Alarm(LOOK_INTERVAL, look).unref();
    };
    look();
    this.#refill();
  }

  #shrink(worker: WorkerHandle): void {
    if (
      worker.status !== "serving" || this.serving.length <= this.#settings.min
    ) return;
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
    if (worker.stage >= box.READY) this.#backOff.reset();
    // An earlier interruption must not end the waits in its teardown.
    worker.setInterrupt(false);
    worker.thread.post({ bobbin: "close" });
    const limit = this.#settings.startTimeout;
    this.#limitTime(
      worker,
      limit,
      () => this.#onFailure(worker, `did not close in ${limit} ms`),
    );
  }

  #onClosed(worker: WorkerHandle): void {
    this.#terminate(
      worker,
      new WorkerExitError("Cannot run task: its worker has closed"),
    );
  }

  #exited(worker: WorkerHandle, exitCode: number | undefined): void {
    if (worker.exited) return;
    worker.exited = true;
    const code = exitCode === undefined ? "" : ` with code ${exitCode}`;
    const early = worker.stage === box.LOADING ? ` and never called expose${OLD_COPY_HINT}` : "";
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
    if (stage !== box.USED && status === "serving") {
      this.#backOffAfterFailure(started ? undefined : error);
    }
    // `onError` gets only what no caller sees. When no worker can start, the next task is rejected
    // with the reason, and a clean exit is no failure.
    const clean = options?.cause === undefined && options && !options.exitCode;
    if (
      !observed && !clean &&
      (started || this.serving.some((other) => other.stage >= box.READY))
    ) {
      this.#settings.onError(
        started ? new WorkerExitError(`A worker ${what}`, options) : error,
      );
    }
    this.#refill();
  }

  #backOffAfterFailure(error: WorkerExitError | undefined): void {
    const { generation } = this.#backOff;
    // A worker that was started since the last failure, and has run a task, has broken the row.
    if (
      this.workers.some((other) => other.generation === generation && other.stage === box.USED)
    ) {
      this.#backOff.reset();
    }
    this.#backOff.fail(error);
  }

  /** Calls `expired` after `limit`, unless the worker's status changes first. */
  #limitTime(worker: WorkerHandle, limit: number, expired: () => void): Alarm {
    const alarm: Alarm = new Alarm(limit, () => {
      if (now() - alarm.due < HELD_UP) return expired();
      worker.alarm = new Alarm(SECOND_CHANCE, expired);
      if (worker.status === "serving") worker.alarm.unref();
    });
    return worker.alarm = alarm;
  }

  /**
   * Starts a replacement if one is needed, and wakes the other workers: the one that left may have
   * taken a queued task's wake-up with it, or have been the one that spins.
   */
  #refill(): void {
    this.grow();
    this.wakeAll();
  }

  #stopServing(worker: WorkerHandle, status: WorkerHandle["status"]): void {
    worker.alarm?.cancel();
    if (worker.status === "serving" && worker.stage === box.USED) {
      this.#backOff.reset();
    }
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
    if (observed || worker.heldObjects.length > 0) {
      worker.alarm = new Alarm(UNWIND_TIME, stop);
    } else stop();
    return observed;
  }

  #forget(worker: WorkerHandle): void {
    this.#stopping.delete(worker);
    this.#stopWaiters.wake();
  }
}
