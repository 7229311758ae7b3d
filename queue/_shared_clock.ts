// A monotonic clock that all the threads of one queue agree on.
//
// `performance.timeOrigin + performance.now()` is such a clock on Node. Elsewhere a thread's origin
// is the wall clock at its start, so it is wrong for one that starts after that clock was set, and
// the wall clock is the only one that threads have in common. So the queue keeps two doubles:
//
//   LEAD     how far the wall clock is ahead of the queue's
//   LATEST   the queue's time at its latest push, or at its creation
//
// A thread that sees the wall clock jump keeps its own time and corrects LEAD. Any other thread
// that disagrees with LEAD takes its time from it.

import { runtime } from "../_internal/runtime.ts";
import { now, systemDateNow } from "../sync/_clock.ts";

const LEAD = 0;
const LATEST = 1;
/** The size of a clock's memory, which must start at a multiple of 8 bytes. */
export const CLOCK_WORDS = 4;

/** Clocks that differ by fewer milliseconds than this are taken to agree. */
const TOLERANCE = 10;

/**
 * One object's view of a queue's clock. Only `markPush` needs the queue's lock: the cells are
 * aligned, so a plain read or write of one is a single instruction.
 */
export class SharedClock {
  /** What to add to a reading of `now` to get the queue's time, as of the last `read`. */
  offset: number = performance.timeOrigin;
  readonly #cells: Float64Array;
  readonly #originIsShared = runtime() === "node";
  /** How far the wall clock was ahead of `now` when this object last agreed with the queue. */
  #ownLead = measureOwnLead();

  constructor(words: Int32Array) {
    this.#cells = new Float64Array(words.buffer, words.byteOffset, CLOCK_WORDS / 2);
    if (this.#cells[LATEST]! === 0) {
      this.#cells[LEAD] = this.#ownLead - this.offset;
      this.#cells[LATEST] = now() + this.offset;
    }
    this.read();
  }

  /**
   * The queue's time. It is never before the latest push: threads' clocks differ a little, and an
   * item that was due for its producer must be due for every consumer.
   */
  read(): number {
    const latest = this.#cells[LATEST]!;
    if (!this.#originIsShared) this.#agree(latest);
    return Math.max(now() + this.offset, latest);
  }

  /** Records a push. */
  markPush(): void {
    this.#cells[LATEST] = this.read();
  }

  #agree(latest: number): void {
    // LEAD is read first, so that it cannot include a jump that this thread's measurement misses.
    const lead = this.#cells[LEAD]!;
    const ownLead = measureOwnLead();
    // A lower threshold, so that a jump is never taken for a disagreement through rounding.
    const sawJump = Math.abs(ownLead - this.#ownLead) > TOLERANCE / 2;
    const agrees = Math.abs(ownLead - this.offset - lead) <= TOLERANCE;
    const isBehind = () => now() + this.offset < latest - TOLERANCE;
    if (agrees && !sawJump && !isBehind()) return;
    this.#ownLead = ownLead;
    // If this thread is behind a push, one that came after the jump has used the queue by the old
    // LEAD. Correcting that now would make its items late by the whole jump.
    if (!agrees && (!sawJump || isBehind())) this.offset = ownLead - lead;
    // The wall clock was set back and nobody has corrected LEAD. The latest push is a better guess.
    if (isBehind()) this.offset = latest - now();
    this.#cells[LEAD] = ownLead - this.offset;
  }
}

/** The wall clock less `now`. It tries again if the thread lost its core between the readings. */
function measureOwnLead(): number {
  for (let tries = 1;; tries++) {
    const before = now();
    const wall = systemDateNow();
    if (now() - before < TOLERANCE / 4 || tries === 5) return wall - before;
  }
}
