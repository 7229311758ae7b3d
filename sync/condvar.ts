/**
 * Lets the holder of a lock give it up and wait to be notified.
 *
 * @module
 */
import { checkFunction, describe } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import {
  adopt,
  handleOf,
  SHARED,
  type SharedHandle,
  sharedWords,
  THREAD_STOPPED,
} from "../_internal/shared.ts";
import { Exclusive } from "./_exclusive.ts";
import type { Guard, LockGuard, Releasable } from "./_guard.ts";
import { Notifications, NOTIFICATIONS_WORDS } from "./_notifications.ts";
import { holds } from "./_predicate.ts";
import { checkCanBlock } from "./_park.ts";
import { TimeLimit } from "./_time_limit.ts";
import {
  checkSignal,
  checkWait,
  checkWaitSync,
  type SyncWaitOptions,
  type WaitOptions,
} from "./_wait_options.ts";

const ACTION = "wait for condition";

/** What a wait on a {@linkcode Condvar} is for. */
export interface CondvarCondition {
  /**
   * The wait goes on until this answers `true`. It is asked with the lock held: first, after each
   * notification, and once more before the wait gives up.
   */
  predicate?: () => boolean;
}

/**
 * A condition variable: lets the holder of a `Mutex` or `Spinlock` give it up until notified.
 *
 * Unlocking and starting to wait are one step, so a notification sent after it is never missed.
 * However a wait ends, it takes the lock again first, and the caller's guard is good as before. A
 * wait that gives up has used no notification.
 *
 * @example
 * ```ts
 * import { Condvar, Mutex } from "@bobbin/kit/sync";
 * import { assert } from "@std/assert";
 *
 * const mutex = new Mutex();
 * const changed = new Condvar();
 * let ready = false;
 * setTimeout(() =>
 *   mutex.withLock(() => {
 *     ready = true;
 *     changed.notifyOne();
 *   })
 * );
 *
 * using guard = await mutex.lock();
 * await changed.wait(guard, { predicate: () => ready, timeout: 5000 });
 * assert(ready);
 * ```
 */
export class Condvar extends Opaque {
  readonly #notifications = new Notifications(sharedWords("Condvar", NOTIFICATIONS_WORDS));

  /** Opens, in this thread, the condition variable that `handle` stands for. */
  static from(handle: SharedHandle<"Condvar">): Condvar {
    return adopt("Condvar", handle, () => new Condvar());
  }

  /** Plain data for {@linkcode Condvar.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"Condvar"> {
    return handleOf("Condvar", this.#notifications.words.buffer);
  }

  /** Unlocks `guard`, waits for a notification, and locks it again, even after giving up. */
  async wait(guard: LockGuard, options?: WaitOptions & CondvarCondition): Promise<void> {
    checkWait(ACTION, options);
    const borrowed = new BorrowedLock(guard, options);
    while (borrowed.mustWait()) {
      const operation = this.#notifications.join(ACTION);
      const limits = borrowed.unlock();
      try {
        await this.#notifications.waiters.wait(operation, limits);
      } catch (error) {
        borrowed.failure = { error };
      }
      try {
        borrowed.restore(await borrowed.lock.turnstile.acquire(borrowed.lock, undefined));
      } catch (error) {
        this.#passOn(borrowed.failure, error);
      }
    }
  }

  /** The blocking form of {@linkcode Condvar.wait}. */
  waitSync(guard: LockGuard, options?: SyncWaitOptions & CondvarCondition): void {
    checkCanBlock(ACTION);
    checkWaitSync(ACTION, options);
    const borrowed = new BorrowedLock(guard, options);
    while (borrowed.mustWait()) {
      const operation = this.#notifications.join(ACTION);
      const limits = borrowed.unlock();
      try {
        this.#notifications.waiters.waitSync(operation, limits);
      } catch (error) {
        borrowed.failure = { error };
      }
      try {
        borrowed.restore(borrowed.lock.turnstile.acquireSync(borrowed.lock, undefined));
      } catch (error) {
        this.#passOn(borrowed.failure, error);
      }
    }
  }

  /**
   * Wakes one of those who are waiting now: within one object, the one that has waited longest.
   * With no waiter it does nothing. The caller need not hold the lock.
   */
  notifyOne(): void {
    this.#notifications.notifyOne();
  }

  /** Wakes all who are waiting now. */
  notifyAll(): void {
    this.#notifications.notifyAll();
  }

  /** Ends a wait that did not get its lock back. A notification that it had goes to another. */
  #passOn(failure: unknown, error: unknown): never {
    if (failure === undefined) this.notifyOne();
    throw error;
  }

  /** @ignore */
  get [SHARED](): true {
    return true;
  }

  /** @ignore */
  [THREAD_STOPPED](thread: number): void {
    this.#notifications.threadStopped(thread);
  }
}

/** One call's borrowing of a guard's lock. While it is unlocked, the guard points here. */
class BorrowedLock<S extends WaitOptions["signal"]> implements Releasable {
  readonly lock: Exclusive;
  failure: { error: unknown } | undefined;
  readonly #guard: Guard;
  readonly #predicate: (() => boolean) | undefined;
  readonly #signal: S | undefined;
  readonly #limit: TimeLimit;
  #waited = false;

  constructor(guard: LockGuard, options?: WaitOptions & CondvarCondition & { signal?: S }) {
    const lock = (guard as Guard | undefined)?.lock;
    if (!Exclusive.is(lock)) {
      throw new TypeError(
        `Cannot ${ACTION}: guard must hold a Mutex or a Spinlock, received ${describe(guard)}`,
      );
    }
    this.lock = lock;
    this.#guard = guard as Guard;
    this.#predicate = options?.predicate;
    if (this.#predicate !== undefined) checkFunction(ACTION, "predicate", this.#predicate);
    this.#signal = options?.signal;
    this.#limit = new TimeLimit(ACTION, options);
  }

  /** Whether to wait, or wait again. Throws if the wait has given up. */
  mustWait(): boolean {
    const predicate = this.#predicate;
    if (predicate ? holds(ACTION, predicate) : this.#waited && this.failure === undefined) {
      return false;
    }
    if (this.#guard.lock !== this.lock) {
      throw new Error(`Cannot ${ACTION}: the predicate unlocked the guard`);
    }
    if (!this.#waited) return true;
    // A stream of notifications must not hide the signal or the time.
    if (this.#signal !== undefined) checkSignal(ACTION, this.#signal);
    if (this.#limit.expired) throw this.#limit.error();
    if (this.failure !== undefined) throw this.failure.error;
    return true;
  }

  /** Unlocks, and answers the limits of this round. */
  unlock(): WaitOptions & { signal?: S } {
    this.#waited = true;
    this.#guard.lock = this;
    this.lock.release();
    const { timeoutLeft: timeout, deadline: at } = this.#limit;
    return { timeout, deadline: at === Infinity ? undefined : new Date(at), signal: this.#signal };
  }

  /** Hands the lock to the caller's guard. Unlocks and throws if that has been unlocked. */
  restore(taken: Guard): void {
    if (this.#guard.lock !== this) {
      taken.unlock();
      throw new Error(`Cannot ${ACTION}: the guard was unlocked during the wait`);
    }
    this.#guard.lock = this.lock;
    this.#guard.abandoned ||= taken.abandoned;
  }

  release(): void {}
}
