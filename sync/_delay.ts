import { checkDate, checkNumber } from "../_internal/arguments.ts";
import { now } from "./_alarm.ts";

/** When something becomes due: give one of the two, or neither for now. */
export interface DelayOptions {
  /** After this many milliseconds. Any length works, and `Infinity` is never due. */
  delay?: number;
  /** At this time. A time in the past is due now. */
  at?: Date;
}

/** Checks the options, and gives the milliseconds from now, which are negative for a time past. */
export function delayOf(action: string, options: DelayOptions | undefined): number {
  if (options?.at === undefined) return checkNumber(action, "delay", options?.delay ?? 0);
  if (options.delay !== undefined) {
    throw new TypeError(`Cannot ${action}: give delay or at, not both`);
  }
  return checkDate(action, "at", options.at) - Date.now();
}

/** The clock of `now` less the wall clock. */
let offset = NaN;

/** Checks the options, and gives the due time on the clock of {@linkcode now}. */
export function dueTime(action: string, options: DelayOptions | undefined): number {
  const delay = delayOf(action, options);
  if (options?.at === undefined) return now() + delay;
  // The wall clock counts whole milliseconds, so a fresh offset for each call would shuffle items
  // with equal dates. It is kept until the clocks really part. Reading the wall clock first errs
  // late.
  const fresh = -Date.now() + now();
  if (!(fresh - offset < 2 && offset - fresh < 50)) offset = fresh;
  return options.at.getTime() + offset;
}
