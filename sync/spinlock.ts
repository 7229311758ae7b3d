/**
 * A lock for very short sections, whose waiters spin instead of sleeping.
 *
 * @module
 */
import { Opaque } from "../_internal/opaque.ts";
import { pause, threadId } from "../_internal/runtime.ts";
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
import { canSpin, checkCanBlock } from "./_park.ts";
import {
  checkWait,
  checkWaitSync,
  type SyncWaitOptions,
  timeLimit,
  type WaitOptions,
} from "./_wait_options.ts";

/**
 * How long a waiter spins, in milliseconds. A holder that takes longer has likely lost its core.
 */
const SPIN_TIME = 0.2;
/** The most pauses between two looks. Each look takes the cache line away from the holder. */
const MAX_BACK_OFF = 64;

/**
 * A lock for sections of a few microseconds. A waiter keeps its core busy instead of sleeping,
 * which saves the cost of waking it.
 *
 * After 0.2 ms it waits as for a `Mutex`, so no waiter starves or burns a core behind a holder that
 * is not running.
 *
 * @example
 * ```ts
 * import { Spinlock } from "@bobbin/kit/sync/spinlock";
 * import { assertEquals } from "@std/assert";
 *
 * const lock = new Spinlock();
 * const total = new Float64Array(new SharedArrayBuffer(8));
 * lock.withLockSync(() => total[0]! += 0.5);
 * assertEquals(total[0], 0.5);
 * ```
 */
export class Spinlock extends Opaque {
  readonly #lock = new Exclusive(sharedWords("Spinlock", EXCLUSIVE_WORDS));

  /** Opens, in this thread, the lock that `handle` stands for. */
  static from(handle: SharedHandle<"Spinlock">): Spinlock {
    return adopt("Spinlock", handle, () => new Spinlock());
  }

  /** Plain data for {@linkcode Spinlock.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"Spinlock"> {
    return handleOf("Spinlock", this.#lock.words.buffer);
  }

  /** Whether anyone holds the lock at this instant. */
  get locked(): boolean {
    return !this.#lock.available();
  }

  /** Spins, then waits without blocking. Giving up loses only the place in line. */
  async lock(options?: WaitOptions): Promise<LockGuard> {
    const lock = this.#lock;
    checkWait(lock.action, options);
    const guard = lock.turnstile.waiters.size === 0 ? this.#spin(options) : undefined;
    return guard ?? await lock.turnstile.enter(lock, options);
  }

  /** Spins, then blocks. Throws if this thread holds the lock, since that could only deadlock. */
  lockSync(options?: SyncWaitOptions): LockGuard {
    const lock = this.#lock;
    checkCanBlock(lock.action);
    checkWaitSync(lock.action, options);
    return this.#spin(options) ?? lock.turnstile.enterSync(lock, options);
  }

  /** Takes the lock if it is free and no waiter has reserved it. */
  tryLock(): LockGuard | undefined {
    return this.#lock.turnstile.tryEnter(this.#lock);
  }

  /** Runs `body` with the lock, and unlocks when it has returned, thrown or settled. */
  withLock<T>(body: (guard: LockGuard) => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return holding(this.#lock.action, body, () => this.lock(options));
  }

  /** Runs `body` with the lock. A promise from `body` is a `TypeError`. */
  withLockSync<T>(body: (guard: LockGuard) => T, options?: SyncWaitOptions): T {
    return holdingSync(this.#lock.action, body, () => this.lockSync(options));
  }

  #spin(options: WaitOptions | undefined): LockGuard | undefined {
    const lock = this.#lock;
    let guard = this.tryLock();
    if (guard || !canSpin() || lock.owner === threadId()) return guard;
    const due = performance.now() + Math.min(SPIN_TIME, timeLimit(options));
    for (let pauses = 1; !guard && performance.now() < due;) {
      for (let i = 0; i < pauses; i++) pause();
      pauses = Math.min(pauses * 2, MAX_BACK_OFF);
      if (lock.available()) guard = this.tryLock();
    }
    return guard;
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
