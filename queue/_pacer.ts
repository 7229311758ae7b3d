// What a side of a buffered channel does on finding it full or empty, before it waits in earnest.
//
// Looking again at once is the worst choice: the two threads then move in step, and each value
// costs several cache lines a trip between cores. Holding back for a moment lets a batch build up.

import { pause } from "../_internal/runtime.ts";
import { canSpin } from "../sync/_park.ts";

/** How many times a side holds back before it waits. Together, ten microseconds or so. */
const ROUNDS = 4;
const PAUSES = 64;
/** The most waits that go without, once holding back has proved useless. */
const MAX_REST = 256;

export class Pacer {
  #rest = 0;
  #nextRest = 0;
  /** No longer than the other side needs to fill or empty the channel; so 0 for a rendezvous. */
  readonly #pauses: number;

  constructor(capacity: number) {
    this.#pauses = canSpin() ? Math.min(capacity * 4, PAUSES) : 0;
  }

  /**
   * Holds back for the `round`th time, counted from 0, or answers `false`: it is time to wait.
   * Where that is the usual end, as when the other side is on this thread, it soon stops trying.
   */
  holdBack(round: number): boolean {
    if (this.#pauses === 0) return false;
    if (round === 0 && this.#rest > 0) {
      this.#rest--;
      return false;
    }
    if (round === ROUNDS) {
      this.#rest = this.#nextRest;
      this.#nextRest = Math.min(this.#nextRest * 2 + 1, MAX_REST);
      return false;
    }
    for (let i = 0; i < this.#pauses; i++) pause();
    return true;
  }

  /** Records that holding back was enough. */
  succeeded(): void {
    this.#nextRest = 0;
  }
}
