// The lock inside a channel or a shared queue. It is held for one copy, and never across user code,
// a wait or a wake-up. So its release wakes nobody: whoever finds it taken spins, then tries again
// later.
//
// Its holder may be stopped by force. Whoever knows that takes the lock over and repairs what it
// guards. Without that knowledge a dead holder cannot be told from a paused one, so others get an
// error.

import { pause, threadId } from "../_internal/runtime.ts";
import { canSpin, parkSync } from "../sync/_park.ts";

// A lock is two words.
const OWNER = 0; // the holder's thread, or 0
const RELEASES = 1; // tells one long hold from many short ones

// Patience: for how many milliseconds a caller waits for one holder before it is refused.
/** For a wait, which has its own ways to sleep and to give up. */
export const WAIT_PATIENCE = 0;
/** For a `try` form: enough that a holder who merely lost the processor is rarely a refusal. */
export const TRY_PATIENCE = 50;
/** After this long, the holder is presumed dead. */
const STALLED = 5000;

const SPINS = 40;

export class BriefLock {
  /** After a refusal: the milliseconds until it is worth asking again. */
  retryIn = 0;
  readonly #words: Int32Array;
  readonly #at: number;
  readonly #repair: () => void;
  readonly #thread = threadId();
  /** The hold that was last seen in the way, and since when. */
  #blocker = { owner: 0, releases: 0, since: 0 };

  /** `repair` runs with the lock held, and must cope with a holder that stopped at any point. */
  constructor(words: Int32Array, at: number, repair: () => void) {
    this.#words = words;
    this.#at = at;
    this.#repair = repair;
  }

  /** Takes the lock, unless one hold outlasts `patience`. Throws if its holder seems to be dead. */
  acquire(action: string, patience: number): boolean {
    return this.#takeFrom(0) || this.#contend(action, patience);
  }

  release(): void {
    this.#words[this.#at + RELEASES]!++;
    Atomics.store(this.#words, this.#at + OWNER, 0);
  }

  /** Tells those who wait that the holder is alive, in the course of a long hold. */
  showProgress(): void {
    this.#words[this.#at + RELEASES]!++;
  }

  /** Repairs and releases, if `thread` holds the lock. It has stopped, or is this one, throwing. */
  recover(thread: number = this.#thread): void {
    if (!this.#takeFrom(thread)) return;
    this.#repair();
    this.release();
  }

  /** Takes the lock if `owner` holds it, where 0 is nobody. */
  #takeFrom(owner: number): boolean {
    return Atomics.compareExchange(this.#words, this.#at + OWNER, owner, this.#thread) === owner;
  }

  #contend(action: string, patience: number): boolean {
    for (let spins = canSpin() ? SPINS : 0;; spins--) {
      const owner = Atomics.load(this.#words, this.#at + OWNER);
      if (owner === 0) {
        if (this.#takeFrom(0)) return true;
      } else if (owner === this.#thread) {
        // Nothing re-enters, so this thread was interrupted in here, as `node:vm`'s timeout does.
        this.recover();
      } else if (spins > 0) pause();
      else if (!this.#waitAMoment(action, owner, patience)) return false;
    }
  }

  /** Lets a moment pass, or answers `false` if patience has run out. */
  #waitAMoment(action: string, owner: number, patience: number): boolean {
    const releases = Atomics.load(this.#words, this.#at + RELEASES);
    const time = performance.now();
    if (owner !== this.#blocker.owner || releases !== this.#blocker.releases) {
      this.#blocker = { owner, releases, since: time };
    }
    const held = time - this.#blocker.since;
    if (held >= STALLED) {
      throw new Error(
        `Cannot ${action}: another thread has held its lock for ${STALLED / 1000} s, ` +
          "and was probably terminated while using it",
      );
    }
    this.retryIn = Math.min(0.05 + held / 4, 50);
    if (held >= patience) return false;
    try {
      parkSync(this.#words, this.#at + OWNER, owner, this.retryIn);
    } catch {
      // A browser's main thread may not sleep.
      pause();
    }
    return true;
  }
}
