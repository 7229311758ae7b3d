/**
 * Folds items into one value as they arrive.
 *
 * @module
 */
import { checkFunction } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";

/**
 * A running fold: `Array.prototype.reduce` for items that arrive one at a time.
 *
 * @example
 * ```ts
 * import { Aggregate } from "@bobbin/kit/sync/aggregate";
 * import { assertEquals } from "@std/assert";
 *
 * const letters = new Aggregate((total: number, word: string) => total + word.length, 0);
 * letters.add("warp");
 * letters.addAll(["and", "weft"]);
 * assertEquals([letters.value, letters.count], [11, 3]);
 * ```
 */
export class Aggregate<Value, Item = Value> extends Opaque {
  readonly #fold: (value: Value, item: Item) => Value;
  #value: Value;
  #count = 0;

  /** Creates a fold that starts from `initial`. */
  constructor(fold: (value: Value, item: Item) => Value, initial: Value) {
    super();
    checkFunction("create aggregate", "fold", fold);
    this.#fold = fold;
    this.#value = initial;
  }

  /** The fold of the items so far. */
  get value(): Value {
    return this.#value;
  }

  /** How many items have been folded in. */
  get count(): number {
    return this.#count;
  }

  /** Folds in one item, and returns the new value. If the fold throws, the item does not count. */
  add(item: Item): Value {
    this.#value = this.#fold(this.#value, item);
    this.#count++;
    return this.#value;
  }

  /** Folds in each item, and returns the new value. */
  addAll(items: Iterable<Item>): Value {
    for (const item of items) this.add(item);
    return this.#value;
  }

  /**
   * Starts again from `initial`, and returns the value so far. The first initial value is not used
   * again, since a fold may have changed it in place.
   */
  reset(initial: Value): Value {
    const value = this.#value;
    this.#value = initial;
    this.#count = 0;
    return value;
  }
}
