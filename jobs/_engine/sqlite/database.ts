// Group commit. Everything that was asked for in one turn of the event loop goes into one
// transaction, with the claims that it makes possible, and so costs one sync of the disk. A
// transaction begins and ends within one callback: no lock or snapshot is held across an `await`.

import { runInNoContext } from "../../../_internal/async_context.ts";
import { Alarm, now } from "../../../sync/_alarm.ts";
import { nextTurn } from "../../../sync/_park.ts";
import { checkSignal, type Signal } from "../../../sync/_wait_options.ts";
import { engineClosed } from "../messages.ts";
import { Connection, StorageError } from "./connection.ts";
import { followEnds } from "./lifecycle.ts";
import { type Cache, type EngineContext, Transaction } from "./transaction.ts";
import { removeOld } from "./upkeep.ts";

/** The action of work that no caller waits for. It outlasts any outage. */
export const BACKGROUND = "run jobs";

// Times are in milliseconds.
/** A transaction takes on no more requests after this long. */
const TIME_BUDGET = 8;
/** The time between two looks for other processes' changes: just after activity, and at rest. */
const QUICK_POLL = 2;
const SLOW_POLL = 80;
/** The least time for which a call waits for the write lock. */
const MIN_PATIENCE = 5000;
/** The rest after a failed transaction. */
const AFTER_FAILURE = 200;
/** The time from a commit to the restart of the write-ahead log. */
const LOG_RESTART = 500;

interface Request {
  readonly action: string;
  readonly work: (tx: Transaction) => unknown;
  readonly signal: Signal | undefined;
  readonly resolve: (value: never) => void;
  readonly reject: (error: unknown) => void;
  /** When it first found the file locked. */
  blockedAt: number | undefined;
}

/** What the engine does in transactions of its own accord. */
export interface TransactionHooks {
  /**
   * Called after the requests of each writing transaction, and in a reading one when another
   * process has written. Gives the Unix time at which it next needs to write.
   */
  work(tx: Transaction): number;
  /** Called in every transaction once nothing more will be written. Answers if it has more to read. */
  observe(tx: Transaction): boolean;
  /** Whether the process has to stay alive for what other processes may do. */
  keepsAlive(): boolean;
}

export class Database {
  readonly #engine: EngineContext;
  readonly #hooks: TransactionHooks;
  readonly #writes: Request[] = [];
  readonly #reads: Request[] = [];
  #connection: Connection | undefined;
  #cache: Cache | undefined;
  /** The last change that {@linkcode TransactionHooks.work} has seen, and when it is next to write. */
  #seen = -1;
  #writeAt = Infinity;
  #isBehind = false;
  /** How many requests the last transaction took on. */
  #taken = 0;
  #lastClock = 0;
  /** These are on the monotonic clock. */
  #activeAt = -Infinity;
  #restartLogAt = Infinity;
  #lockedSince: number | undefined;
  #isFailing = false;
  #isTurnDue = false;
  #alarm: Alarm | undefined;
  #keepsAlive = false;
  #isClosing = false;
  #isClosed = false;

  constructor(engine: EngineContext, hooks: TransactionHooks) {
    this.#engine = engine;
    this.#hooks = hooks;
  }

