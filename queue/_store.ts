import type { Due } from "../sync/_delay.ts";
import type { WaitList } from "../sync/_wait_list.ts";

/** What an order places an item by: a due time, a level, or 0 if it needs nothing. */
export type Rank = Due | number;

/**
 * Where a queue keeps its items, and in what order. A store never waits and wakes nobody.
 */
export interface Store<T, Placement> {
  readonly capacity: number;
  readonly size: number;
  readonly closed: boolean;
  readonly aborted: boolean;
  readonly consumers: WaitList;
  readonly producers: WaitList;
  readonly drainers: WaitList;
  /** Checks a push's options and gives the rank. */
  rank(placement: Placement | undefined): Rank;
  /**
   * The form in which `put` takes an item: for shared memory, a copy made at the time of the call.
   */
  pack(item: T): unknown;
  /** Throws if the packed items would not fit even when it is empty, their number aside. */
  checkFit?(packed: readonly unknown[]): void;
  /**
   * Adds all of the packed items or none. Answers `false` if they do not fit or it is closed. A
   * caller that is `waiting` will come back, so the store does not sit out another thread's turn.
   */
  put(packed: readonly unknown[], rank: Rank, waiting: boolean): boolean;
  /** Removes up to `max` of the items that are ready. */
  take(max: number, waiting: boolean): T[];
  /** After a `put` or `take` that did nothing: in how many milliseconds it may work unprompted. */
  readonly retryIn: number | undefined;
  /** Likewise: the Unix time at which it may work unprompted. */
  readonly retryAt: number | undefined;
  /** Removes every item, due or not, in the order they would have come out. */
  takeAll(): T[];
  /** Every item, left in place, for printing. A shared store would have to lock and decode them. */
  peekAll?(): T[];
  close(): void;
  /** Closes it, and records that this was an abort. */
  abort(): void;
}
