/**
 * An exact length of time, in nanoseconds.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { formatDuration, formatIsoDuration, parseDuration } from "./_duration_text.ts";
import {
  DAY,
  divideRounded,
  fractionOf,
  HOUR,
  MILLISECOND,
  MINUTE,
  quotient,
  scale,
  SECOND,
} from "./_nanoseconds.ts";

/** The units of a {@linkcode Duration}. A day is 24 hours. */
export type DurationUnit =
  | "days"
  | "hours"
  | "minutes"
  | "seconds"
  | "milliseconds"
  | "microseconds"
  | "nanoseconds";

/** Amounts that add up to a {@linkcode Duration}, or a duration itself. */
export type DurationLike = { readonly [Unit in DurationUnit]?: number | bigint };

const UNITS: Record<DurationUnit, bigint> = {
  days: DAY,
  hours: HOUR,
  minutes: MINUTE,
  seconds: SECOND,
  milliseconds: MILLISECOND,
  microseconds: 1000n,
  nanoseconds: 1n,
};

/**
 * A length of time in whole nanoseconds, of any size and either sign. It never changes. Where a
 * result falls between two nanoseconds, it is the nearer.
 *
 * @example
 * ```ts
 * import { Duration } from "@bobbin/kit/sync/duration";
 * import { assertEquals } from "@std/assert";
 *
 * const lap = Duration.from({ minutes: 1, seconds: 30.5 });
 * assertEquals(lap.milliseconds, 90_500);
 * assertEquals(lap.multiply(2).toString(), "3m 1s");
 * assertEquals(Duration.parse("PT1M30.5S"), lap);
 * ```
 */
export class Duration {
  /**
   * The exact length. It is all that a clone keeps, and {@linkcode Duration.from} takes a clone.
   */
  readonly nanoseconds: bigint;

  private constructor(nanoseconds: bigint) {
    this.nanoseconds = nanoseconds;
    Object.freeze(this);
  }

  /**
   * The sum of the amounts, which may be fractions or negative. An unknown unit is a `TypeError`.
   */
  static from(amounts: DurationLike): Duration {
    if (amounts instanceof Duration) return amounts;
    const action = "create duration";
    const isObject = typeof amounts === "object" && amounts !== null;
    const entries = isObject ? Object.entries(amounts).filter(([, n]) => n !== undefined) : [];
    if (entries.length === 0) {
      throw new TypeError(
        `Cannot ${action}: expected amounts such as { seconds: 1 }, received ${describe(amounts)}`,
      );
    }
    let total = 0n;
    for (const [unit, amount] of entries) {
      total += scale(action, unit, amount, sizeOf(action, unit));
    }
    return new Duration(total);
  }

  /**
   * Reads `"1h 30m"` and `"1.5ms"` (units `d`, `h`, `m`, `s`, `ms`, `us` or `µs`, `ns`), or ISO
   * 8601's `"PT1H30M"` without years and months, of up to 256 characters.
   */
  static parse(text: string): Duration {
    return new Duration(parseDuration(text));
  }

  /** Negative if `a` is less than `b`, positive if greater, else 0. It suits `sort`. */
  static compare(a: DurationLike, b: DurationLike): number {
    return Math.sign(Number(Duration.from(a).subtract(b).nanoseconds));
  }

  /** The length in seconds, with its fraction. */
  get seconds(): number {
    return this.total("seconds");
  }

  /** The length in milliseconds, with its fraction. */
  get milliseconds(): number {
    return this.total("milliseconds");
  }

  /** The length in microseconds, with its fraction. */
  get microseconds(): number {
    return this.total("microseconds");
  }

  /** The length in `unit`, with its fraction. */
  total(unit: DurationUnit): number {
    return quotient(this.nanoseconds, sizeOf("convert duration", unit));
  }

  /** The sum. */
  add(other: DurationLike): Duration {
    return new Duration(this.nanoseconds + Duration.from(other).nanoseconds);
  }

  /** The difference. */
  subtract(other: DurationLike): Duration {
    return new Duration(this.nanoseconds - Duration.from(other).nanoseconds);
  }

  /** This length `factor` times. */
  multiply(factor: number | bigint): Duration {
    return new Duration(scale("multiply duration", "factor", factor, this.nanoseconds));
  }

  /** One of `divisor` equal parts. Zero is a `RangeError`. */
  divide(divisor: number | bigint): Duration {
    const [numerator, denominator] = fractionOf("divide duration", "divisor", divisor);
    if (numerator === 0n) throw new RangeError("Cannot divide duration: divisor must not be 0");
    return new Duration(divideRounded(this.nanoseconds * denominator, numerator));
  }

  /** This length without its sign. */
  abs(): Duration {
    return this.nanoseconds < 0n ? new Duration(-this.nanoseconds) : this;
  }

  /** The nearest whole number of `unit`, halves away from zero. */
  round(unit: DurationUnit): Duration {
    const size = sizeOf("round duration", unit);
    return new Duration(divideRounded(this.nanoseconds, size) * size);
  }

  /** Whether the lengths are the same. */
  equals(other: DurationLike): boolean {
    return Duration.compare(this, other) === 0;
  }

  /** The exact length for people, as in `"1h 30m 0.5s"` or `"250µs"`. */
  toString(): string {
    return formatDuration(this.nanoseconds);
  }

  /** The exact length in ISO 8601, as in `"PT1H30M0.5S"`. */
  toISOString(): string {
    return formatIsoDuration(this.nanoseconds);
  }

  /** The same as {@linkcode Duration.toISOString}. */
  toJSON(): string {
    return this.toISOString();
  }

  /** Throws, since `a < b` would compare text and `setTimeout(f, a)` would not wait. */
  valueOf(): never {
    throw new TypeError("Cannot use a Duration as a number: use milliseconds or Duration.compare");
  }
}

function sizeOf(action: string, unit: string): bigint {
  if (Object.hasOwn(UNITS, unit)) return UNITS[unit as DurationUnit];
  const units = Object.keys(UNITS).join(", ");
  throw new TypeError(`Cannot ${action}: unit must be one of ${units}, received ${describe(unit)}`);
}
