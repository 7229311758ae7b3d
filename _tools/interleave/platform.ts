// What checked code sees in place of Atomics, the clocks, the timers and chance.

import { BLOCKED, type Board, READY, WAITS } from "./board.ts";
import type { Briefing } from "./scenario.ts";
import type { Turns } from "./turns.ts";

const OPERATIONS = ["load", "store", "add", "sub", "and", "or", "xor", "exchange"] as const;

/** A timer, or a pending `waitAsync` with its entry in the board's waits. */
interface Pending {
  due: number;
  wait?: number;
  fire(outcome: string): void;
}

export class Platform {
  turns!: Turns;
  readonly #board: Board;
  readonly #briefing: Briefing;
  readonly #pending = new Set<Pending>();

  /** Replaces the globals. Call it before importing the code to check. */
  constructor(board: Board, briefing: Briefing) {
    this.#board = board;
    this.#briefing = briefing;
    this.#replaceAtomics();
    const now = () => board.clock[0]!;
    Object.defineProperties(performance, { now: { value: now }, timeOrigin: { value: 0 } });
    Date.now = now;
    // Leaves the cases of a select in the order written, so that a schedule can be replayed.
    Math.random = () => 0.999;
    const later = (fire: () => void, delay = 0) => {
      const timer = { due: now() + delay, fire };
      this.#pending.add(timer);
      return timer;
    };
    const timers = {
      setTimeout: later,
      setImmediate: later,
      clearTimeout: (timer: Pending) => this.#pending.delete(timer),
      // Only keep-alives use these.
      setInterval() {},
      clearInterval() {},
    };
    for (const [name, value] of Object.entries(timers)) {
      Object.defineProperty(globalThis, name, { value });
    }
  }

  /** Forgets what the last run left. */
  reset(): void {
    this.#pending.clear();
  }

  /** One turn of the event loop: blocks until a timer or a wait is due, and fires it. */
  turn(): void {
    const { waits, clock } = this.#board;
    for (;;) {
      let first = Infinity;
      for (const pending of this.#pending) {
        const woken = pending.wait !== undefined && waits[pending.wait]! < 0;
        first = Math.min(first, pending.due);
        if (!woken && pending.due > clock[0]!) continue;
        this.#pending.delete(pending);
        if (pending.wait !== undefined) waits[pending.wait] = -1;
        return pending.fire(woken ? "ok" : "timed-out");
      }
      this.turns.block(first);
    }
  }

  #replaceAtomics(): void {
    const { waits, waiters, states, counts, clock } = this.#board;
    const { bug, buffers, thread } = this.#briefing;
    const atomics = Atomics as unknown as Record<string, (...args: never[]) => unknown>;
    for (const name of OPERATIONS) {
      const real = atomics[name]!;
      atomics[name] = (...args) => (this.turns.step(), real(...args));
    }
    atomics.compareExchange = (words: Int32Array, index: number, expected: number, to: number) => {
      this.turns.step();
      const found = words[index];
      if (bug === "torn exchange") this.turns.step();
      if (found === (expected | 0)) words[index] = to;
      return found;
    };
    const address = (words: Int32Array, index: number) =>
      buffers.indexOf(words.buffer as SharedArrayBuffer) + 1 << 24 | words.byteOffset / 4 + index;
    const enlist = (words: Int32Array, index: number, expected: number) => {
      this.turns.step();
      if (words[index] !== (expected | 0) && bug !== "blind wait") return undefined;
      const entry = counts[WAITS]!++;
      if (entry >= waits.length) throw new Error("livelock: too many waits");
      waits[entry] = address(words, index);
      waiters[entry] = thread;
      return entry;
    };
    atomics.wait = (words: Int32Array, index: number, expected: number, timeout = Infinity) => {
      // The library's probe of whether it may block happens in one run only, so it is no step.
      if (!buffers.includes(words.buffer as SharedArrayBuffer) && timeout === 0) return "not-equal";
      const entry = enlist(words, index, expected);
      if (entry === undefined) return "not-equal";
      const due = clock[0]! + timeout;
      do this.turns.block(due); while (waits[entry]! >= 0 && clock[0]! < due);
      const woken = waits[entry]! < 0;
      waits[entry] = -1;
      return woken ? "ok" : "timed-out";
    };
    atomics.waitAsync = (
      words: Int32Array,
      index: number,
      expected: number,
      timeout = Infinity,
    ) => {
      const wait = enlist(words, index, expected);
      if (wait === undefined) return { async: false, value: "not-equal" };
      const value = new Promise((fire) =>
        this.#pending.add({ due: clock[0]! + timeout, wait, fire })
      );
      return { async: true, value };
    };
    atomics.notify = (words: Int32Array, index: number, count = Infinity) => {
      this.turns.step();
      let woken = 0;
      for (let entry = 0; entry < counts[WAITS]! && woken < count; entry++) {
        if (waits[entry] !== address(words, index)) continue;
        waits[entry] = -1;
        if (states[waiters[entry]!] === BLOCKED) states[waiters[entry]!] = READY;
        woken++;
      }
      return woken;
    };
  }
}
