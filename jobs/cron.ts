/**
 * Times by a cron pattern, for an engine's `schedules` and for `TaskScheduler`.
 *
 * @module
 */

import { Cron } from "croner";
import { checkDate, checkOptions, describe } from "../_internal/arguments.ts";
import { warnOfUnknownOptions } from "../_internal/warnings.ts";
import type { Recurrence } from "./_timers/recurrence.ts";

export type { Recurrence };

/** Options for {@linkcode cron}. */
export interface CronOptions {
  /** An IANA zone, such as `"Europe/Paris"`. The default is the machine's. */
  timeZone?: string;
}

const ACTION = "read cron pattern";

/**
 * The times that a cron pattern names: minute, hour, day of the month, month and day of the week,
 * with an optional second before them and year after those six; or a name such as `@daily`.
 *
 * When the clocks change, a fixed time of day runs once: right after the gap if it is skipped, and
 * the first time if it is repeated. A pattern with `*` or a step in its time follows real time, so
 * it runs through the repeated hour. A bad pattern is a `SyntaxError`; an unknown zone, or a date
 * that never comes, is a `RangeError`.
 *
 * @example
 * ```ts
 * import { cron } from "@bobbin/kit/jobs/cron";
 * import { assertEquals } from "@std/assert";
 *
 * const nightly = cron("0 3 * * *", { timeZone: "Europe/Paris" });
 * assertEquals(nightly.next(new Date("2030-01-01T12:00Z")), new Date("2030-01-02T02:00Z"));
 * ```
 */
export function cron(pattern: string, options?: CronOptions): Recurrence {
  if (typeof pattern !== "string") {
    throw new TypeError(`Cannot ${ACTION}: it must be a string, received ${describe(pattern)}`);
  }
  checkOptions(ACTION, options);
  warnOfUnknownOptions("cron", options, ["timeZone"], { tz: "timeZone" });
  const { timeZone } = options ?? {};
  if (timeZone !== undefined) checkZone(timeZone);
  const rule = parse(pattern, timeZone);
  if (rule.nextRun() === null) {
    throw new RangeError(`Cannot ${ACTION} ${describe(pattern)}: it names no time to come`);
  }
  const words = pattern.trim().split(/\s+/).join(" ") + (timeZone ? ` (${timeZone})` : "");
  const times = {
    next: (after: Date) =>
      rule.nextRun(new Date(checkDate("find next time", "after", after))) ?? undefined,
    toString: () => words,
  };
  return times;
}

function checkZone(timeZone: string): void {
  try {
    new Intl.DateTimeFormat("en", { timeZone });
  } catch {
    throw new RangeError(
      `Cannot ${ACTION}: timeZone must be an IANA zone, received ${describe(timeZone)}`,
    );
  }
}

function parse(pattern: string, timezone: string | undefined): Cron {
  try {
    // croner would take such a text as one date, and guess at forms that are not ISO 8601.
    if (pattern.includes(":")) throw new Error("a time of day is written as in 30 14 * * *");
    return new Cron(pattern, { timezone, fixedTimeRule: "no-wildcard" });
  } catch (cause) {
    const why = (cause as Error).message.replace(/^CronPattern: /, "").replace(/\.$/, "");
    throw new SyntaxError(`Cannot ${ACTION} ${describe(pattern)}: ${why}`, { cause });
  }
}
