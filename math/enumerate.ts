/**
 * Items with their indexes, for any iterable.
 *
 * @module
 */
import { checkIterable, checkSafeInteger } from "./_checks.ts";

/**
 * Pairs each item with a count that begins at `start`. It reads one item at a time.
 *
 * @example
 * ```ts
 * import { enumerate } from "@bobbin/kit/math/enumerate";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([...enumerate(new Set(["a", "b"]), 1)], [[1, "a"], [2, "b"]]);
 * ```
 */
export function enumerate<T>(
  items: Iterable<T>,
  start: number = 0,
): IterableIterator<[index: number, item: T]> {
  checkIterable("enumerate", "items", items);
  return count(items, checkSafeInteger("enumerate", "start", start));
}

function* count<T>(items: Iterable<T>, index: number): Generator<[number, T]> {
  for (const item of items) yield [index++, item];
}
