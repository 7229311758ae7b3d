// The order of a shared delay queue: a list in the order pushed, which is the truth, and over the
// same records a pairing heap by due time. Unlike a binary heap it needs no array that must grow.

import { now } from "../sync/_alarm.ts";
import { type DelayOptions, dueTime } from "../sync/_delay.ts";
import { PUSH } from "./_base_queue.ts";
import { FifoOrder, NEXT, NONE, type Order } from "./_shared_order.ts";

// The control words: LATEST (a double), ROOT, PUSHED, then the list's.
const ROOT = 2;
const PUSHED = 3;
const LIST = 4;
/** The control words of a {@linkcode DelayOrder}. */
export const DELAY_WORDS = 6;

// The header, after NEXT and LENGTH.
const PREVIOUS = 2;
const CHILD = 3;
const SIBLING = 4;
const TURN = 5; // breaks ties
const DUE = 6; // the halves of a double

export class DelayOrder implements Order<DelayOptions> {
  readonly header = 8;
  readonly unsettled = false;
  dueIn: number | undefined = undefined;
  readonly #control: Int32Array;
  readonly #list: FifoOrder;
  /**
   * The latest time at which any thread pushed. Clocks differ a little between threads, and an item
   * that was due for its producer must be due for every consumer.
   */
  readonly #latest: Float64Array;
  /** Turns this thread's clock into the one that all share. */
  readonly #origin = performance.timeOrigin;
  readonly #double = new Float64Array(1);
  readonly #halves = new Int32Array(this.#double.buffer);

  constructor(control: Int32Array) {
    this.#control = control;
    this.#list = new FifoOrder(control.subarray(LIST));
    this.#latest = new Float64Array(control.buffer, control.byteOffset, 1);
  }

  rank(placement: DelayOptions | undefined): number {
    return this.#origin + dueTime(PUSH, placement);
  }

  add(heap: Int32Array, records: readonly number[], due: number): void {
    this.#latest[0] = Math.max(this.#latest[0]!, this.#origin + now());
    this.#double[0] = due;
    for (const record of records) {
      heap[record + TURN] = this.#control[PUSHED]!++;
      heap[record + DUE] = this.#halves[0]!;
      heap[record + DUE + 1] = this.#halves[1]!;
    }
    const previous = this.#list.last;
    this.#list.add(heap, records);
    this.#index(heap, records, previous);
  }

  remove(heap: Int32Array, early: boolean): number {
    const root = this.#control[ROOT]!;
    this.dueIn = undefined;
    if (root === NONE) return NONE;
    const due = this.#due(heap, root);
    if (!early && due > this.#latest[0]! && (this.dueIn = due - (this.#origin + now())) > 0) {
      return NONE;
    }
    const previous = heap[root + PREVIOUS]!;
    const next = heap[root + NEXT]!;
    this.#list.removeAfter(heap, previous);
    if (next !== NONE) heap[next + PREVIOUS] = previous;
    this.#control[ROOT] = this.#meldAll(heap, heap[root + CHILD]!);
    return root;
  }

  rebuild(heap: Int32Array): number[] {
    const records = this.#list.rebuild(heap);
    this.#control[ROOT] = NONE;
    this.#index(heap, records, NONE);
    return records;
  }

  /** Enters records, which follow `previous` in the list, in the tree. */
  #index(heap: Int32Array, records: readonly number[], previous: number): void {
    for (const record of records) {
      heap[record + PREVIOUS] = previous;
      heap[record + CHILD] = NONE;
      this.#control[ROOT] = this.#meld(heap, this.#control[ROOT]!, record);
      previous = record;
    }
  }

  /** Joins two trees. The SIBLING of a root means nothing. */
  #meld(heap: Int32Array, a: number, b: number): number {
    if (a === NONE || b === NONE) return a === NONE ? b : a;
    const dueA = this.#due(heap, a);
    const dueB = this.#due(heap, b);
    const aFirst = dueA === dueB ? ((heap[a + TURN]! - heap[b + TURN]!) | 0) < 0 : dueA < dueB;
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
