/**
 * A lock with many readers or one writer, among threads and promises.
 *
 * @module
 */
import { Opaque } from "../_internal/opaque.ts";
import {
  adopt,
  handleOf,
  SHARED,
  type SharedHandle,
  sharedWords,
  THREAD_STOPPED,
} from "../_internal/shared.ts";
import { holding, holdingSync, type LockGuard } from "./_guard.ts";
import { checkCanBlock } from "./_park.ts";
import { READ_WRITE_WORDS, ReadWrite } from "./_read_write.ts";
import { checkWaitSync, type SyncWaitOptions, type WaitOptions } from "./_wait_options.ts";

/**
 * A lock with many readers or one writer, among all threads and promises.
 *
 * A waiting writer keeps new readers out, and a reader that has waited goes before later writers,
 * so neither starves. Promises on one object are served in the order they asked. Up to 128 threads
 * read at once, each with any number of guards; a further thread waits for one of them.
 *
 * After a writer's thread has stopped, `guard.abandoned` is `true` for every reader until the next
 * writer, and for that writer, since only a writer can repair the data.
 *
 * @example
 * ```ts
 * import { RwLock } from "@bobbin/kit/sync/rw-lock";
 * import { assertEquals } from "@std/assert";
 *
 * const lock = new RwLock();
 * {
 *   using _first = await lock.read();
 *   using _second = await lock.read();
 *   assertEquals(lock.tryWrite(), undefined);
 * }
 * using _writer = await lock.write({ timeout: 100 });
 * assertEquals(lock.tryRead(), undefined);
 * ```
 */
export class RwLock extends Opaque {
  readonly #lock = new ReadWrite(sharedWords("RwLock", READ_WRITE_WORDS));

  /** Opens, in this thread, the lock that `handle` stands for. */
  static from(handle: SharedHandle<"RwLock">): RwLock {
    return adopt("RwLock", handle, () => new RwLock());
  }

  /** Plain data for {@linkcode RwLock.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"RwLock"> {
    return handleOf("RwLock", this.#lock.words.buffer);
  }

  /**
   * Waits until it may read. Giving up loses only the place in line. Do not await it while holding
   * a read guard: a writer that came in between waits for that guard, and this for the writer.
   */
  read(options?: WaitOptions): Promise<LockGuard> {
    return this.#lock.turnstile.acquire(this.#lock.reading, options);
  }

  /**
   * Blocks until it may read. A thread that is reading already passes waiting writers, and one that
   * is writing throws, since blocking either could only deadlock.
   */
  readSync(options?: SyncWaitOptions): LockGuard {
    const { turnstile, reading, readers } = this.#lock;
    if (readers.own() === 0) return turnstile.acquireSync(reading, options);
    checkCanBlock(reading.action);
    checkWaitSync(reading.action, options);
    return reading.take()!;
  }

  /** Takes a read guard if no writer holds the lock and no waiter has reserved it. */
  tryRead(): LockGuard | undefined {
    return this.#lock.turnstile.tryEnter(this.#lock.reading);
  }

  /** Waits until it may write. Giving up admits the readers that were waiting behind it. */
  write(options?: WaitOptions): Promise<LockGuard> {
    return this.#lock.turnstile.acquire(this.#lock.writing, options);
  }

  /**
   * Blocks until it may write. Throws if this thread holds any guard, which could only deadlock.
   */
  writeSync(options?: SyncWaitOptions): LockGuard {
    return this.#lock.turnstile.acquireSync(this.#lock.writing, options);
  }

  /** Takes the write guard if the lock is free and no waiter has reserved it. */
  tryWrite(): LockGuard | undefined {
    return this.#lock.turnstile.tryEnter(this.#lock.writing);
  }

  /** Runs `body` as a reader, and unlocks when it has returned, thrown or settled. */
  withRead<T>(body: (guard: LockGuard) => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return holding(this.#lock.reading.action, body, () => this.read(options));
  }

  /** The blocking form of {@linkcode RwLock.withRead}. A promise from `body` is a `TypeError`. */
  withReadSync<T>(body: (guard: LockGuard) => T, options?: SyncWaitOptions): T {
    return holdingSync(this.#lock.reading.action, body, () => this.readSync(options));
  }

  /** Runs `body` as the writer, and unlocks when it has returned, thrown or settled. */
  withWrite<T>(body: (guard: LockGuard) => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return holding(this.#lock.writing.action, body, () => this.write(options));
  }

  /** The blocking form of {@linkcode RwLock.withWrite}. A promise from `body` is a `TypeError`. */
  withWriteSync<T>(body: (guard: LockGuard) => T, options?: SyncWaitOptions): T {
    return holdingSync(this.#lock.writing.action, body, () => this.writeSync(options));
  }

  /** @ignore */
  get [SHARED](): true {
    return true;
  }

  /** @ignore */
  [THREAD_STOPPED](thread: number): void {
    this.#lock.threadStopped(thread);
  }
}
