/**
 * Chooses a value by the first condition that holds.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { checkAnswer, testPattern } from "./_pattern.ts";
import type { Matched, Pattern, Unmatched } from "./_pattern_types.ts";

export type { Matched, Matcher, Pattern, Unmatched } from "./_pattern_types.ts";

/** @internal A plain result. A function would be called, so it must fit as a handler. */
type NotFunction<U> = U & (U extends (...values: never) => unknown ? never : unknown);

/** A {@linkcode when} under way. `Left` is what no case has covered, and `R` what cases return. */
export interface When<Left, R = never> {
  /** Runs `handler` if the subject matches `pattern` and no earlier case did. */
  case<const P extends Pattern<Left>, U>(
    pattern: P,
    handler: (value: Matched<Left, P>) => U,
  ): When<Unmatched<Left, P>, R | U>;
  /** Gives `result` if the subject matches `pattern` and no earlier case did. */
  case<const P extends Pattern<Left>, const U>(
    pattern: P,
    result: NotFunction<U>,
  ): When<Unmatched<Left, P>, R | U>;
  /** The result of the case that matched, or else of `handler`. */
  else<U>(handler: (value: Left) => U): R | U;
  /** The result of the case that matched, or else `result`. */
  else<const U>(result: NotFunction<U>): R | U;
  /**
   * The result of the case that matched. It compiles only if the cases cover the subject's type,
   * and throws a `TypeError` if none matched all the same.
   */
  exhaustive: [Left] extends [never] ? () => R : { missingCases: Left };
}

/** A {@linkcode when} without a subject. `R` is what its cases return. */
export interface WhenConditions<R = never> {
  /** Runs `handler` if `condition` is the first to hold. A function is called only in its turn. */
  case<U>(condition: boolean | (() => boolean), handler: () => U): WhenConditions<R | U>;
  /** Gives `result` if `condition` is the first to hold. */
  case<const U>(
    condition: boolean | (() => boolean),
    result: NotFunction<U>,
  ): WhenConditions<R | U>;
  /** The result of the case that held, or else of `handler`. */
  else<U>(handler: () => U): R | U;
  /** The result of the case that held, or else `result`. */
  else<const U>(result: NotFunction<U>): R | U;
}

const NO_SUBJECT = Symbol();

/** Never changed, so that a chain can be kept and continued in several ways. */
class Cases {
  readonly #decided: boolean;
  /** The subject until a case has matched, and then that case's result. */
  readonly #value: unknown;

  constructor(decided: boolean, value: unknown) {
    this.#decided = decided;
    this.#value = value;
  }

  case(pattern: unknown, result: unknown): Cases {
    if (arguments.length < 2) throw noResult();
    if (this.#decided) return this;
    const subject = this.#value;
    const holds = subject === NO_SUBJECT
      ? checkAnswer(typeof pattern === "function" ? pattern() : pattern)
      : testPattern(pattern, subject);
    return holds ? new Cases(true, resultFor(subject, result)) : this;
  }

  else(result: unknown): unknown {
    if (arguments.length < 1) throw noResult();
    return this.#decided ? this.#value : resultFor(this.#value, result);
  }

  exhaustive(): unknown {
    if (this.#decided) return this.#value;
    throw new TypeError(`Cannot match: no case covers ${describe(this.#value)}`);
  }
}

function resultFor(subject: unknown, result: unknown): unknown {
  if (typeof result !== "function") return result;
  return subject === NO_SUBJECT ? result() : result(subject);
}

function noResult(): TypeError {
  return new TypeError("Cannot add case: expected a handler or a result, received neither");
}

/**
 * Chooses by the first condition that holds.
 *
 * @example
 * ```ts
 * import { when } from "@bobbin/kit/reflect/when";
 * import { assertEquals } from "@std/assert";
 *
 * const hour = 14;
 * const greeting = when()
 *   .case(hour < 12, "Good morning")
 *   .else("Good day");
 * assertEquals(greeting, "Good day");
 * ```
 */
export function when(): WhenConditions;
/**
 * Chooses by the first pattern that `subject` matches, and narrows its type for the handler. That
 * handler runs at once, and later patterns are not tried. Any value but a function can stand in
 * place of a handler, as its result.
 *
 * @example
 * ```ts
 * import { is, when } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const show = (value: string | number | Date) =>
 *   when(value)
 *     .case(0, "nothing")
 *     .case(is.number, (n) => n.toFixed(1))
 *     .case(Date, (date) => date.toISOString())
 *     .case(is.string, (text) => text.trim())
 *     .exhaustive();
 * assertEquals([show(0), show(2), show(" a ")], ["nothing", "2.0", "a"]);
 * ```
 */
export function when<T extends readonly [unknown, ...unknown[]]>(subject: T): When<T>;
/** Chooses by the first pattern that `subject` matches. */
export function when<T>(subject: T): When<T>;
export function when(subject?: unknown): unknown {
  return new Cases(false, arguments.length === 0 ? NO_SUBJECT : subject);
}
