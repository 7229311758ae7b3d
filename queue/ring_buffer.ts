/**
 * A first-in, first-out buffer of fixed capacity that never waits.
 *
 * @module
 */
import { checkOptions, describe } from "../_internal/arguments.ts";
import type { Parts } from "../_internal/carried.ts";
import { Opaque } from "../_internal/opaque.ts";
import { fullError, positionOf, Slots, type TypedStorage } from "./_slots.ts";

const CREATE = "create ring buffer";
const PUSH = "push to ring buffer";

/** Options for {@linkcode RingBuffer}. */
export interface RingBufferOptions {
  /** Whether `push` drops the oldest item when it is full, rather than throw. */
  overwrite?: boolean;
}

/**
 * A first-in, first-out buffer of fixed capacity, for one thread. It never waits, and adding,
 * reading and removing take constant time and allocate nothing.
 *
 * @example
 * ```ts
 * import { RingBuffer } from "@bobbin/kit/queue/ring-buffer";
 * import { assertEquals } from "@std/assert";
 *
 * const recent = new RingBuffer(new Float64Array(3), { overwrite: true });
 * for (const reading of [1.5, 2.5, 3.5, 4.5]) recent.push(reading);
 * assertEquals([...recent], [2.5, 3.5, 4.5]);
 * assertEquals(recent.shift(), 2.5);
 * ```
 */
export class RingBuffer<T> extends Opaque implements Iterable<T> {
  readonly #slots: Slots<T>;
  readonly #overwrite: boolean;
  /** The slot of the oldest item. */
  #head = 0;
  #size = 0;

  /**
   * Creates an empty buffer, with a capacity of up to 2^25 or in a typed array. A value that the
   * typed array would wrap or truncate is then a `RangeError`.
   */
  constructor(storage: number | TypedStorage<T>, options: RingBufferOptions = {}) {
    super();
    checkOptions(CREATE, options);
    const { overwrite = false } = options;
    if (typeof overwrite !== "boolean") {
      throw new TypeError(
        `Cannot ${CREATE}: overwrite must be a boolean, received ${describe(overwrite)}`,
      );
    }
    this.#slots = new Slots(CREATE, storage);
    this.#overwrite = overwrite;
  }

  /** How many items it holds. */
  get size(): number {
    return this.#size;
  }

  /** The most items it holds. */
  get capacity(): number {
    return this.#slots.length;
  }

  /**
   * Adds the newest item. When full it throws a `RangeError`, or with `overwrite`, drops the oldest
   * item and returns it.
   */
  push(item: T): T | undefined {
    if (this.tryPush(item)) return undefined;
    if (!this.#overwrite) throw fullError(PUSH, this.capacity);
    const { items } = this.#slots;
    const oldest = items[this.#head];
    items[this.#head] = item;
    this.#head = this.#slot(1);
    return oldest;
  }

  /** Adds the newest item if there is room. It never overwrites. */
  tryPush(item: T): boolean {
    const slots = this.#slots;
    slots.check(PUSH, item);
    if (this.#size === slots.length) return false;
    slots.items[this.#slot(this.#size++)] = item;
    return true;
  }

  /** Removes and returns the oldest item, or `undefined` if it is empty. */
  shift(): T | undefined {
    if (this.#size === 0) return undefined;
    const item = this.#slots.take(this.#head);
    this.#head = this.#slot(1);
    this.#size--;
    return item;
  }

  /** Removes and returns the newest item, or `undefined` if it is empty. */
  pop(): T | undefined {
    return this.#size === 0 ? undefined : this.#slots.take(this.#slot(--this.#size));
  }

  /** The item at `index`, where 0 is the oldest and -1 the newest, or `undefined` past the ends. */
  at(index: number): T | undefined {
    const position = positionOf("read ring buffer", index, this.#size);
    return position < 0 ? undefined : this.#slots.items[this.#slot(position)];
  }

  /** Removes every item. */
  clear(): void {
    while (this.#size > 0) this.pop();
    this.#head = 0;
  }

  /** The items from oldest to newest, by position, as an array's iterator goes. */
  *[Symbol.iterator](): IterableIterator<T> {
    for (let i = 0; i < this.#size; i++) yield this.#slots.items[this.#slot(i)]!;
  }

  /** @ignore */
  protected override "~parts"(): Parts {
    const state = { ...this.#slots.state(), overwrite: this.#overwrite };
    return { kind: "RingBuffer", state, items: [...this] };
  }

  #slot(position: number): number {
    const slot = this.#head + position;
    return slot < this.#slots.length ? slot : slot - this.#slots.length;
  }
}
