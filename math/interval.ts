/**
 * The numbers between two ends, each open or closed.
 *
 * @module
 */
import { checkNumber, checkOptions, describe } from "../_internal/arguments.ts";
import { printAs } from "../_internal/inspect.ts";
import { unorderedPrimitive } from "../_internal/unordered.ts";
import { checkIterable } from "./_checks.ts";
import { fraction, interpolate } from "./interpolate.ts";
import { nextValue, prevValue } from "./next_value.ts";

/**
 * Which ends belong to an interval: a square bracket includes its end, and a round one does not.
 */
export type IntervalEnds = "[]" | "[)" | "(]" | "()";

/** The least and the greatest number inside. If there is none, they are out of order or `NaN`. */
function innermost(min: number, max: number, ends: string): [number, number] {
  if (min === max && ends !== "[]") return [NaN, NaN];
  return [ends[0] === "[" ? min : nextValue(min), ends[1] === "]" ? max : prevValue(max)];
}

/**
 * An interval of numbers. It never changes, and is never empty.
 *
 * @example
 * ```ts
 * import { Interval } from "@bobbin/kit/math/interval";
 * import { assertEquals } from "@std/assert";
 *
 * const hours = new Interval(9, 17, { ends: "[)" });
 * assertEquals(hours.contains(17), false);
 * assertEquals(hours.fraction(11), 0.25);
 * assertEquals(`${hours.overlap(new Interval(12, 20))}`, "[12, 17)");
 * ```
 */
export class Interval {
  private static readonly printer: void = /* @__PURE__ */ printAs(
    Interval,
    (it) => `Interval ${it}`,
  );

  /** The lower end, which may be `-Infinity`. */
  readonly min: number;
  /** The upper end, which may be `Infinity`. */
  readonly max: number;
  /** Which ends belong to it. */
  readonly ends: IntervalEnds;
  readonly #least: number;
  readonly #greatest: number;

  /** Creates an interval, closed by default. One that holds no number is a `RangeError`. */
  constructor(min: number, max: number, options: { ends?: IntervalEnds } = {}) {
    const action = "create interval";
    checkOptions(action, options);
    const { ends = "[]" } = options;
    if (!["[]", "[)", "(]", "()"].includes(ends)) {
      throw new RangeError(
        `Cannot ${action}: ends must be "[]", "[)", "(]" or "()", received ${describe(ends)}`,
      );
    }
    this.min = checkNumber(action, "min", min);
    this.max = checkNumber(action, "max", max);
    this.ends = ends;
    [this.#least, this.#greatest] = innermost(min, max, ends);
    if (!(this.#least <= this.#greatest)) {
      throw new RangeError(`Cannot ${action}: ${this} holds no number`);
    }
    Object.freeze(this);
  }

  /** The smallest interval that holds all the numbers and intervals, or `undefined` of none. */
  static envelope(items: Iterable<number | Interval>): Interval | undefined {
    checkIterable("find envelope", "items", items);
    let min = Infinity, max = -Infinity, left = "(", right = ")";
    for (const item of items) {
      const whole = item instanceof Interval;
      const low = whole ? item.min : checkNumber("find envelope", "each item", item);
      const high = whole ? item.max : low;
      const ends = whole ? item.ends : "[]";
      if (low < min || low === min && left === "(") [min, left] = [low, ends[0]!];
      if (high > max || high === max && right === ")") [max, right] = [high, ends[1]!];
    }
    return min > max ? undefined : new Interval(min, max, { ends: left + right as IntervalEnds });
  }

  /** The distance between the ends. */
  get size(): number {
    return this.min === this.max ? 0 : this.max - this.min;
  }

  /** The number halfway between the ends. That of the whole number line is 0. */
  get mid(): number {
    if (this.min === -this.max) return 0;
    const sum = this.min + this.max;
    return Number.isFinite(sum) ? sum / 2 : this.min / 2 + this.max / 2;
  }

  /** Whether a number, or the whole of another interval, is inside. `NaN` is not. */
  contains(item: number | Interval): boolean {
    if (item instanceof Interval) {
      return this.contains(item.#least) && this.contains(item.#greatest);
    }
    if (Number.isNaN(item)) return false;
    return checkNumber("test interval", "value", item) >= this.#least && item <= this.#greatest;
  }

  /** The part that both share, or `undefined` if they share no number. */
  overlap(other: Interval): Interval | undefined {
    if (this.#least > other.#greatest || other.#least > this.#greatest) return undefined;
    const lower = this.min > other.min || this.#least > other.#least ? this : other;
    const upper = this.max < other.max || this.#greatest < other.#greatest ? this : other;
    const ends = lower.ends[0]! + upper.ends[1]! as IntervalEnds;
    return new Interval(lower.min, upper.max, { ends });
  }

  /** The nearest number inside. At an open end, that is the float next to the end. */
  clamp(value: number): number {
    return Math.min(Math.max(checkNumber("clamp", "value", value), this.#least), this.#greatest);
  }

  /** The number a fraction `t` of the way from `min` to `max`, which must be finite. */
  interpolate(t: number): number {
    return interpolate(t, [this.min, this.max]);
  }

  /** How far `value` lies from `min` to `max`, which must be finite. `NaN` if they are equal. */
  fraction(value: number): number {
    return fraction(value, [this.min, this.max]);
  }

  /** Whether both have the same ends, open and closed alike. */
  equals(other: Interval): boolean {
    return this.min === other.min && this.max === other.max && this.ends === other.ends;
  }

  /** Writes it as in mathematics: `[0.1, 2)`. */
  toString(): string {
    return `${this.ends[0]}${this.min}, ${this.max}${this.ends[1]}`;
  }

  /** @ignore */
  [Symbol.toPrimitive](hint: string): unknown {
    return unorderedPrimitive(this, hint);
  }
}
