/**
 * A lock between threads that its holder may take again.
 *
 * @module
 */
import { Opaque } from "../_internal/opaque.ts";
import { threadId } from "../_internal/runtime.ts";
import {
  adopt,
  handleOf,
  SHARED,
  type SharedHandle,
  sharedWords,
  THREAD_STOPPED,
} from "../_internal/shared.ts";
import { Exclusive, EXCLUSIVE_WORDS } from "./_exclusive.ts";
import { Guard, holdingSync, type LockGuard, type Releasable } from "./_guard.ts";
import { checkCanBlock } from "./_park.ts";
import { checkWaitSync, type SyncWaitOptions } from "./_wait_options.ts";

/** The owner's number of guards. It is in shared memory so that all objects of a thread agree. */
const DEPTH = EXCLUSIVE_WORDS;
const MAX_DEPTH = 2 ** 31 - 1;

/**
 * A lock that its holder's thread may take again. It is free once every guard is unlocked, in any
 * order, and is as fair as a `Mutex`.
 *
 * It belongs to a thread, so it cannot keep one thread's promises apart, and has no promise form.
 *
 * @example
 * ```ts
 * import { RecursiveMutex } from "@bobbin/kit/sync/recursive-mutex";
 * import { assertEquals } from "@std/assert";
 *
 * const mutex = new RecursiveMutex();
 * using _outer = mutex.lockSync();
 * using _inner = mutex.lockSync();
 * assertEquals(mutex.depth, 2);
 * ```
 */
export class RecursiveMutex extends Opaque {
  readonly #lock = new Exclusive(sharedWords("RecursiveMutex", DEPTH + 1));
  readonly #level: Releasable = {
    release: () => {
      if (--this.#lock.words[DEPTH]! === 0) this.#lock.release();
    },
  };

  /** Opens, in this thread, the mutex that `handle` stands for. */
  static from(handle: SharedHandle<"RecursiveMutex">): RecursiveMutex {
    return adopt("RecursiveMutex", handle, () => new RecursiveMutex());
  }

  /** Plain data for {@linkcode RecursiveMutex.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"RecursiveMutex"> {
    return handleOf("RecursiveMutex", this.#lock.words.buffer);
  }

  /** Whether any thread holds the lock at this instant. */
  get locked(): boolean {
    return !this.#lock.available();
  }

  /** How many guards this thread holds. */
  get depth(): number {
    return this.#lock.owner === threadId() ? this.#lock.words[DEPTH]! : 0;
  }

  /** Blocks until this thread has the lock. Giving up loses only the place in line. */
  lockSync(options?: SyncWaitOptions): LockGuard {
    const lock = this.#lock;
    const { depth } = this;
    if (depth === 0) return this.#guard(0, lock.turnstile.acquireSync(lock, options).abandoned);
    checkCanBlock(lock.action);
    checkWaitSync(lock.action, options);
    return this.#guard(depth, false);
  }

  /** Takes the lock if this thread holds it, or if it is free and no waiter has reserved it. */
  tryLock(): LockGuard | undefined {
    const { depth } = this;
    if (depth > 0) return this.#guard(depth, false);
    const first = this.#lock.turnstile.tryEnter(this.#lock);
    return first && this.#guard(0, first.abandoned);
  }

  /** Runs `body` with the lock. A promise from `body` is a `TypeError`. */
  withLockSync<T>(body: (guard: LockGuard) => T, options?: SyncWaitOptions): T {
    return holdingSync(this.#lock.action, body, () => this.lockSync(options));
  }

  #guard(depth: number, abandoned: boolean): LockGuard {
    if (depth === MAX_DEPTH) {
      throw new RangeError(`Cannot lock mutex: this thread already holds it ${depth} times`);
    }
    this.#lock.words[DEPTH] = depth + 1;
    return new Guard(this.#level, abandoned);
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
