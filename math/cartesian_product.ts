/**
 * Nested loops as one loop.
 *
 * @module
 */
import { checkIterable } from "./_checks.ts";

/**
 * Gives every way to take one item from each source, the last source changing fastest. The first
 * source is read as needed and may be endless. The others are read again for each round, except a
 * one-shot iterator, which is read into an array at the start.
 *
 * @example
 * ```ts
 * import { cartesianProduct, range } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([...cartesianProduct(range(2), "ab")], [[0, "a"], [0, "b"], [1, "a"], [1, "b"]]);
 * ```
 */
export function cartesianProduct<T extends unknown[]>(
  ...sources: { [K in keyof T]: Iterable<T[K]> }
): IterableIterator<T> {
  for (const source of sources) checkIterable("combine", "each source", source);
  const axes = sources.map((source, i) => i > 0 && "next" in Object(source) ? [...source] : source);
  return combine(axes, []) as IterableIterator<T>;
}

/** Returns whether it gave anything, so that an empty axis ends even an endless one before it. */
function* combine(axes: Iterable<unknown>[], chosen: unknown[]): Generator<unknown[], boolean> {
  if (axes.length === 0) {
    yield [];
    return true;
  }
  let any = false;
  for (const item of axes[chosen.length]!) {
    const longer = [...chosen, item];
    if (longer.length === axes.length) yield longer;
    else if (!(yield* combine(axes, longer))) return false;
    any = true;
  }
  return any;
}
