import { Deque } from "../_internal/deque.ts";
import { type Levels, nextLevel } from "../_internal/levels.ts";
import { now } from "../sync/_clock.ts";
import { type DelayOptions, type Due, dueOf, timeUntil } from "../sync/_delay.ts";
import { DueHeap } from "../sync/_due_heap.ts";
import { WaitList } from "../sync/_wait_list.ts";
import { PUSH } from "./_base_queue.ts";
import type { Rank, Store } from "./_store.ts";

const NOTHING: unique symbol = Symbol("nothing");
type Nothing = typeof NOTHING;

/** Holds any value, as it is, for one thread. Each subclass is an order. */
abstract class LocalStore<T, Placement> implements Store<T, Placement> {
  readonly capacity: number;
  size = 0;
  closed = false;
  aborted = false;
  retryIn: number | undefined = undefined;
  retryAt: number | undefined = undefined;
  readonly consumers = new WaitList();
  readonly producers = new WaitList();
  readonly drainers = new WaitList();

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  abstract rank(placement: Placement | undefined): Rank;
  abstract peekAll(): T[];
  protected abstract insert(item: T, rank: Rank): void;
  /** Removes the next item; with `early`, even one that is not due. */
  protected abstract remove(early: boolean): T | Nothing;

  pack(item: T): unknown {
    return item;
  }

  put(items: readonly unknown[], rank: Rank): boolean {
    this.retryIn = undefined;
    if (this.closed || this.size + items.length > this.capacity) return false;
    for (const item of items) this.insert(item as T, rank);
    this.size += items.length;
    return true;
  }

  take(max: number): T[] {
    this.retryIn = this.retryAt = undefined;
    const items: T[] = [];
    do {
      const item = this.remove(false);
      if (item === NOTHING) break;
      items.push(item);
    } while (--this.size > 0 && items.length < max);
    return items;
  }

  takeAll(): T[] {
    const items: T[] = [];
    for (; this.size > 0; this.size--) items.push(this.remove(true) as T);
    return items;
  }

  close(): void {
    this.closed = true;
  }

  abort(): void {
    this.closed = this.aborted = true;
  }
}

export class FifoStore<T> extends LocalStore<T, unknown> {
  readonly #items = new Deque<T>();

  rank(): number {
    return 0;
  }

  protected insert(item: T): void {
    this.#items.push(item);
  }

  protected remove(): T | Nothing {
    return this.#items.size === 0 ? NOTHING : this.#items.shift() as T;
  }

  peekAll(): T[] {
    return this.#items.toArray();
  }
}

export class DelayStore<T> extends LocalStore<T, DelayOptions> {
  readonly #items = new DueHeap<T>();

  rank(placement: DelayOptions | undefined): Due {
    return dueOf(PUSH, placement);
  }

  protected insert(item: T, due: Due): void {
    this.#items.push(item, due);
  }

  protected remove(early: boolean): T | Nothing {
    const first = this.#items.peek();
    if (first === undefined) return NOTHING;
    if (!early && timeUntil(first.item.due) > 0) {
      this.retryIn = this.#items.firstTime - now();
      this.retryAt = this.#items.firstWallTime;
      return NOTHING;
    }
    this.#items.remove(first);
    return first.item.value;
  }

  peekAll(): T[] {
    return this.#items.toArray();
  }
}

export class PriorityStore<T> extends LocalStore<T, { priority?: string }> {
  readonly #levels: Levels;
  readonly #items: Deque<T>[];
  readonly #sizes: Int32Array;
  readonly #counters: Int32Array;

  constructor(capacity: number, levels: Levels) {
    super(capacity);
    this.#levels = levels;
    this.#items = levels.names.map(() => new Deque());
    this.#sizes = new Int32Array(levels.names.length);
    this.#counters = new Int32Array(levels.names.length);
  }

  rank(placement: { priority?: string } | undefined): number {
    return this.#levels.indexOf(PUSH, placement?.priority);
  }

  protected insert(item: T, level: number): void {
    this.#items[level]!.push(item);
    this.#sizes[level]!++;
  }

  protected remove(): T | Nothing {
    const level = nextLevel(this.#levels.ratios, this.#counters, this.#sizes);
    if (level < 0) return NOTHING;
    this.#sizes[level]!--;
    return this.#items[level]!.shift() as T;
  }

  peekAll(): T[] {
    return this.#items.flatMap((level) => level.toArray());
  }
}
