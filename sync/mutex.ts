/**
 * A lock with one holder at a time, among threads and promises.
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
import { Exclusive, EXCLUSIVE_WORDS } from "./_exclusive.ts";
import { holding, holdingSync, type LockGuard } from "./_guard.ts";
import type { SyncWaitOptions, WaitOptions } from "./_wait_options.ts";

/**
 * A lock with one holder at a time, among all threads and promises.
 *
 * Promises that wait on one `Mutex` object get the lock in the order they asked. Between threads a
 * newcomer may take a free lock first, but a waiter that has lost for a millisecond reserves the
 * next turn, so none starves. What a holder wrote to shared memory is visible to the next.
 *
 * @example
 * ```ts
 * import { Mutex } from "@bobbin/kit/sync/mutex";
 * import { assertEquals } from "@std/assert";
 *
 * const mutex = new Mutex();
 * {
 *   using _guard = await mutex.lock({ timeout: 100 });
 *   assertEquals(mutex.tryLock(), undefined);
 * }
 * assertEquals(await mutex.withLock(() => "mine"), "mine");
 * ```
 */
export class Mutex extends Opaque {
  readonly #lock = new Exclusive(sharedWords("Mutex", EXCLUSIVE_WORDS));

  /** Opens, in this thread, the mutex that `handle` stands for. */
  static from(handle: SharedHandle<"Mutex">): Mutex {
    return adopt("Mutex", handle, () => new Mutex());
  }

  /** Plain data for {@linkcode Mutex.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"Mutex"> {
    return handleOf("Mutex", this.#lock.words.buffer);
  }

  /** Whether anyone holds the lock at this instant. */
  get locked(): boolean {
    return !this.#lock.available();
  }

  /** Waits for the lock. Giving up loses only the place in line. */
  lock(options?: WaitOptions): Promise<LockGuard> {
    return this.#lock.turnstile.acquire(this.#lock, options);
  }

  /**
   * Blocks until it has the lock. Throws if this thread holds it, since that could only deadlock.
   */
  lockSync(options?: SyncWaitOptions): LockGuard {
    return this.#lock.turnstile.acquireSync(this.#lock, options);
  }

  /** Takes the lock if it is free and no waiter has reserved it. */
  tryLock(): LockGuard | undefined {
    return this.#lock.turnstile.tryEnter(this.#lock);
  }

  /** Runs `body` with the lock, and unlocks when it has returned, thrown or settled. */
  withLock<T>(
    body: (guard: LockGuard) => T | PromiseLike<T>,
    options?: WaitOptions,
  ): Promise<T> {
    return holding(this.#lock.action, body, () => this.lock(options));
  }

  /** The blocking form of {@linkcode Mutex.withLock}. A promise from `body` is a `TypeError`. */
  withLockSync<T>(body: (guard: LockGuard) => T, options?: SyncWaitOptions): T {
    return holdingSync(this.#lock.action, body, () => this.lockSync(options));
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
