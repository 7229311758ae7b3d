/**
 * Chooses a value by the first condition that holds.
 *
 * @module
 */
import { checkFunction, describe } from "../_internal/arguments.ts";
import { checkAnswer, testPattern } from "./_pattern.ts";
import type { Matched, Pattern, Unmatched } from "./_pattern_types.ts";

export type { Matched, Matcher, Pattern, Unmatched } from "./_pattern_types.ts";

/** A {@linkcode when} under way. `Left` is what no case has covered, and `R` what cases return. */
export interface When<Left, R = never> {
  /** Runs `handler` if the subject matches `pattern` and no earlier case did. */
  case<const P extends Pattern<Left>, U>(
    pattern: P,
    handler: (value: Matched<Left, P>) => U,
  ): When<Unmatched<Left, P>, R | U>;
  /** The result of the case that matched, or else of `handler`. */
  else<U>(handler: (value: Left) => U): R | U;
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
  /** The result of the case that held, or else of `handler`. */
  else<U>(handler: () => U): R | U;
}

type Handler = (value?: unknown) => unknown;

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

  case(pattern: unknown, handler: Handler): Cases {
    if (typeof handler !== "function") checkFunction("add case", "handler", handler);
    if (this.#decided) return this;
    const subject = this.#value;
    if (subject !== NO_SUBJECT) {
      return testPattern(pattern, subject) ? new Cases(true, handler(subject)) : this;
    }
    const holds = checkAnswer(typeof pattern === "function" ? pattern() : pattern);
    return holds ? new Cases(true, handler()) : this;
  }

  else(handler: Handler): unknown {
    if (typeof handler !== "function") checkFunction("add case", "handler", handler);
    if (this.#decided) return this.#value;
    return this.#value === NO_SUBJECT ? handler() : handler(this.#value);
  }

  exhaustive(): unknown {
    if (this.#decided) return this.#value;
    throw new TypeError(`Cannot match: no case covers ${describe(this.#value)}`);
  }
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
 *   .case(hour < 12, () => "Good morning")
 *   .else(() => "Good day");
 * assertEquals(greeting, "Good day");
 * ```
 */
export function when(): WhenConditions;
/**
 * Chooses by the first pattern that `subject` matches, and narrows its type for the handler. That
 * handler runs at once, and later patterns are not tried.
 *
 * @example
 * ```ts
 * import { is, when } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const show = (value: string | number | Date) =>
 *   when(value)
 *     .case(0, () => "nothing")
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
