import { type TimeEntry, TimeHeap } from "../_internal/time_heap.ts";
import { type Due, wallClockOffset } from "./_delay.ts";

/** An item's place in a {@linkcode DueHeap}. */
export type DueEntry<T> = TimeEntry<{ readonly value: T; readonly due: Due }>;

/**
 * Items by due time, equals in the order they came. Each clock has a heap of its own, because
 * setting the wall clock changes the order between the two kinds, but not within either.
 */
export class DueHeap<T> {
  readonly #monotonic = new TimeHeap<DueEntry<T>["item"]>();
  readonly #wall = new TimeHeap<DueEntry<T>["item"]>();
  #pushed = 0;

  get size(): number {
    return this.#monotonic.size + this.#wall.size;
  }

  /** When the first item on the monotonic clock is due, or `Infinity`. */
  get firstTime(): number {
    return this.#monotonic.peek()?.due ?? Infinity;
  }

  /** When the first item on the wall clock is due, or `Infinity`. */
  get firstWallTime(): number {
    return this.#wall.peek()?.due ?? Infinity;
  }

  /** The item that is due first, as the clocks stand now. */
  peek(): DueEntry<T> | undefined {
    const monotonic = this.#monotonic.peek();
    const wall = this.#wall.peek();
    if (monotonic === undefined || wall === undefined) return monotonic ?? wall;
    const lead = monotonic.due - (wall.due + wallClockOffset()) || monotonic.order - wall.order;
    return lead < 0 ? monotonic : wall;
  }

  push(value: T, due: Due): DueEntry<T> {
    // Measuring now keeps an item that is due now ahead of every later one without a delay.
    if (due.onWallClock) wallClockOffset();
    return this.#heapFor(due).push({ value, due }, due.time, this.#pushed++);
  }

  /** Removes an entry; one that has already left is ignored. */
  remove(entry: DueEntry<T>): void {
    this.#heapFor(entry.item.due).remove(entry);
  }

  /** A copy of the items, earliest first. */
  toArray(): T[] {
    const offset = wallClockOffset();
    const timeOf = ({ time, onWallClock }: Due) => onWallClock ? time + offset : time;
    return [...this.#monotonic.toArray(), ...this.#wall.toArray()]
      .sort((a, b) => timeOf(a.due) - timeOf(b.due) || 0)
      .map(({ value }) => value);
  }

  #heapFor(due: Due): TimeHeap<DueEntry<T>["item"]> {
    return due.onWallClock ? this.#wall : this.#monotonic;
  }
}
