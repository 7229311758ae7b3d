/**
 * A list of fixed capacity that allocates nothing once it is made.
 *
 * @module
 */
import { checkInteger } from "../_internal/arguments.ts";
import type { Parts } from "../_internal/carried.ts";
import { Opaque } from "../_internal/opaque.ts";
import { fullError, positionOf, Slots, type TypedStorage } from "./_slots.ts";

const PUSH = "push to vector";
const SET = "set item of vector";
const INSERT = "insert into vector";
const RESIZE = "resize vector";

/**
 * A list of fixed capacity, for one thread. Adding, reading and removing allocate nothing. A
 * negative index counts from the end.
 *
 * @example
 * ```ts
 * import { FixedVector } from "@bobbin/kit/queue/fixed-vector";
 * import { assertEquals } from "@std/assert";
 *
 * const memory = new Uint16Array(8);
 * const ports = new FixedVector(memory);
 * ports.push(443);
 * ports.insert(0, 80);
 * assertEquals([...ports], [80, 443]);
 * assertEquals(memory.subarray(0, ports.size), Uint16Array.of(80, 443));
 * ```
 */
export class FixedVector<T> extends Opaque implements Iterable<T> {
  readonly #slots: Slots<T>;
  #size = 0;

  /**
   * Creates an empty vector, with a capacity of up to 2^25 or at the start of a typed array. A
   * value that the typed array would wrap or truncate is then a `RangeError`.
   */
  constructor(storage: number | TypedStorage<T>) {
    super();
    this.#slots = new Slots("create vector", storage);
  }

  /** How many items it holds. */
  get size(): number {
    return this.#size;
  }

  /** The most items it holds. */
  get capacity(): number {
    return this.#slots.length;
  }

  /** Adds an item at the end. Throws a `RangeError` if it is full. */
  push(item: T): void {
    if (!this.tryPush(item)) throw fullError(PUSH, this.capacity);
  }

  /** Adds an item at the end if there is room. */
  tryPush(item: T): boolean {
    this.#slots.check(PUSH, item);
    if (this.#size === this.capacity) return false;
    this.#slots.items[this.#size++] = item;
    return true;
  }

  /** Removes and returns the last item, or `undefined` if it is empty. */
  pop(): T | undefined {
    return this.#size === 0 ? undefined : this.#slots.take(--this.#size);
  }

  /** The item at `index`, or `undefined` past the ends. */
  at(index: number): T | undefined {
    const position = positionOf("read vector", index, this.#size);
    return position < 0 ? undefined : this.#slots.items[position];
  }

  /** Replaces the item at `index`. Throws a `RangeError` if there is none. */
  set(index: number, item: T): void {
    const position = this.#existing(SET, index);
    this.#slots.check(SET, item);
    this.#slots.items[position] = item;
  }

  /** Adds an item before the one at `index`, or at the end if `index` is the size. */
  insert(index: number, item: T): void {
    const position = index === this.#size ? index : this.#existing(INSERT, index);
    this.#slots.check(INSERT, item);
    if (this.#size === this.capacity) throw fullError(INSERT, this.capacity);
    const { items } = this.#slots;
    for (let i = this.#size++; i > position; i--) items[i] = items[i - 1]!;
    items[position] = item;
  }

  /** Removes and returns the item at `index`, and closes the gap. */
  removeAt(index: number): T {
    const position = this.#existing("remove from vector", index);
    const { items } = this.#slots;
    const item = items[position]!;
    for (let i = position + 1; i < this.#size; i++) items[i - 1] = items[i]!;
    this.pop();
    return item;
  }

  /** Drops items from the end, or adds `fill` there, until it holds `size`. */
  resize(size: number, fill: T): void {
    checkInteger(RESIZE, "size", size, 0, this.capacity);
    if (size > this.#size) this.#slots.check(RESIZE, fill);
    while (this.#size < size) this.#slots.items[this.#size++] = fill;
    while (this.#size > size) this.pop();
  }

  /** Removes every item. */
  clear(): void {
    while (this.#size > 0) this.pop();
  }

  /** The items from first to last. */
  *[Symbol.iterator](): IterableIterator<T> {
    for (let i = 0; i < this.#size; i++) yield this.#slots.items[i]!;
  }

  /** @ignore */
  protected override "~parts"(): Parts {
    return { kind: "FixedVector", state: this.#slots.state(), items: [...this] };
  }

  #existing(action: string, index: number): number {
    const position = positionOf(action, index, this.#size);
    if (position >= 0) return position;
    throw new RangeError(`Cannot ${action}: index ${index} is outside its ${this.#size} items`);
  }
}
