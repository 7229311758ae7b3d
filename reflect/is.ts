/**
 * Patterns for `when`, `overloaded` and `pickByType`. Each is also an ordinary predicate.
 *
 * @example
 * ```ts
 * import { is, when } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const size = when(7)
 *   .case(is.range(1, 9), () => "one digit")
 *   .else(() => "other");
 * assertEquals(size, "one digit");
 * ```
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { testPattern } from "./_pattern.ts";
import type { Matched, Matcher, Pattern } from "./_pattern_types.ts";

/**
 * The wildcard: matches every value.
 *
 * @example
 * ```ts
 * import { is, when } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(when([0, 4]).case([0, is.any], () => true).else(() => false));
 * ```
 */
export function any(_value: unknown): _value is unknown {
  return true;
}

/**
 * Matches a string.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.string("a"));
 * ```
 */
export function string(value: unknown): value is string {
  return typeof value === "string";
}

/**
 * Matches a number.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.number(1.5));
 * ```
 */
export function number(value: unknown): value is number {
  return typeof value === "number";
}

/**
 * Matches a bigint.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.bigint(1n));
 * ```
 */
export function bigint(value: unknown): value is bigint {
  return typeof value === "bigint";
}

/**
 * Matches a boolean.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.boolean(false));
 * ```
 */
export function boolean(value: unknown): value is boolean {
  return typeof value === "boolean";
}

/**
 * Matches a symbol.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.symbol(Symbol.iterator));
 * ```
 */
export function symbol(value: unknown): value is symbol {
  return typeof value === "symbol";
}

/**
 * Matches `null` and `undefined`.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.nullish(null));
 * ```
 */
export function nullish(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

/**
 * Matches a number with no fraction.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assertFalse } from "@std/assert";
 *
 * assertFalse(is.integer(1.5));
 * ```
 */
export const integer: Matcher<"within", number> = Number.isInteger as never;

/** @internal What {@linkcode range} compares with a bound of type `B`. */
type Comparable<B> = B extends string ? string : B extends Date ? Date : number | bigint;

type Bound = number | bigint | string | Date;

function scaleOf(value: unknown): string | undefined {
  if (typeof value === "number" || typeof value === "bigint") return "number";
  return typeof value === "string" ? "string" : value instanceof Date ? "date" : undefined;
}

/**
 * Matches from `min` to `max`, both included: numbers and bigints, strings by code unit, or dates.
 * Nothing is converted, so `"5"` is not in the range from 1 to 9.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.range(1, 9)(9));
 * assert(is.range("a", "f")("c"));
 * ```
 */
export function range<B extends number | bigint | string | Date>(
  min: B,
  max: Comparable<B>,
): Matcher<"within", Comparable<B>> {
  const scale = scaleOf(min);
  const comparable = scale !== undefined && scale === scaleOf(max);
  if (!comparable || !(min <= (max as Bound))) {
    throw new (comparable ? RangeError : TypeError)(
      "Cannot create range: expected ascending bounds of one type, " +
        `received ${describe(min)} and ${describe(max)}`,
    );
  }
  return ((value: Bound) => scaleOf(value) === scale && value >= min && value <= max) as never;
}

/**
 * Matches what a collection holds at that moment: the items of an array or set, the keys of a map,
 * or whatever an object's `has`, `includes` or `contains` accepts.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.memberOf(new Set([11, 13, 17]))(13));
 * ```
 */
export function memberOf<T>(
  collection:
    | readonly T[]
    | { has(value: T): boolean }
    | { includes(value: T): boolean }
    | { contains(value: T): boolean },
): Matcher<"within", T> {
  const methods = collection as Record<string, unknown> | null;
  const holds = typeof methods === "object" &&
    (methods?.has ?? methods?.includes ?? methods?.contains);
  if (typeof holds !== "function") {
    throw new TypeError(`Cannot match: expected a collection, received ${describe(collection)}`);
  }
  return ((value: unknown) => holds.call(collection, value)) as never;
}

/**
 * Matches what `pattern` does not.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.not(is.range(10, 20))(5));
 * ```
 */
export function not<const P extends Pattern>(pattern: P): Matcher<"not", P>;
/** Matches what a predicate over the subject's own type does not. */
export function not<T>(predicate: (value: T) => boolean): (value: T) => boolean;
export function not(pattern: unknown): unknown {
  return (value: unknown) => !testPattern(pattern, value);
}

/**
 * Matches what any of `patterns` does.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.oneOf("sat", "sun")("sun"));
 * ```
 */
export function oneOf<const P extends readonly Pattern[]>(...patterns: P): Matcher<"oneOf", P>;
/** Matches what any of `patterns` does, some of them predicates over the subject's own type. */
export function oneOf<T>(...patterns: Pattern<T>[]): (value: T) => boolean;
export function oneOf(...patterns: unknown[]): unknown {
  return (value: unknown) => patterns.some((pattern) => testPattern(pattern, value));
}

/**
 * Matches what all of `patterns` do. They are tried in order, until one fails.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.allOf(is.integer, is.range(1, 6))(4));
 * ```
 */
export function allOf<const P extends Pattern, Q extends (value: Matched<unknown, P>) => boolean>(
  first: P,
  predicate: Q,
): Matcher<"allOf", [P, Q]>;
/** Matches what all of `patterns` do. */
export function allOf<const P extends readonly Pattern[]>(...patterns: P): Matcher<"allOf", P>;
/** Matches what all of `patterns` do, some of them predicates over the subject's own type. */
export function allOf<T>(...patterns: Pattern<T>[]): (value: T) => boolean;
export function allOf(...patterns: unknown[]): unknown {
  return (value: unknown) => patterns.every((pattern) => testPattern(pattern, value));
}

/**
 * Matches an array of any length whose items all match `item`.
 *
 * @example
 * ```ts
 * import { is } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(is.arrayOf(is.string)(["a", "b"]));
 * ```
 */
export function arrayOf<const P extends Pattern>(
  item: P,
): Matcher<"within", readonly Matched<unknown, P>[]> {
  // findIndex visits holes, which `every` passes over.
  return ((value: unknown) =>
    Array.isArray(value) && value.findIndex((each) => !testPattern(item, each)) < 0) as never;
}
