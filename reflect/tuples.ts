/**
 * Picks items out of a tuple by their type.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { testPattern } from "./_pattern.ts";
import type { Matched, Pattern, Unmatched } from "./_pattern_types.ts";

/**
 * @internal The part of `Item` that can match `P`, taking it that unrelated classes share no
 * instance.
 */
type PickCandidate<Item, P> = P extends abstract new (...args: never) => infer Made
  ? Extract<Item, Made> | Extract<Made, Item>
  : Matched<Item, P>;

/** The items of `T` that match `P`: a tuple as far as their types decide it, then an array. */
export type PickedByType<T extends readonly unknown[], P> = T extends readonly [] ? []
  : T extends readonly [infer First, ...infer Rest]
    ? [Unmatched<First, P>] extends [never] ? [First, ...PickedByType<Rest, P>]
    : [PickCandidate<First, P>] extends [never] ? PickedByType<Rest, P>
    : Matched<T[number], P>[]
  : Matched<T[number], P>[];

function matchingIndexes(action: string, tuple: readonly unknown[], pattern: unknown): number[] {
  if (!Array.isArray(tuple)) {
    throw new TypeError(`Cannot ${action}: expected an array, received ${describe(tuple)}`);
  }
  return [...tuple.keys()].filter((index) => testPattern(pattern, tuple[index]));
}

/**
 * Copies the items of a tuple that match a pattern, such as `is.number` or a class, into a tuple
 * whose type the compiler knows.
 *
 * @example
 * ```ts
 * import { is, pickByType } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const numbers: [3, 5] = pickByType([3, "foo", 5, "bar"], is.number);
 * assertEquals(numbers, [3, 5]);
 * ```
 */
export function pickByType<const T extends readonly unknown[], const P extends Pattern<T[number]>>(
  tuple: T,
  pattern: P,
): PickedByType<T, P> {
  return matchingIndexes("pick items", tuple, pattern).map((index) => tuple[index]) as never;
}

/**
 * Like {@linkcode pickByType}, but a view of fixed length: reading and writing its items reads and
 * writes those of `tuple`.
 *
 * @example
 * ```ts
 * import { is, sliceByType } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const row: [number, string, number] = [3, "foo", 5];
 * sliceByType(row, is.number)[1] = 50;
 * assertEquals(row, [3, "foo", 50]);
 * ```
 */
export function sliceByType<T extends unknown[], const P extends Pattern<T[number]>>(
  tuple: T,
  pattern: P,
): PickedByType<T, P> {
  const view: unknown[] = [];
  for (const index of matchingIndexes("slice items", tuple, pattern)) {
    Object.defineProperty(view, view.length, {
      enumerable: true,
      get: () => tuple[index],
      set: (item) => void (tuple[index] = item),
    });
  }
  return Object.freeze(view) as never;
}
