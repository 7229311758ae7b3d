// The order of a shared delay queue: a list in the order pushed, which is the truth, and over the
// same records two pairing heaps by due time. Unlike a binary heap, a pairing heap needs no array
// that must grow. One holds the items with a delay, on the queue's clock, and one those with an
// `at`, on the wall clock: setting that changes the order between the two, but not within either.

import { type DelayOptions, type Due, dueOf, wallClockOffset } from "../sync/_delay.ts";
import { PUSH } from "./_base_queue.ts";
import { CLOCK_WORDS, SharedClock } from "./_shared_clock.ts";
import { FIFO_WORDS, FifoOrder, NEXT, NONE, type Order } from "./_shared_order.ts";

// The control words, after the clock's. The root of the wall clock's heap follows ROOT.
const ROOT = CLOCK_WORDS;
const WALL_ROOT = ROOT + 1;
const PUSHED = WALL_ROOT + 1; // counts pushed items by twos
const LIST = PUSHED + 1;
/** The control words of a {@linkcode DelayOrder}. */
export const DELAY_WORDS = LIST + FIFO_WORDS;

// The header, after NEXT and LENGTH.
const PREVIOUS = 2;
const CHILD = 3;
const SIBLING = 4;
const TURN = 5; // PUSHED at its push, which breaks ties, plus 1 if it is on the wall clock
const DUE = 6; // the halves of a double

export class DelayOrder implements Order<DelayOptions> {
  readonly header = 8;
  readonly needsEmptyRemove = false;
  dueIn: number | undefined = undefined;
  dueAt: number | undefined = undefined;
  readonly #control: Int32Array;
  readonly #list: FifoOrder;
  readonly #clock: SharedClock;
  readonly #double = new Float64Array(1);
  readonly #halves = new Int32Array(this.#double.buffer);

  constructor(control: Int32Array) {
    this.#control = control;
    this.#list = new FifoOrder(control.subarray(LIST));
    this.#clock = new SharedClock(control);
  }

  beforeSharing(): void {
    this.#clock.read();
  }

  rank(placement: DelayOptions | undefined): Due {
    return dueOf(PUSH, placement);
  }

  add(heap: Int32Array, records: readonly number[], { time, onWallClock }: Due): void {
    this.#clock.markPush();
    // As in `DueHeap`: an item that is due now must stay ahead of later ones without a delay.
    if (onWallClock) wallClockOffset();
    this.#double[0] = onWallClock ? time : time + this.#clock.offset;
    for (const record of records) {
      heap[record + TURN] = (this.#control[PUSHED]! += 2) | Number(onWallClock);
      heap[record + DUE] = this.#halves[0]!;
      heap[record + DUE + 1] = this.#halves[1]!;
    }
    const previous = this.#list.last;
    this.#list.add(heap, records);
    this.#index(heap, records, previous);
  }

  remove(heap: Int32Array, early: boolean): number {
    const root = this.#earliest(heap, early);
    if (root === NONE) return NONE;
    const previous = heap[root + PREVIOUS]!;
    const next = heap[root + NEXT]!;
    this.#list.removeAfter(heap, previous);
    if (next !== NONE) heap[next + PREVIOUS] = previous;
    this.#control[rootWordOf(heap, root)] = this.#meldAll(heap, heap[root + CHILD]!);
    return root;
  }

  rebuild(heap: Int32Array): number[] {
    const records = this.#list.rebuild(heap);
    this.#control[ROOT] = this.#control[WALL_ROOT] = NONE;
    this.#index(heap, records, NONE);
    return records;
  }

  /** The record that is due first. Unless `early`, gives NONE if it is not due, and notes when. */
  #earliest(heap: Int32Array, early: boolean): number {
    const delayed = this.#control[ROOT]!;
    const dated = this.#control[WALL_ROOT]!;
    const due = delayed === NONE ? Infinity : this.#due(heap, delayed);
    const dueAt = dated === NONE ? Infinity : this.#due(heap, dated);
    const time = delayed === NONE ? 0 : this.#clock.read();
    let first = delayed === NONE ? dated : delayed;
    if (delayed !== NONE && dated !== NONE) {
      const datedDue = dueAt + wallClockOffset() + this.#clock.offset;
      if (!goesFirst(heap, delayed, due, dated, datedDue)) first = dated;
    }
    const isDue = early || (first === dated ? dueAt <= Date.now() : due <= time);
    this.dueIn = isDue ? undefined : due - time;
    this.dueAt = isDue ? undefined : dueAt;
    return isDue ? first : NONE;
  }

  /** Enters records, which follow `previous` in the list, in their heaps. */
  #index(heap: Int32Array, records: readonly number[], previous: number): void {
    for (const record of records) {
      heap[record + PREVIOUS] = previous;
      heap[record + CHILD] = NONE;
      const rootWord = rootWordOf(heap, record);
      this.#control[rootWord] = this.#meld(heap, this.#control[rootWord]!, record);
      previous = record;
    }
  }

  /** Joins two trees. The SIBLING of a root means nothing. */
  #meld(heap: Int32Array, a: number, b: number): number {
    if (a === NONE || b === NONE) return a === NONE ? b : a;
    const aFirst = goesFirst(heap, a, this.#due(heap, a), b, this.#due(heap, b));
    const parent = aFirst ? a : b;
    const child = aFirst ? b : a;
    heap[child + SIBLING] = heap[parent + CHILD]!;
    heap[parent + CHILD] = child;
    return parent;
  }

  /** Joins siblings in pairs, then the pairs from last to first: amortised logarithmic time. */
  #meldAll(heap: Int32Array, first: number): number {
    let pairs = NONE;
    while (first !== NONE) {
      const second = heap[first + SIBLING]!;
      const rest = second === NONE ? NONE : heap[second + SIBLING]!;
      const pair = this.#meld(heap, first, second);
      heap[pair + SIBLING] = pairs;
      pairs = pair;
      first = rest;
    }
    let root = NONE;
    while (pairs !== NONE) {
      const rest = heap[pairs + SIBLING]!;
      root = this.#meld(heap, root, pairs);
      pairs = rest;
    }
    return root;
  }

  #due(heap: Int32Array, record: number): number {
    this.#halves[0] = heap[record + DUE]!;
    this.#halves[1] = heap[record + DUE + 1]!;
    return this.#double[0]!;
  }
}

/** The control word that holds the root of a record's heap. */
function rootWordOf(heap: Int32Array, record: number): number {
  return ROOT + (heap[record + TURN]! & 1);
}

/** Whether record `a` comes out before `b`. The count of turns wraps, hence the subtraction. */
function goesFirst(heap: Int32Array, a: number, dueA: number, b: number, dueB: number): boolean {
  return dueA === dueB ? ((heap[a + TURN]! - heap[b + TURN]!) | 0) < 0 : dueA < dueB;
}