  /** Opens the file now, so that a wrong path fails where it was given. */
  open(): void {
    try {
      this.#transact(false);
    } catch (error) {
      if (!(error instanceof StorageError)) throw error;
      if (!error.mayPass) {
        this.close();
        throw error.explain("keep jobs", this.#engine.settings.path);
      }
    }
    this.#turnSoon();
  }

  /** Whether writing has been failing, or waiting for longer than a call would. */
  get isFailing(): boolean {
    return this.#isFailing;
  }

  /** Whether a write is waiting. */
  get isWriting(): boolean {
    return this.#writes.length > 0;
  }

  /**
   * Settles once `work` is committed. If it rejects, nothing was stored; so `work` must make all its
   * checks before it changes anything. `signal` ends the wait for the lock.
   */
  write<T>(action: string, work: (tx: Transaction) => T, signal?: Signal): Promise<T> {
    if (this.#isClosed) return Promise.reject(engineClosed(action));
    return this.#ask(this.#writes, action, work, signal);
  }

  /** Runs `work` on a snapshot. After closing, a connection is opened for as long as that takes. */
  read<T>(action: string, work: (tx: Transaction) => T): Promise<T> {
    return this.#ask(this.#reads, action, work, undefined);
  }

  /** Has a writing transaction made soon, for the engine's background work. */
  wake(): void {
    this.#writeAt = 0;
    this.#turnSoon();
  }

  /** From now on background work gives up as calls do, so that closing cannot hang. */
  limitBackgroundWaits(): void {
    this.#isClosing = true;
  }

  /** Nothing is written from now on. The reads that wait are still served by this connection. */
  close(): void {
    this.#isClosed = true;
    this.#alarm?.cancel();
    this.#alarm = undefined;
    if (this.#reads.length > 0) this.#turnSoon();
    else this.#disconnect();
  }

  #ask<T>(queue: Request[], action: string, work: Request["work"], signal?: Signal) {
    this.#turnSoon();
    return new Promise<T>((resolve, reject) => {
      queue.push({ action, work, signal, resolve, reject, blockedAt: undefined });
    });
  }

  #turnSoon(): void {
    if (this.#isTurnDue) return;
    this.#isTurnDue = true;
    runInNoContext(() =>
      nextTurn(() => {
        this.#isTurnDue = false;
        this.#turn();
      })
    );
  }

  #turn(): void {
    // The times that we wait for mean something else once the clock has been set back.
    if (Date.now() < this.#lastClock) this.#writeAt = 0;
    this.#lastClock = Date.now();
    let rest = 0;
    if (!this.#mustWrite || this.#isClosed) rest = this.#read();
    if (this.#mustWrite && !this.#isClosed) {
      rest = this.#write();
      // After a write that went through, only those who asked need a snapshot.
      if (rest > 0 || this.#reads.length > 0) rest = Math.max(rest, this.#read());
    }
    if (this.#isClosed) {
      this.#disconnect();
      if (this.#reads.length === 0) return;
    } else if (now() >= this.#restartLogAt) this.#restartLog();
    this.#planNextTurn(rest);
  }

  get #mustWrite(): boolean {
    return this.#writes.length > 0 || this.#writeAt <= Date.now();
  }

  #planNextTurn(rest: number): void {
    const hasRequests = this.#writes.length + this.#reads.length > 0;
    if (rest === 0 && (hasRequests || this.#isBehind)) return this.#turnSoon();
    const poll = Math.min(Math.max((now() - this.#activeAt) / 4, QUICK_POLL), SLOW_POLL);
    const wait = rest || Math.min(poll, this.#writeAt - Date.now());
    const keepsAlive = hasRequests || this.#hooks.keepsAlive();
    // A timer costs more than the turn that an early one causes.
    const isSet = this.#alarm !== undefined && this.#alarm.due <= now() + wait;
    if (isSet && keepsAlive === this.#keepsAlive) return;
    this.#alarm?.cancel();
    this.#alarm = new Alarm(wait, () => {
      this.#alarm = undefined;
      this.#turn();
    });
    this.#keepsAlive = keepsAlive;
    if (!keepsAlive) this.#alarm.unref();
  }

  /** Gives the time to rest before the next try, or 0. */
  #write(): number {
    const asked = this.#writes.length;
    try {
      this.#transact(true);
    } catch (error) {
      const isBusy = error instanceof StorageError && error.isBusy;
      return isBusy ? this.#blocked(this.#writes, error) : this.#failed(error);
    }
    this.#lockedSince = undefined;
    this.#isFailing = false;
    this.#restartLogAt = Math.min(this.#restartLogAt, now() + LOG_RESTART);
    // SQLite keeps no line for its lock, so under load others get it only in a gap that we leave.
    return this.#taken < asked ? 1 : 0;
  }

  /** Gives the time to rest before the next try, or 0. */
  #read(): number {
    try {
      const isAsked = this.#reads.length > 0 || this.#isBehind;
      if (isAsked || (!this.#isClosed && this.#connect().head().serial !== this.#seen)) {
        this.#transact(false);
      }
      if (!this.#mustWrite) this.#lockedSince = undefined;
      return 0;
    } catch (error) {
      if (error instanceof StorageError && error.isBusy) return this.#blocked(this.#reads, error);
      if (this.#rejectCalls(this.#reads, () => error) === 0) this.#report(error);
      return AFTER_FAILURE;
    }
  }

  /** Requests leave their queue only once they are committed. */
  #transact(canWrite: boolean): void {
    const db = this.#connect();
    const queue = canWrite ? this.#writes : this.#reads;
    let tx: Transaction | undefined;
    let writeAt = this.#writeAt;
    db.control(canWrite ? "BEGIN IMMEDIATE" : "BEGIN");
    try {
      tx = new Transaction(db, this.#engine, canWrite, this.#cache);
      if (canWrite) {
        this.#serve(tx, queue);
        writeAt = this.#hooks.work(tx);
        tx.publish();
      } else if (tx.head.serial !== this.#seen && !this.#isClosed) {
        writeAt = Math.min(writeAt, this.#hooks.work(tx));
      }
      this.#isBehind = !this.#isClosed && this.#hooks.observe(tx);
      if (!canWrite) this.#serve(tx, queue);
      db.control("COMMIT");
    } catch (error) {
      db.rollBack();
      tx?.rolledBack();
      throw error;
    }
    queue.splice(0, this.#taken);
    this.#cache = tx.cache;
    if (this.#seen !== tx.head.serial) this.#activeAt = now();
    this.#seen = tx.head.serial;
    this.#writeAt = writeAt;
    tx.committed();
  }

  #serve(tx: Transaction, queue: Request[]): void {
    const end = now() + TIME_BUDGET;
    for (this.#taken = 0; this.#taken < queue.length && (this.#taken === 0 || now() < end);) {
      const { action, work, signal, resolve, reject } = queue[this.#taken++]!;
      try {
        if (signal !== undefined) checkSignal(action, signal);
        const value = work(tx);
        followEnds(tx);
        tx.afterCommit(() => resolve(value as never));
      } catch (error) {
        if (error instanceof StorageError) throw error;
        tx.afterCommit(() => reject(error));
      }
    }
  }

  /** Another connection has the lock. */
  #blocked(queue: Request[], error: StorageError): number {
    const time = now();
    const waited = time - (this.#lockedSince ??= time);
    const patience = Math.max(this.#engine.settings.lockDuration, MIN_PATIENCE);
    const locked = () =>
      new StorageError(`another connection has kept it locked for ${patience} ms`, {
        cause: error.cause,
      });
    if (waited > patience && !this.#isFailing) this.#report(locked());
    this.#rejectCalls(queue, (request) => {
      if (request.signal !== undefined) checkSignal(request.action, request.signal);
      // Only an unbroken wait counts: a call may stand in a long line that is moving.
      const blockedFor = Math.min(time - (request.blockedAt ??= time), waited);
      return blockedFor > patience ? locked() : undefined;
    });
    // By chance, or processes that collided once would go on colliding.
    return (waited < 250 ? 1 : 5) * (1 + 2 * Math.random());
  }

  /** The file cannot be written. Calls fail, and background work waits. */
  #failed(error: unknown): number {
    if (this.#rejectCalls(this.#writes, () => error) > 0 && !this.#isClosing) {
      // The rest may fit without them. By the next turn a caller may be back to fail it again.
      return this.#mustWrite ? this.#write() : 1;
    }
    this.#report(error);
    try {
      // On its own this may go through, and make the room that the rest needs.
      const db = this.#connect();
      db.control("BEGIN IMMEDIATE");
      const tx = new Transaction(db, this.#engine, true);
      removeOld(tx);
      tx.publish();
      db.control("COMMIT");
      db.restartLog();
    } catch {
      this.#connection?.rollBack();
    }
    return AFTER_FAILURE;
  }

  /** Rejects the calls for which `errorOf` gives or throws something, and answers how many. */
  #rejectCalls(queue: Request[], errorOf: (request: Request) => unknown): number {
    const all = queue.splice(0);
    for (const request of all) {
      try {
        const error = request.action === BACKGROUND && !this.#isClosing
          ? undefined
          : errorOf(request);
        if (error === undefined) queue.push(request);
        else request.reject(this.#explain(request.action, error));
      } catch (reason) {
        request.reject(reason);
      }
    }
    return all.length - queue.length;
  }

  /** Tells the program of an outage, once. */
  #report(error: unknown): void {
    if (!this.#isFailing) this.#engine.events.report(this.#explain(BACKGROUND, error));
    this.#isFailing = true;
  }

  #explain(action: string, error: unknown): unknown {
    const { path } = this.#engine.settings;
    return error instanceof StorageError ? error.explain(action, path) : error;
  }

  #restartLog(): void {
    let isDone = false;
    try {
      isDone = this.#connect().restartLog();
    } catch {
      // The log still holds everything, and the next write will say what is wrong.
    }
    this.#restartLogAt = isDone ? Infinity : now() + (now() - this.#activeAt < 100 ? 20 : 500);
  }

  #connect(): Connection {
    return this.#connection ??= new Connection(this.#engine.settings);
  }

  #disconnect(): void {
    try {
      this.#connection?.close();
    } catch (error) {
      this.#report(error);
    }
    this.#connection = undefined;
  }
}
