// The orders of a shared queue. An item is a record in the heap: a header, then its message.
//
// The truth about what is queued is a few lists, linked by NEXT, and each change to them is one
// write. All else (tails, sizes, the tree of due times) follows from the lists, and `rebuild` works
// it out again after a thread has stopped halfway. The caller holds the queue's lock.

import { type Levels, nextLevel } from "../_internal/levels.ts";
import { PUSH } from "./_base_queue.ts";
import type { Rank } from "./_store.ts";

/** Stands for no record. None can be at index 0, where the heap keeps its own words. */
export const NONE = 0;

// Every header starts with these.
export const NEXT = 0;
export const LENGTH = 1; // of the message

export interface Order<Placement> {
  /** The words of a record before its message. */
  readonly header: number;
  /** Whether a `remove` from an empty queue would reset any state. Needs no lock. */
  readonly needsEmptyRemove: boolean;
  /** After a `remove` that gave nothing: the milliseconds until a record with a delay is due. */
  readonly dueIn?: number | undefined;
  /** Likewise: the Unix time at which a record with an `at` is due. */
  readonly dueAt?: number | undefined;
  /** Called when the queue's handle is read, since another thread may be about to open it. */
  beforeSharing?(): void;
  rank(placement: Placement | undefined): Rank;
  /** Adds one or more records, all at once. */
  add(heap: Int32Array, records: readonly number[], rank: Rank): void;
  /** Removes the next record; with `early`, even one that is not due. */
  remove(heap: Int32Array, early: boolean): number;
  /** Works out all derived state again from the lists, and gives every record. */
  rebuild(heap: Int32Array): number[];
}

const FIRST = 0;
const LAST = 1;
/** The control words of a {@linkcode FifoOrder}. */
export const FIFO_WORDS = 2;

export class FifoOrder implements Order<unknown> {
  readonly header = 2;
  readonly needsEmptyRemove = false;
  readonly #ends: Int32Array;

  constructor(control: Int32Array) {
    this.#ends = control;
  }

  get last(): number {
    return this.#ends[LAST]!;
  }

  rank(): number {
    return 0;
  }

  add(heap: Int32Array, records: readonly number[]): void {
    const ends = this.#ends;
    let first = NONE;
    for (let i = records.length - 1; i >= 0; i--) {
      heap[records[i]! + NEXT] = first;
      first = records[i]!;
    }
    if (ends[LAST] === NONE) ends[FIRST] = first;
    else heap[ends[LAST]! + NEXT] = first;
    ends[LAST] = records[records.length - 1]!;
  }

  remove(heap: Int32Array): number {
    return this.removeAfter(heap, NONE);
  }

  /** Removes the record that follows `previous`, or the first. */
  removeAfter(heap: Int32Array, previous: number): number {
    const ends = this.#ends;
    const record = previous === NONE ? ends[FIRST]! : heap[previous + NEXT]!;
    if (record === NONE) return NONE;
    if (previous === NONE) ends[FIRST] = heap[record + NEXT]!;
    else heap[previous + NEXT] = heap[record + NEXT]!;
    if (ends[LAST] === record) ends[LAST] = previous;
    return record;
  }

  rebuild(heap: Int32Array): number[] {
    const records: number[] = [];
    for (let at = this.#ends[FIRST]!; at !== NONE; at = heap[at + NEXT]!) records.push(at);
    this.#ends[LAST] = records.at(-1) ?? NONE;
    return records;
  }
}

/** The control words of a {@linkcode PriorityOrder}, for each level: a size, a counter, a list. */
export const LEVEL_WORDS = 4;

export class PriorityOrder implements Order<{ priority?: string }> {
  readonly header = 2;
  readonly #levels: Levels;
  readonly #sizes: Int32Array;
  readonly #counters: Int32Array;
  readonly #lists: FifoOrder[];

  constructor(control: Int32Array, levels: Levels) {
    const count = levels.names.length;
    this.#levels = levels;
    this.#sizes = control.subarray(0, count);
    this.#counters = control.subarray(count, count * 2);
    this.#lists = levels.names.map((_, level) =>
      new FifoOrder(control.subarray(count * 2 + level * FIFO_WORDS))
    );
  }

  get needsEmptyRemove(): boolean {
    return this.#counters.some((counter) => counter !== 0);
  }

  rank(placement: { priority?: string } | undefined): number {
    return this.#levels.indexOf(PUSH, placement?.priority);
  }

  add(heap: Int32Array, records: readonly number[], level: number): void {
    this.#lists[level]!.add(heap, records);
    this.#sizes[level]! += records.length;
  }

  remove(heap: Int32Array): number {
    const level = nextLevel(this.#levels.ratios, this.#counters, this.#sizes);
    if (level < 0) return NONE;
    this.#sizes[level]!--;
    return this.#lists[level]!.remove(heap);
  }

  rebuild(heap: Int32Array): number[] {
    return this.#lists.flatMap((list, level) => {
      const records = list.rebuild(heap);
      this.#sizes[level] = records.length;
      return records;
    });
  }
}
