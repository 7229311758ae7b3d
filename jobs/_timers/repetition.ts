import { checkDate, checkMilliseconds, describe } from "../../_internal/arguments.ts";
import { now } from "../../sync/_clock.ts";
import { type Due, timeUntil } from "../../sync/_delay.ts";
import type { Recurrence } from "./recurrence.ts";
import { nextBeat } from "./timetable.ts";

/** How a task repeats: with a period in milliseconds, or at a recurrence's times. */
export type Repetition = number | Recurrence;

/** Checks the `every` option. */
export function checkRepetition(action: string, every: unknown): Repetition {
  if (typeof (every as Recurrence | null)?.next === "function") return every as Recurrence;
  if (typeof every === "string") {
    throw new TypeError(
      `Cannot ${action}: every must be a number, a Duration or a rule such as cron() from ` +
        `@bobbin/kit/jobs/cron gives, received ${describe(every)}`,
    );
  }
  const period = checkMilliseconds(action, "every", every);
  if (period > 0) return period;
  throw new RangeError(`Cannot ${action}: every must be positive, received ${period}`);
}

/** When a task first runs if it is given no other start. A recurrence with no time is refused. */
export function firstDue(action: string, repetition: Repetition): Due {
  if (typeof repetition === "number") return { time: now() + repetition, onWallClock: false };
  const due = nextTimeOf(action, repetition, Date.now());
  if (due !== undefined) return due;
  throw new RangeError(`Cannot ${action}: every names no time that is still to come`);
}

/**
 * When to run after the run that was due at `last`, or `undefined` if never. Times that have passed
 * are skipped.
 */
export function nextDue(action: string, repetition: Repetition, last: Due): Due | undefined {
  if (typeof repetition === "number") {
    // Only the first run can be on the wall clock. A period is monotonic, like a delay.
    const beat = last.onWallClock ? now() + Math.min(0, timeUntil(last)) : last.time;
    return { time: nextBeat(beat, repetition), onWallClock: false };
  }
  // Never from before the last run's time, so that a clock that is set back repeats no run.
  const after = Math.max(Date.now(), last.onWallClock ? last.time : -Infinity);
  return nextTimeOf(action, repetition, after);
}

function nextTimeOf(action: string, rule: Recurrence, after: number): Due | undefined {
  const next = rule.next(new Date(after));
  // Other rules than ours, such as croner's own, say "no more" with null.
  if (next === undefined || next === null) return undefined;
  const time = checkDate(action, "the result of every.next", next);
  if (time > after) return { time, onWallClock: true };
  const [asked, given] = [after, time].map((each) => new Date(each).toISOString());
  throw new RangeError(
    `Cannot ${action}: every.next must give a time after ${asked}, received ${given}`,
  );
}
