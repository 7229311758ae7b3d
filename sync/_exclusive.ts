import { threadId } from "../_internal/runtime.ts";
import { LAYOUT } from "../_internal/shared.ts";
import { Guard, type Releasable } from "./_guard.ts";
import { type Claim, Turnstile, TURNSTILE_WORDS } from "./_turnstile.ts";

/**
 * FREE, ABANDONED, or the holder's thread. Taking the lock and naming its holder are one write, so
 * the word is right whenever a thread is killed.
 */
const OWNER = TURNSTILE_WORDS;
const FREE = 0;
const ABANDONED = -1;

/** The size of an exclusive lock's memory. */
export const EXCLUSIVE_WORDS = OWNER + 1;

/** A lock with one holder: the state behind the mutexes. */
export class Exclusive implements Claim<Guard>, Releasable {
  readonly action = "lock mutex";
  readonly words: Int32Array<SharedArrayBuffer>;
  readonly turnstile: Turnstile;
  readonly #thread = threadId();
  #held = false;

  constructor(words: Int32Array<SharedArrayBuffer>) {
    this.words = words;
    this.turnstile = new Turnstile(words);
  }

  /** Whether `lock` is one of these, from any copy of the library that has the same layout. */
  static is(lock: unknown): lock is Exclusive {
    return (lock as Exclusive | undefined)?.exclusiveLayout === LAYOUT;
  }

  get exclusiveLayout(): number {
    return LAYOUT;
  }

  /** The thread that holds the lock, or 0. */
  get owner(): number {
    return Math.max(0, Atomics.load(this.words, OWNER));
  }

  take(): Guard | undefined {
    const was = Atomics.compareExchange(this.words, OWNER, FREE, this.#thread);
    if (was !== FREE && !(was === ABANDONED && this.#takeAbandoned())) return undefined;
    this.#held = true;
    return new Guard(this, was === ABANDONED);
  }

  #takeAbandoned(): boolean {
    return Atomics.compareExchange(this.words, OWNER, ABANDONED, this.#thread) === ABANDONED;
  }

  release(): void {
    this.#held = false;
    Atomics.store(this.words, OWNER, FREE);
    this.turnstile.waiters.wakeSoon();
  }

  available(): boolean {
    return this.owner === 0;
  }

  heldHere(): boolean {
    // A recursive mutex may have been released through another of this thread's objects.
    return this.#held && this.words[OWNER] === this.#thread;
  }

  checkDeadlock(): void {
    if (this.owner !== this.#thread) return;
    throw new Error("Cannot lock mutex: this thread holds it, so blocking would deadlock");
  }

  threadStopped(thread: number): void {
    Atomics.compareExchange(this.words, OWNER, thread, ABANDONED);
    this.turnstile.threadStopped(thread);
  }
}
