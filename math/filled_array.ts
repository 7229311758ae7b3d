/**
 * Arrays made at their full size.
 *
 * @module
 */
import { checkInteger } from "../_internal/arguments.ts";

/**
 * Makes an array of `length` items, each the given primitive or what a function returns for its
 * index. An object is refused, since every place would share it: pass a function that makes one.
 *
 * @example
 * ```ts
 * import { filledArray } from "@bobbin/kit/math/filled-array";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(filledArray(3, 0.5), [0.5, 0.5, 0.5]);
 * assertEquals(filledArray(2, (row) => [row]), [[0], [1]]);
 * ```
 */
export function filledArray<T>(
  length: number,
  fill: ((index: number) => T) | (T extends object ? never : T),
): T[] {
  checkInteger("fill array", "length", length, 0, 2 ** 32 - 1);
  if (typeof fill === "object" && fill !== null) {
    throw new TypeError(
      "Cannot fill array: every place would share one object, so pass a function that makes it",
    );
  }
  if (typeof fill !== "function") return new Array(length).fill(fill);
  return Array.from({ length }, (_, index) => (fill as (index: number) => T)(index));
}
