// Choosing who runs next. Each checked thread does this itself, so a step without a switch is
// cheap.

import * as at from "./board.ts";
import type { Scenario } from "./scenario.ts";

/**
 * The simulated milliseconds that one step takes: many, so that patience runs out, unless it spins.
 */
const TICK = 1 / 8;
const SPIN_TICK = 1 / 512;
/** A random schedule leaves the running thread at one step in this many. */
const SWITCH_ODDS = 6;

/** Thrown through a thread's code to end its part in a run. */
export const UNWIND = Symbol("unwind");

export class Turns {
  readonly #board: at.Board;
  readonly #me: number;
  readonly #scenario: Scenario;
  #run = 0;
  /** Whether this thread's part in the run is over, though its code may still be unwinding. */
  over = true;

  constructor(board: at.Board, me: number, scenario: Scenario) {
    this.#board = board;
    this.#me = me;
    this.#scenario = scenario;
  }

  /** Waits for this thread's first turn in a new run. Answers `false` when there will be none. */
  begin(): boolean {
    const board = this.#board;
    if (board.counts[at.RUN] === this.#run || this.#run === 0) board.take(this.#me);
    this.#run = board.counts[at.RUN]!;
    this.over = false;
    return this.#run > 0;
  }

  /** Comes before each atomic operation. */
  step(): void {
    if (this.over) throw UNWIND;
    this.#handOver(this.#choose());
  }

  /** Lets others run until one wakes this thread, or the simulated clock reaches `deadline`. */
  block(deadline: number): void {
    this.#board.states[this.#me] = at.BLOCKED;
    this.#board.deadlines[this.#me] = deadline;
    this.step();
  }

  /** Ends this thread's part, or with a `failure` the whole run, and waits for the next run. */
  end(failure?: string): void {
    if (this.over) return;
    this.over = true;
    const board = this.#board;
    board.states[this.#me] = at.DONE;
    if (failure !== undefined) board.failure = failure;
    board.pass(failure === undefined ? this.#choose() : at.CHECKER);
    board.take(this.#me);
  }

  #handOver(next: number): void {
    if (next === this.#me) return;
    const board = this.#board;
    if (next === -1) this.end();
    else {
      board.pass(next);
      board.take(this.#me);
      this.over = board.counts[at.RUN] !== this.#run;
    }
    if (this.over) throw UNWIND;
  }

  /** A thread, the checker if the run is over, or -1 to stop this thread by force. */
  #choose(): number {
    const board = this.#board;
    const { counts, states, deadlines, clock } = board;
    const { threads, impatient, mortal, spins } = this.#scenario;
    let ready = 0;
    let hasty = 0;
    let earliest = -1;
    for (let thread = 0; thread < threads.length; thread++) {
      if (states[thread] === at.READY) ready |= 1 << thread;
      if (states[thread] !== at.BLOCKED || deadlines[thread] === Infinity) continue;
      if (impatient?.includes(thread)) hasty |= 1 << thread;
      if (earliest < 0 || deadlines[thread]! < deadlines[earliest]!) earliest = thread;
    }
    const running = states[this.#me] === at.READY;
    const free = running ? 1 << this.#me : ready || (earliest < 0 ? 0 : 1 << earliest);
    if (free === 0) return at.CHECKER;
    const dying = running && mortal?.includes(this.#me) ? 1 << at.KILL : 0;
    const possible = free | ready | hasty | dying;
    const step = counts[at.STEPS]!;
    if (step === at.MAX_STEPS) return this.#fail(`livelock: no end after ${step} steps`);
    const choice = step < counts[at.FORCED]! ? board.chosen[step]! : this.#pick(free, possible);
    if (!(possible & 1 << choice)) return this.#fail("the scenario is not deterministic");
    board.chosen[step] = choice;
    board.possible[step] = possible;
    board.free[step] = free;
    counts[at.STEPS]!++;
    clock[0]! += spins ? SPIN_TICK : TICK;
    if (choice === at.KILL) return -1;
    if (states[choice] === at.BLOCKED) clock[0] = Math.max(clock[0]!, deadlines[choice]!);
    states[choice] = at.READY;
    return choice;
  }

  #pick(free: number, possible: number): number {
    if (this.#board.counts[at.SEED] === 0) return 31 - Math.clz32(free & -free);
    const among = this.#random(SWITCH_ODDS) === 0 ? possible : free;
    for (;;) {
      const choice = this.#random(at.KILL + 1);
      if (among & 1 << choice) return choice;
    }
  }

  #random(below: number): number {
    let seed = this.#board.counts[at.SEED]!;
    seed ^= seed << 13;
    seed ^= seed >>> 17;
    this.#board.counts[at.SEED] = seed ^= seed << 5;
    return Math.floor((Math.imul(seed, 0x9e3779b1) >>> 0) / 2 ** 32 * below);
  }

  #fail(text: string): number {
    this.#board.failure = text;
    return at.CHECKER;
  }
}
