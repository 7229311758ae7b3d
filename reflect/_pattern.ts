import { describe } from "../_internal/arguments.ts";
import { isClass } from "./_is_class.ts";
import { sameValue } from "./_same_value.ts";

/** Whether `value` matches `pattern`. */
export function testPattern(pattern: unknown, value: unknown): boolean {
  if (typeof pattern === "function") return testFunction(pattern as Predicate, value);
  if (typeof pattern !== "object" || pattern === null) return sameValue(pattern, value);
  return Array.isArray(pattern) ? testItems(pattern, value) : testObject(pattern, value);
}

type Predicate = (value: unknown) => unknown;

const WRAPPERS: readonly unknown[] = [String, Number, Boolean, BigInt, Symbol];

function testFunction(pattern: Predicate, value: unknown): boolean {
  if (pattern.prototype !== undefined && isClass(pattern)) {
    if (!WRAPPERS.includes(pattern)) return value instanceof pattern;
    throw new TypeError(
      `Cannot match: no primitive is an instance of ${pattern.name}, ` +
        `use is.${pattern.name.toLowerCase()}`,
    );
  }
  return checkAnswer(pattern(value));
}

/** Returns a predicate's answer. A promise, which is always truthy, must not pass for a yes. */
export function checkAnswer(answer: unknown): boolean {
  if (typeof answer === "boolean") return answer;
  throw new TypeError(`Cannot match: a condition must be a boolean, received ${describe(answer)}`);
}

/** Whether `value` is an array with an item to match each pattern, and no more. */
export function testItems(patterns: readonly unknown[], value: unknown): boolean {
  if (!Array.isArray(value) || value.length !== patterns.length) return false;
  for (let i = 0; i < patterns.length; i++) {
    if (!testPattern(patterns[i], value[i])) return false;
  }
  return true;
}

function testObject(pattern: object, value: unknown): boolean {
  if (pattern.constructor !== Object) {
    // `search` neither reads nor leaves a `lastIndex`, as `test` does under the g flag.
    if (pattern instanceof RegExp) return typeof value === "string" && value.search(pattern) >= 0;
    if (pattern instanceof Date) return value instanceof Date && sameValue(+value, +pattern);
    // An instance may keep its state in private fields, and would then match everything.
    const prototype = Object.getPrototypeOf(pattern);
    if (prototype !== null && Object.getPrototypeOf(prototype) !== null) return pattern === value;
  }
  if (typeof value !== "object" ? typeof value !== "function" : value === null) return false;
  for (const key in pattern) {
    if (!testPattern(pattern[key as never], (value as object)[key as never])) return false;
  }
  return true;
}
