import { now } from "../../sync/_clock.ts";
import { type Due, timeUntil } from "../../sync/_delay.ts";
import { type DueEntry, DueHeap } from "../../sync/_due_heap.ts";
import { type Cancellable, firstAlarm } from "../../sync/_wall_alarm.ts";

/** An alarm may fire this many milliseconds short of its time, through rounding. */
const ROUNDING = 2e-3;

/** Hands over items as they fall due, equals in the order they came, with one alarm for all. */
export class Timetable<T> {
  readonly #heap = new DueHeap<T>();
  readonly #onDue: (item: T) => void;
  #alarm: Cancellable | undefined;
  /** What the alarm is set for, on each clock. */
  #time = Infinity;
  #wallTime = Infinity;

  /** `onDue` is always called from a timer, in no async context, and must not throw. */
  constructor(onDue: (item: T) => void) {
    this.#onDue = onDue;
  }

  get size(): number {
    return this.#heap.size;
  }

  /** Whether no item will ever be due. */
  get idle(): boolean {
    return this.#heap.firstTime === Infinity && this.#heap.firstWallTime === Infinity;
  }

  add(item: T, due: Due): DueEntry<T> {
    const entry = this.#heap.push(item, due);
    this.#arm();
    return entry;
  }

  remove(entry: DueEntry<T>): void {
    this.#heap.remove(entry);
    this.#arm();
  }

  /** Removes and returns every item, the earliest first. */
  clear(): T[] {
    const items: T[] = [];
    for (let entry; (entry = this.#heap.peek()); this.#heap.remove(entry)) {
      items.push(entry.item.value);
    }
    this.#arm();
    return items;
  }

  #arm(): void {
    const { firstTime, firstWallTime } = this.#heap;
    // An alarm that is too early only finds nothing to do, which costs less than moving it.
    if (firstTime >= this.#time && firstWallTime >= this.#wallTime && !this.idle) return;
    this.#alarm?.cancel();
    this.#time = firstTime;
    this.#wallTime = firstWallTime;
    this.#alarm = firstAlarm(firstTime - now(), firstWallTime, () => this.#fire());
  }

  #fire(): void {
    // Bounded, so that items which add due items cannot keep the event loop from turning.
    for (let left = this.#heap.size; left > 0; left--) {
      const entry = this.#heap.peek();
      if (entry === undefined || timeUntil(entry.item.due) > ROUNDING) break;
      this.#heap.remove(entry);
      this.#onDue(entry.item.value);
    }
    this.#time = this.#wallTime = Infinity;
    this.#arm();
  }
}

/** The first of `last + period`, `last + 2 * period` and so on that is still ahead. */
export function nextBeat(last: number, period: number): number {
  return last + period * Math.max(1, Math.floor((now() - last) / period) + 1);
}
