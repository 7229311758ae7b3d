/**
 * Slices and reversals of an array that copy nothing.
 *
 * @module
 */
import { checkInteger } from "../_internal/arguments.ts";
import { printAs } from "../_internal/inspect.ts";
import { checkArrayLike, resolveIndex } from "./_checks.ts";
import { Opaque } from "../_internal/opaque.ts";

/**
 * A window on an array or typed array. Reads and writes go to the array itself. The window keeps
 * its size: reaching a place that the array has since lost is a `RangeError`.
 *
 * @example
 * ```ts
 * import { ArrayView } from "@bobbin/kit/math/array-view";
 * import { assertEquals } from "@std/assert";
 *
 * const numbers = [1, 2, 3, 4, 5];
 * const view = new ArrayView(numbers).slice(1, -1).reversed();
 * assertEquals([...view], [4, 3, 2]);
 * view.set(0, 40);
 * assertEquals(numbers, [1, 2, 3, 40, 5]);
 * ```
 */
export class ArrayView<T> extends Opaque implements Iterable<T> {
  private static readonly ownPrinter: void = /* @__PURE__ */ printAs(
    ArrayView,
    (view) => [...view],
  );

  readonly #array: ArrayLike<T>;
  /** Item `i` of the view is item `#first + i * #direction` of the array. */
  #first = 0;
  #direction = 1;
  #length: number;

  /** Views all of `array`. */
  constructor(array: ArrayLike<T>) {
    super();
    if (array instanceof ArrayView) {
      this.#array = array.#array;
      this.#first = array.#first;
      this.#direction = array.#direction;
    } else this.#array = array;
    this.#length = checkArrayLike("create view", "array", array);
  }

  /** How many items are in view. */
  get length(): number {
    return this.#length;
  }

  /** The item at `index`, counting from the end if negative, or `undefined` outside the view. */
  at(index: number): T | undefined {
    const place = resolveIndex("read view", index, this.#length);
    return place < 0 ? undefined : this.#array[this.#locate(place)];
  }

  /** Replaces the item at `index`, counting from the end if negative. */
  set(index: number, item: T): void {
    const place = resolveIndex("write to view", index, this.#length);
    if (place < 0) {
      throw new RangeError(`Cannot write to view: index ${index} is outside ${this.#length} items`);
    }
    (this.#array as T[])[this.#locate(place)] = item;
  }

  /** Views a part. Negative places count from the end; one outside the view is a `RangeError`. */
  slice(start: number = 0, end: number = this.#length): ArrayView<T> {
    const length = this.#length;
    const from = checkInteger("slice view", "start", start, -length, length) +
      (start < 0 ? length : 0);
    const to = checkInteger("slice view", "end", end, -length, length) + (end < 0 ? length : 0);
    if (from > to) throw new RangeError(`Cannot slice view: start ${start} is after end ${end}`);
    return this.#derive(from, to - from, 1);
  }

  /** Views the same items, last first. */
  reversed(): ArrayView<T> {
    return this.#derive(this.#length - 1, this.#length, -1);
  }

  /** Gives the items in view, in order. */
  *[Symbol.iterator](): IterableIterator<T> {
    for (let i = 0; i < this.#length; i++) yield this.#array[this.#locate(i)]!;
  }

  /** Copies the items into an array, for `JSON.stringify`. */
  toJSON(): T[] {
    return [...this];
  }

  #derive(from: number, length: number, direction: number): ArrayView<T> {
    const view = new ArrayView(this.#array);
    view.#first = this.#first + from * this.#direction;
    view.#direction = this.#direction * direction;
    view.#length = length;
    return view;
  }

  #locate(place: number): number {
    const index = this.#first + place * this.#direction;
    if (index < this.#array.length) return index;
    throw new RangeError(`Cannot use view: its array has shrunk to ${this.#array.length} items`);
  }
}
