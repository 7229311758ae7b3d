// The scheduler's state. It is shared by the checker and its threads, of which exactly one runs at
// a time: the one that holds the baton.

/** Taken before a checked thread replaces them. */
const { wait, notify, store, exchange } = Atomics;

export const MAX_THREADS = 3;
/** The choice that stops the running thread for good. Every other choice is a thread's number. */
export const KILL = MAX_THREADS;
/** The checker's own seat, for the baton. */
export const CHECKER = MAX_THREADS;
/** A run with more steps than this is a livelock. */
export const MAX_STEPS = 4000;
const MAX_WAITS = 256;
const MAX_TEXT = 2000;

// What a thread is doing.
export const READY = 0;
export const BLOCKED = 1;
export const DONE = 2;

// Indexes of `counts`.
export const RUN = 0; // rises with each run, and is -1 when the threads are to quit
export const STEPS = 1; // choices made in this run
export const FORCED = 2; // how many of them were laid down beforehand
export const SEED = 3; // not 0: the others are drawn at random
export const WAITS = 4; // entries of `waits` in use
export const TEXT = 5; // the length of the failure's text

export class Board {
  readonly buffer: SharedArrayBuffer;
  /** The simulated time in milliseconds, then when each blocked thread's wait runs out. */
  readonly clock: Float64Array;
  readonly deadlines: Float64Array;
  readonly counts: Int32Array;
  readonly states: Int32Array;
  /** For each step: what was chosen, and as bit sets, what could have been, and at no cost. */
  readonly chosen: Int32Array;
  readonly possible: Int32Array;
  readonly free: Int32Array;
  /** For each wait, in order: the address that it waits on, or -1 once over; and its thread. */
  readonly waits: Int32Array;
  readonly waiters: Int32Array;
  readonly #batons: Int32Array;
  readonly #text: Int32Array;

  constructor(buffer: SharedArrayBuffer = new SharedArrayBuffer(1 << 16)) {
    this.buffer = buffer;
    this.clock = new Float64Array(buffer, 0, 1);
    this.deadlines = new Float64Array(buffer, 8, MAX_THREADS);
    let offset = 8 + MAX_THREADS * 8;
    const words = (length: number) =>
      new Int32Array(buffer, (offset += length * 4) - length * 4, length);
    this.counts = words(TEXT + 1);
    this.states = words(MAX_THREADS);
    this.#batons = words(MAX_THREADS + 1);
    this.chosen = words(MAX_STEPS);
    this.possible = words(MAX_STEPS);
    this.free = words(MAX_STEPS);
    this.waits = words(MAX_WAITS);
    this.waiters = words(MAX_WAITS);
    this.#text = words(MAX_TEXT);
  }

  /** What went wrong in this run, or "". */
  get failure(): string {
    return String.fromCharCode(...this.#text.subarray(0, this.counts[TEXT]));
  }

  set failure(text: string) {
    this.counts[TEXT] = Math.min(text.length, MAX_TEXT);
    for (let i = 0; i < this.counts[TEXT]; i++) this.#text[i] = text.charCodeAt(i);
  }

  pass(to: number): void {
    store(this.#batons, to, 1);
    notify(this.#batons, to);
  }

  /** Waits for the baton, and answers `false` if it did not come in time. */
  take(seat: number, timeout: number = Infinity): boolean {
    while (exchange(this.#batons, seat, 0) === 0) {
      if (wait(this.#batons, seat, 0, timeout) === "timed-out") return false;
    }
    return true;
  }
}
