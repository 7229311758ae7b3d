import type { WaitList } from "../sync/_wait_list.ts";

/** What a store's `take` answers when nothing can come out now. */
export const NOTHING: unique symbol = Symbol("nothing");
export type Nothing = typeof NOTHING;

/**
 * Where a queue keeps its items, and in what order. A store never waits and wakes nobody. Each item has
 * a rank, whose meaning is the order's: nothing, a due time or a level.
 */
export interface Store<T, Placement> {
  readonly capacity: number;
  readonly size: number;
  readonly closed: boolean;
  readonly consumers: WaitList;
  readonly producers: WaitList;
  readonly drainers: WaitList;
  /** Checks a push's options and gives the rank. */
  rank(placement: Placement | undefined): number;
  /** The form in which `put` takes an item: for shared memory, a copy made at the time of the call. */
  pack(item: T): unknown;
  /** Adds all of the packed items or none. Answers `false` if they do not fit or it is closed. */
  put(packed: readonly unknown[], rank: number): boolean;
  take(): T | Nothing;
  /** Milliseconds until an item that is not yet due can be taken, if there is one. */
  dueIn(): number | undefined;
  /** Removes every item, due or not, in the order they would have come out. */
  takeAll(): T[];
  close(): void;
}
