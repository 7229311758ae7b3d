import { checkDate, checkMilliseconds } from "../_internal/arguments.ts";
import { isClockFaked, now } from "./_clock.ts";
import type { Duration } from "./duration.ts";
import type { TimePoint } from "./time_point.ts";

/** When something becomes due: give one of the two, or neither for now. */
export interface DelayOptions {
  /**
   * After this many milliseconds, whatever happens to the wall clock. Any length works, and
   * `Infinity` is never due.
   */
  delay?: number | Duration;
  /** When the wall clock shows this time. A time in the past is due now. */
  at?: Date | TimePoint;
}

/** When something is due. */
export interface Due {
  /** Unix milliseconds if `onWallClock`, and otherwise a reading of {@linkcode now}. */
  readonly time: number;
  readonly onWallClock: boolean;
}

/** Checks the options, and gives the milliseconds from now, which are negative for a time past. */
export function delayOf(action: string, options: DelayOptions | undefined): number {
  if (options?.at === undefined) return checkMilliseconds(action, "delay", options?.delay ?? 0);
  return timeUntil(dueOf(action, options));
}

/** Checks the options, and gives the time on the clock that they mean. */
export function dueOf(action: string, options: DelayOptions | undefined): Due {
  if (options?.at === undefined) {
    return { time: now() + delayOf(action, options), onWallClock: false };
  }
  if (options.delay !== undefined) {
    throw new TypeError(`Cannot ${action}: give delay or at, not both`);
  }
  return { time: checkDate(action, "at", options.at), onWallClock: true };
}

/** The milliseconds until `due`, which are negative once it is past. */
export function timeUntil({ time, onWallClock }: Due): number {
  return time - (onWallClock ? Date.now() : now());
}

let offset = NaN;

/**
 * What to add to a Unix time to compare it with readings of {@linkcode now}.
 *
 * The wall clock counts whole milliseconds, so each measurement is up to one too high, and using a
 * fresh one each time would shuffle items that are due close together. The lowest is kept until the
 * clocks really part.
 */
export function wallClockOffset(): number {
  const fresh = -Date.now() + now();
  // Under a fake clock both readings are of that clock, so the measurement is exact.
  if (isClockFaked()) return fresh;
  if (!(fresh >= offset && fresh - offset < 2)) offset = fresh;
  return offset;
}
