// What a side of a buffered channel does on finding it full or empty, before it waits in earnest.
//
// Looking again at once is the worst choice: the two threads then move in step, and each value
// costs several cache lines a trip between cores. Spinning for a moment lets a batch build up.

import { pause } from "../_internal/runtime.ts";
import { canSpin } from "../sync/_park.ts";

/** How many times a side spins before it waits. Together, ten microseconds or so. */
const ROUNDS = 4;
const PAUSES = 64;
/** The most waits in a row that skip the spinning, once it has proved useless. */
const MAX_SKIPS = 256;

export class BackOff {
  /** How many more waits skip the spinning, and how many will after the next failure. */
  #skips = 0;
  #nextSkips = 0;
  /** No longer than the other side needs to fill or empty the channel; so 0 for a rendezvous. */
  readonly #pauses: number;

  constructor(capacity: number) {
    this.#pauses = canSpin() ? Math.min(capacity * 4, PAUSES) : 0;
  }

  /**
   * Spins for the `round`th time, counted from 0, or answers `false`: it is time to wait.
   * If spinning seldom helps, as when the other side is on this thread, it is mostly skipped.
   */
  spin(round: number): boolean {
    if (this.#pauses === 0) return false;
    if (round === 0 && this.#skips > 0) {
      this.#skips--;
      return false;
    }
    if (round === ROUNDS) {
      this.#skips = this.#nextSkips;
      this.#nextSkips = Math.min(this.#nextSkips * 2 + 1, MAX_SKIPS);
      return false;
    }
    for (let i = 0; i < this.#pauses; i++) pause();
    return true;
  }

  /** Records that spinning was enough. */
  succeeded(): void {
    this.#nextSkips = 0;
  }
}
