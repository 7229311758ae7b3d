/**
 * The least and greatest items, in one pass. Of equal items the first wins.
 *
 * @module
 */
import { checkDate, checkFunction, checkNumber } from "../_internal/arguments.ts";
import { checkIterable, wrongType } from "./_checks.ts";

/** What `<` can order. Strings compare by UTF-16 code unit, and only with other strings. */
export type OrderKey = number | bigint | string | Date;

/** Refuses what `<` would answer `false` about both ways round. */
function comparable(action: string, key: unknown): number | bigint | string {
  if (typeof key === "string" || typeof key === "bigint") return key;
  if (typeof key === "number") return checkNumber(action, "each key", key);
  if (key instanceof Date) return checkDate(action, "a key", key);
  throw wrongType(action, "each key", "a number, bigint, string or Date", key);
}

function extremes<T>(action: string, items: Iterable<T>, key: (item: T) => unknown) {
  checkIterable(action, "items", items);
  checkFunction(action, "key", key);
  let found: [T, T] | undefined;
  let least: OrderKey = 0, greatest: OrderKey = 0;
  for (const item of items) {
    const value = comparable(action, key(item));
    if (found === undefined) {
      found = [item, item];
      least = greatest = value;
    } else if ((typeof value === "string") !== (typeof least === "string")) {
      throw wrongType(action, "each key", `a ${typeof least} like the first`, value);
    } else if (value < least) {
      found[0] = item;
      least = value;
    } else if (value > greatest) {
      found[1] = item;
      greatest = value;
    }
  }
  return found;
}

/**
 * Returns the first item with the least key, or `undefined` of no items.
 *
 * @example
 * ```ts
 * import { minBy } from "@bobbin/kit/math/min-max";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(minBy(["pear", "fig", "yam"], (word) => word.length), "fig");
 * ```
 */
export function minBy<T>(items: Iterable<T>, key: (item: T) => OrderKey): T | undefined {
  return extremes("find minimum", items, key)?.[0];
}

/**
 * Returns the first item with the greatest key, or `undefined` of no items.
 *
 * @example
 * ```ts
 * import { maxBy } from "@bobbin/kit/math/min-max";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(maxBy(["fig", "pear", "plum"], (word) => word.length), "pear");
 * ```
 */
export function maxBy<T>(items: Iterable<T>, key: (item: T) => OrderKey): T | undefined {
  return extremes("find maximum", items, key)?.[1];
}

/**
 * Returns the least and the greatest item, or `undefined` of no items.
 *
 * @example
 * ```ts
 * import { minMax } from "@bobbin/kit/math/min-max";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(minMax([21, -10, 45, 19]), [-10, 45]);
 * ```
 */
export function minMax<T extends OrderKey>(items: Iterable<T>): [min: T, max: T] | undefined;
/** Returns the first items with the least and the greatest key. */
export function minMax<T>(
  items: Iterable<T>,
  key: (item: T) => OrderKey,
): [min: T, max: T] | undefined;
export function minMax<T>(
  items: Iterable<T>,
  key: (item: T) => unknown = (item) => item,
): [T, T] | undefined {
  return extremes("find minimum and maximum", items, key);
}
