/**
 * Lets a fixed number of threads or promises go on together, round after round.
 *
 * @module
 */
import { checkInteger } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import {
  adopt,
  handleOf,
  SHARED,
  type SharedHandle,
  sharedWords,
  THREAD_STOPPED,
} from "../_internal/shared.ts";
import { checkCanBlock } from "./_park.ts";
import { type Operation, PENDING, WaitList } from "./_wait_list.ts";
import {
  checkWait,
  checkWaitSync,
  type SyncWaitOptions,
  type WaitOptions,
} from "./_wait_options.ts";

const SIGNAL = 0; // the wait list's word
const STATE = 1; // the arrivals in the low bits, and the round in all the rest
const PARTIES = 2; // never changes

const MAX_PARTIES = 2 ** 24;
const ACTION = "wait at barrier";

/**
 * A meeting point that lets a fixed number of parties go on together, round after round.
 *
 * A party that gives up takes its arrival back. The barrier is not broken by that: the others wait
 * on until the number is complete. What each wrote before arriving is visible to all afterwards.
 *
 * @example
 * ```ts
 * import { Barrier } from "@bobbin/kit/sync/barrier";
 * import { assertEquals } from "@std/assert";
 *
 * const barrier = new Barrier(3);
 * const leaders = await Promise.all([barrier.wait(), barrier.wait(), barrier.wait()]);
 * assertEquals(leaders, [false, false, true]);
 * ```
 */
export class Barrier extends Opaque {
  readonly #words: Int32Array<SharedArrayBuffer>;
  readonly #waiters: WaitList;
  /** Selects the arrivals from the state. */
  readonly #mask: number;

  /** Creates a barrier for this many parties, from 1 to 2^24. */
  constructor(parties: number) {
    super();
    checkInteger("create barrier", "parties", parties, 1, MAX_PARTIES);
    this.#words = sharedWords("Barrier", PARTIES + 1, (words) => words[PARTIES] = parties);
    this.#waiters = new WaitList(this.#words, SIGNAL);
    this.#mask = -1 >>> Math.clz32(this.parties);
  }

  /** Opens, in this thread, the barrier that `handle` stands for. */
  static from(handle: SharedHandle<"Barrier">): Barrier {
    return adopt("Barrier", handle, () => new Barrier(1));
  }

  /** Plain data for {@linkcode Barrier.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"Barrier"> {
    return handleOf("Barrier", this.#words.buffer);
  }

  /** How many parties make a round. */
  get parties(): number {
    return this.#words[PARTIES]!;
  }

  /** How many have arrived in this round, at this instant. */
  get waiting(): number {
    return Atomics.load(this.#words, STATE) & this.#mask;
  }

  /** Arrives, and waits for the rest. Answers `true` to one party a round: the last to arrive. */
  async wait(options?: WaitOptions): Promise<boolean> {
    checkWait(ACTION, options);
    const operation = this.#arrive();
    return operation === undefined || await this.#waiters.wait(operation, options);
  }

  /** The blocking form of {@linkcode Barrier.wait}. */
  waitSync(options?: SyncWaitOptions): boolean {
    checkCanBlock(ACTION);
    checkWaitSync(ACTION, options);
    const operation = this.#arrive();
    return operation === undefined || this.#waiters.waitSync(operation, options);
  }

  /** Arrives only if that completes the round, and answers whether it did. */
  tryWait(): boolean {
    for (;;) {
      const state = Atomics.load(this.#words, STATE);
      if ((state & this.#mask) !== this.parties - 1) return false;
      if (!this.#change(state, (state | this.#mask) + 1)) continue;
      this.#waiters.wake();
      return true;
    }
  }

  /** Answers what is left to wait for, or nothing to the party that completed the round. */
  #arrive(): Operation<boolean> | undefined {
    while (!this.tryWait()) {
      const state = Atomics.load(this.#words, STATE);
      if ((state & this.#mask) < this.parties - 1 && this.#change(state, state + 1)) {
        return this.#untilAfter(state & ~this.#mask);
      }
    }
  }

  #untilAfter(round: number): Operation<boolean> {
    const over = (state: number) => (state & ~this.#mask) !== round;
    return {
      action: ACTION,
      attempt: () => over(Atomics.load(this.#words, STATE)) ? false : PENDING,
      giveUp: () => {
        for (;;) {
          const state = Atomics.load(this.#words, STATE);
          // The others have counted on this party and gone on, so it must go on too.
          if (over(state)) return false;
          if (this.#change(state, state - 1)) return PENDING;
        }
      },
    };
  }

  #change(from: number, to: number): boolean {
    return Atomics.compareExchange(this.#words, STATE, from, to) === from;
  }

  /** @ignore */
  get [SHARED](): true {
    return true;
  }

  /** @ignore */
  [THREAD_STOPPED](): void {
    this.#waiters.wakeAfterCrash();
  }
}
