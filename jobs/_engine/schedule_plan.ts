// An engine's `schedules`, checked.

import { checkDate, checkDuration, checkInteger, describe } from "../../_internal/arguments.ts";
import { warnOfUnknownOptions } from "../../_internal/warnings.ts";
import type { Schedule } from "./options.ts";
import { type AnyJobs, checkObject, lookUp, type Plan } from "./plan.ts";
import { type JobRequest, makeRequest, withValid } from "./request.ts";

export interface SchedulePlan {
  readonly name: string;
  readonly request: JobRequest;
  readonly input: unknown;
  /** Its times in words. A schedule whose rule has changed counts as new. */
  readonly rule: string;
  /** Its first time after `time`, in Unix milliseconds; `Infinity` if none is left. May throw. */
  after(time: number): number;
  readonly skipsMissed: boolean;
  readonly overlap: boolean;
}

const ACTION = "create engine";
const OPTIONS = ["type", "input", "when", "missed", "overlap"];

export function planSchedules(
  plan: Plan,
  schedules: Record<string, Schedule<AnyJobs>> = {},
): SchedulePlan[] {
  checkObject("schedules", schedules);
  return Object.entries(schedules).map(([name, schedule]) => {
    const at = `schedules.${name}`;
    checkObject(at, schedule);
    warnOfUnknownOptions(at, schedule, OPTIONS, { cron: "when", every: "when", data: "input" });
    const { input, when, missed = "once", overlap = false } = schedule;
    const type = lookUp(ACTION, `${at}.type`, plan.types, schedule.type);
    if (typeof overlap !== "boolean") {
      throw new TypeError(
        `Cannot ${ACTION}: ${at}.overlap must be a boolean, received ${describe(overlap)}`,
      );
    }
    const times = timesOf(`${at}.when`, when);
    if (times.after(Date.now()) === Infinity) {
      throw new RangeError(`Cannot ${ACTION}: ${at}.when names no time to come`);
    }
    // An asynchronous schema answers too late to refuse the engine; each tick reports what it says.
    Promise.resolve(withValid(type, [input], () => {})).catch(() => {});
    const policies = new Map([["once", false], ["skip", true]]);
    return {
      name,
      request: makeRequest(plan, type.name, undefined),
      input,
      ...times,
      skipsMissed: lookUp(ACTION, `${at}.missed`, policies, missed),
      overlap,
    };
  });
}

function timesOf(
  at: string,
  when: Schedule<AnyJobs>["when"],
): Pick<SchedulePlan, "rule" | "after"> {
  if (typeof when === "string") {
    throw new TypeError(
      `Cannot ${ACTION}: ${at} must be an interval or a cron(), received ${describe(when)}; ` +
        "import cron from @bobbin/kit/jobs/cron",
    );
  }
  if (typeof when !== "object" || when === null || !("next" in when)) {
    const every = checkInteger(ACTION, at, checkDuration(ACTION, at, when));
    return { rule: `every ${every} ms`, after: (time) => (Math.floor(time / every) + 1) * every };
  }
  const hasWords = typeof when.toString === "function" &&
    when.toString !== Object.prototype.toString;
  return {
    rule: hasWords ? String(when) : "custom",
    after(time: number): number {
      const action = "find a schedule's next time";
      const date = when.next(new Date(time));
      const next = date === undefined ? Infinity : checkDate(action, `${at}.next()`, date);
      if (next > time) return next;
      throw new RangeError(`Cannot ${action}: ${at}.next() must give a time after its argument`);
    },
  };
}
