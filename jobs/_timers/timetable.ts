import { type TimeEntry, TimeHeap } from "../../_internal/time_heap.ts";
import { Alarm, now } from "../../sync/_alarm.ts";

/** Hands over items as they fall due, equals in the order they came, with one timer for all. */
export class Timetable<T> {
  readonly #heap = new TimeHeap<T>();
  readonly #onDue: (item: T) => void;
  #alarm: Alarm | undefined;
  /** What the alarm is set for. */
  #due = Infinity;

  /** `onDue` is always called from a timer, and must not throw. */
  constructor(onDue: (item: T) => void) {
    this.#onDue = onDue;
  }

  get size(): number {
    return this.#heap.size;
  }

  /** When the first item is due, on the clock of `now`; `Infinity` if none ever is. */
  get next(): number {
    return this.#heap.peek()?.due ?? Infinity;
  }

  add(item: T, due: number): TimeEntry<T> {
    const entry = this.#heap.push(item, due);
    this.#arm();
    return entry;
  }

  remove(entry: TimeEntry<T>): void {
    this.#heap.remove(entry);
    this.#arm();
  }

  /** Removes and returns every item, the earliest first. */
  clear(): T[] {
    const items: T[] = [];
    for (let entry; (entry = this.#heap.peek()); this.#heap.remove(entry)) items.push(entry.item);
    this.#arm();
    return items;
  }

  #arm(): void {
    // An alarm that is too early only finds nothing to do, which costs less than moving it.
    if (this.next >= this.#due && this.next !== Infinity) return;
    this.#alarm?.cancel();
    this.#due = this.next;
    this.#alarm = new Alarm(this.#due - now(), () => this.#fire());
  }

  #fire(): void {
    const time = Math.max(now(), this.#due);
    // Bounded, so that items which add due items cannot keep the event loop from turning.
    for (let left = this.#heap.size; left > 0 && this.next <= time; left--) {
      const entry = this.#heap.peek()!;
      this.#heap.remove(entry);
      this.#onDue(entry.item);
    }
    this.#due = Infinity;
    this.#arm();
  }
}

/** The first of `last + period`, `last + 2 * period` and so on that is still ahead. */
export function nextBeat(last: number, period: number): number {
  return last + period * Math.max(1, Math.floor((now() - last) / period) + 1);
}
