/**
 * Lets any thread wait until a count of unfinished work reaches zero.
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

// Word 0 is the wait list's. Words 2 and 3 are one 64-bit state: the count in its low half, and in
// its high half how often the count has come down to zero. Were those changed one after the other,
// a waiter of the next round could take the end of this round for its own.
const WORDS = 4;
const STATE_BYTE = 8;

const MAX_COUNT = 2 ** 31 - 1;
const ACTION = "wait for group";

/**
 * A count of unfinished work that any thread can wait on.
 *
 * When the count reaches zero, everyone who is waiting goes on, even if more is added straight
 * away. What was written before `done` is visible after `wait`.
 *
 * @example
 * ```ts
 * import { WaitGroup } from "@bobbin/kit/sync/wait-group";
 * import { assertEquals } from "@std/assert";
 *
 * const group = new WaitGroup();
 * group.add(2);
 * setTimeout(() => group.done());
 * setTimeout(() => group.done());
 * await group.wait({ timeout: 5000 });
 * assertEquals(group.count, 0);
 * ```
 */
export class WaitGroup extends Opaque {
  readonly #state: BigInt64Array<SharedArrayBuffer>;
  readonly #waiters: WaitList;

  /** Creates a group with this much to wait for, from 0 to 2^31 - 1. */
  constructor(count: number = 0) {
    super();
    checkInteger("create wait group", "count", count, 0, MAX_COUNT);
    const words = sharedWords("WaitGroup", WORDS);
    this.#state = new BigInt64Array(words.buffer, STATE_BYTE, 1);
    this.#waiters = new WaitList(words);
    if (count > 0) this.add(count);
  }

  /** Opens, in this thread, the group that `handle` stands for. */
  static from(handle: SharedHandle<"WaitGroup">): WaitGroup {
    return adopt("WaitGroup", handle, () => new WaitGroup());
  }

  /** Plain data for {@linkcode WaitGroup.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"WaitGroup"> {
    return handleOf("WaitGroup", this.#state.buffer);
  }

  /** How much is unfinished at this instant. */
  get count(): number {
    return countOf(Atomics.load(this.#state, 0));
  }

  /**
   * Adds to the count, or takes from it. Going below zero is a `RangeError`, and changes nothing.
   */
  add(amount: number = 1): void {
    checkInteger("change wait group", "amount", amount, -MAX_COUNT, MAX_COUNT);
    while (amount !== 0) {
      const state = Atomics.load(this.#state, 0);
      const count = countOf(state) + amount;
      if (count < 0 || count > MAX_COUNT) {
        const bound = count < 0 ? "below zero" : `above ${MAX_COUNT}`;
        throw new RangeError(`Cannot change wait group: the count would be ${count}, ${bound}`);
      }
      const next = state + BigInt(count === 0 ? amount + 2 ** 32 : amount);
      if (Atomics.compareExchange(this.#state, 0, state, next) !== state) continue;
      if (count === 0) this.#waiters.wake();
      return;
    }
  }

  /** Takes one from the count. */
  done(): void {
    this.add(-1);
  }

  /** Waits until the count is zero. Giving up changes nothing. */
  async wait(options?: WaitOptions): Promise<void> {
    checkWait(ACTION, options);
    await this.#waiters.wait(this.#operation(), options);
  }

  /** Blocks until the count is zero. Giving up changes nothing. */
  waitSync(options?: SyncWaitOptions): void {
    checkCanBlock(ACTION);
    checkWaitSync(ACTION, options);
    this.#waiters.waitSync(this.#operation(), options);
  }

  /** Answers whether the count is zero. */
  tryWait(): boolean {
    return this.count === 0;
  }

  #operation(): Operation<void> {
    const start = Atomics.load(this.#state, 0);
    const attempt = () =>
      countOf(start) === 0 || Atomics.load(this.#state, 0) >> 32n !== start >> 32n
        ? undefined
        : PENDING;
    return { action: ACTION, attempt, giveUp: attempt };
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

function countOf(state: bigint): number {
  return Number(BigInt.asUintN(32, state));
}
