/**
 * An exact instant, in nanoseconds of Unix time.
 *
 * @module
 */
import { checkDate, describe } from "../_internal/arguments.ts";
import {
  badText,
  checkTimeText,
  divideDown,
  MILLISECOND,
  MINUTE,
  quotient,
  scale,
  SECOND,
  ticks,
} from "./_nanoseconds.ts";
import { Duration, type DurationLike } from "./duration.ts";

/** The range of a `Date`, on either side of 1970. */
const LIMIT = 8_640_000_000_000_000_000_000n;
/**
 * How far the fine clock may stray from the system's, which some browsers blur, before it is set.
 */
const TOLERANCE = 20_000_000n;

/** Unix time less the monotonic clock. */
let origin: bigint | undefined;

/**
 * An instant in whole nanoseconds of Unix time, within the range of a `Date`. It never changes.
 *
 * @example
 * ```ts
 * import { TimePoint } from "@bobbin/kit/sync/time-point";
 * import { assertEquals } from "@std/assert";
 *
 * const start = TimePoint.parse("2001-09-09T03:46:40+02:00");
 * const end = start.add({ nanoseconds: 1 });
 * assertEquals(start.unixSeconds, 1e9);
 * assertEquals(end.toISOString(), "2001-09-09T01:46:40.000000001Z");
 * assertEquals(end.since(start).nanoseconds, 1n);
 * ```
 */
export class TimePoint {
  /** The exact time. It is all that a clone keeps, and {@linkcode TimePoint.from} takes a clone. */
  readonly unixNanoseconds: bigint;

  private constructor(unixNanoseconds: bigint) {
    if (unixNanoseconds > LIMIT || unixNanoseconds < -LIMIT) {
      throw new RangeError(
        `Cannot create time point: ${unixNanoseconds} ns from 1970 is past the range of a Date`,
      );
    }
    this.unixNanoseconds = unixNanoseconds;
    Object.freeze(this);
  }

  /**
   * The present, as finely as the runtime tells it. It follows the system's clock, so it jumps when
   * that is set; a `Stopwatch` does not.
   */
  static now(): TimePoint {
    origin ??= scale("read clock", "timeOrigin", performance.timeOrigin || 0, MILLISECOND);
    // Two readings, so that losing the core in between is not taken for a jump.
    const before = ticks();
    const system = BigInt(Date.now()) * MILLISECOND;
    const after = ticks();
    if (system < origin + before - TOLERANCE || system > origin + after + TOLERANCE) {
      origin = system - after;
    }
    return new TimePoint(origin + after);
  }

  /** The instant of a `Date`, or of a time point or its clone. */
  static from(time: Date | { readonly unixNanoseconds: bigint }): TimePoint {
    const exact = (time as TimePoint | undefined)?.unixNanoseconds;
    if (typeof exact === "bigint") return new TimePoint(exact);
    return new TimePoint(BigInt(checkDate("create time point", "time", time)) * MILLISECOND);
  }

  /** The instant this long after the start of 1970 in UTC, as in `{ seconds: 1e9 }`. */
  static fromUnix(time: DurationLike): TimePoint {
    return new TimePoint(Duration.from(time).nanoseconds);
  }

  /**
   * Reads ISO 8601 with up to nine decimals, as in `"2001-09-09T01:46:40.5Z"`. A time needs `Z` or
   * an offset; a date alone is its midnight in UTC. A day or time that does not exist is refused.
   */
  static parse(text: string): TimePoint {
    return new TimePoint(parseInstant(text));
  }

  /** Negative if `a` is before `b`, positive if after, else 0. It suits `sort`. */
  static compare(a: TimePoint | Date, b: TimePoint | Date): number {
    return Math.sign(Number(TimePoint.from(a).since(b).nanoseconds));
  }

  /** Unix time in seconds, with its fraction. */
  get unixSeconds(): number {
    return quotient(this.unixNanoseconds, SECOND);
  }

  /** Unix time in milliseconds, with its fraction. */
  get unixMilliseconds(): number {
    return quotient(this.unixNanoseconds, MILLISECOND);
  }

  /** The instant this much later. */
  add(duration: DurationLike): TimePoint {
    return new TimePoint(this.unixNanoseconds + Duration.from(duration).nanoseconds);
  }

  /** The instant this much earlier. */
  subtract(duration: DurationLike): TimePoint {
    return new TimePoint(this.unixNanoseconds - Duration.from(duration).nanoseconds);
  }

  /** How long after `earlier` this is. */
  since(earlier: TimePoint | Date): Duration {
    const nanoseconds = this.unixNanoseconds - TimePoint.from(earlier).unixNanoseconds;
    return Duration.from({ nanoseconds });
  }

  /** How long ago this was. */
  elapsed(): Duration {
    return TimePoint.now().since(this);
  }

  /** Whether the instants are the same. */
  equals(other: TimePoint | Date): boolean {
    return TimePoint.compare(this, other) === 0;
  }

  /** The millisecond that this instant falls in. */
  toDate(): Date {
    return new Date(Number(divideDown(this.unixNanoseconds, MILLISECOND)));
  }

  /** ISO 8601 in UTC, always with nine decimals, so that the years 0 to 9999 sort as text. */
  toISOString(): string {
    const rest = this.unixNanoseconds - divideDown(this.unixNanoseconds, MILLISECOND) * MILLISECOND;
    return `${this.toDate().toISOString().slice(0, -1)}${String(rest).padStart(6, "0")}Z`;
  }

  /** The same as {@linkcode TimePoint.toISOString}. */
  toString(): string {
    return this.toISOString();
  }

  /** The same as {@linkcode TimePoint.toISOString}. */
  toJSON(): string {
    return this.toISOString();
  }

  /** Throws, since `b - a` would be `NaN`. */
  valueOf(): never {
    throw new TypeError("Cannot use a TimePoint as a number: use since or TimePoint.compare");
  }
}

function parseInstant(text: string): bigint {
  const action = "parse time point";
  checkTimeText(action, text);
  let at = text.length - text.trimStart().length;
  const take = (pattern: RegExp, expected: string) => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match === null) throw badText(action, text, at, expected);
    at = pattern.lastIndex;
    return match;
  };
  const start = at;
  const [day, ...fields] = take(/(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)/y, "a date, as in 2001-09-09");
  const [year, month, date] = fields.map(Number) as [number, number, number];
  // Date.UTC would read the years 0 to 99 as 1900 to 1999.
  const midnight = new Date(0);
  if (Number.isNaN(midnight.setUTCFullYear(year, month - 1, date))) {
    throw new RangeError(`Cannot ${action}: ${describe(day)} is past the range of a Date`);
  }
  if (midnight.getUTCMonth() !== month - 1) throw badText(action, text, start, "a day that exists");
  let total = BigInt(midnight.getTime()) * MILLISECOND;
  if (text.slice(at).trim() === "") return total;

  const [, hours, minutes, seconds = "0", decimals = ""] = take(
    /[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)?(?![\d:.,])/iy,
    "a time with at most nine decimals, as in T01:46:40.5",
  );
  const [, sign, zoneHours = "0", zoneMinutes = "0"] = take(
    /Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?/iy,
    "Z or an offset, as in +02:00",
  );
  take(/\s*$/y, "the end");
  const zone = (Number(zoneHours) * 60 + Number(zoneMinutes)) * (sign === "-" ? -1 : 1);
  total += BigInt(Number(hours) * 60 + Number(minutes) - zone) * MINUTE;
  return total + BigInt(seconds + decimals.padEnd(9, "0"));
}
