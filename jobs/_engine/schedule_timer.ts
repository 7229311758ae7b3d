// Adds a schedule's jobs. Every process that declares the schedule runs this, with no leader: the
// backend keeps the time up to which the schedule has been dealt with, and of those who try to move
// it on, one succeeds and adds the job in the same step. That time never falls, so a clock that is
// set back repeats nothing.

import { runInNoContext } from "../../_internal/async_context.ts";
import { Alarm } from "../../sync/_alarm.ts";
import { holdThread, releaseThread } from "../../sync/_park.ts";
import { WallAlarm } from "../../sync/_wall_alarm.ts";
import type { Backend, Tick } from "./backend.ts";
import { withValid } from "./request.ts";
import type { SchedulePlan } from "./schedule_plan.ts";

/** A running engine that is later than this, in milliseconds, has missed the time. */
const MAX_LATENESS = 30_000;
/** The rest after the backend or the rule has thrown, in milliseconds. */
const AFTER_ERROR = 1000;

/** What the backend keeps for a schedule, as JSON. Stored backends make this format permanent. */
interface Mark {
  readonly rule: string;
  /** The Unix time up to which every due time has had its job, or has been passed over. */
  readonly through: number;
}

export class ScheduleTimer {
  readonly plan: SchedulePlan;
  readonly #backend: Backend;
  readonly #report: (error: unknown) => void;
  readonly #declaredAt = Date.now();
  /** Set once the stored rule has been ours. Another may replace it later, as in a deployment. */
  #isDeclared = false;
  #through = 0;
  #isStopped = false;
  #alarm: Alarm | WallAlarm | undefined;

  /** Starts at once, and keeps the process alive until it is stopped. */
  constructor(plan: SchedulePlan, backend: Backend, report: (error: unknown) => void) {
    this.plan = plan;
    this.#backend = backend;
    this.#report = report;
    holdThread();
    runInNoContext(this.#look);
  }

  /** Its next time, unless none is left or it has stopped. */
  get next(): Date | undefined {
    const time = this.#isStopped ? Infinity : this.plan.after(Math.max(Date.now(), this.#through));
    return time === Infinity ? undefined : new Date(time);
  }

  stop(): void {
    if (this.#isStopped) return;
    this.#isStopped = true;
    this.#alarm?.cancel();
    releaseThread();
  }

  #look = async (): Promise<void> => {
    try {
      let due: number | undefined;
      while (due === undefined && !this.#isStopped) due = await this.#advance();
      if (!this.#isStopped) this.#alarm = new WallAlarm(due!, this.#look);
    } catch (error) {
      if (this.#isStopped) return;
      this.#alarm = new Alarm(AFTER_ERROR, this.#look);
      this.#report(error);
    }
  };

  /** Adds the job that is due, if one is. Gives when to look again, or `undefined` for at once. */
  async #advance(): Promise<number | undefined> {
    const { name, rule, after, skipsMissed } = this.plan;
    const text = await this.#backend.readSchedule(name);
    const store = async (mark: Mark, tick?: Tick) =>
      !this.#isStopped &&
      await this.#backend.advanceSchedule(name, text, JSON.stringify(mark), tick);
    const mark = readMark(text);
    if (mark === undefined || (mark.rule !== rule && !this.#isDeclared)) {
      const through = Math.max(mark?.through ?? -Infinity, this.#declaredAt);
      this.#isDeclared = await store({ rule, through });
      return undefined;
    }
    this.#isDeclared = true;
    this.#through = mark.through;
    const now = Date.now();
    // Skipping stores nothing, since a process that has been running may be about to add that job.
    const earliest = skipsMissed ? Math.max(this.#declaredAt, now - MAX_LATENESS) : -Infinity;
    const due = after(Math.max(mark.through, earliest));
    if (due > now) return due;
    const tick = await this.#makeTick();
    return await store({ rule: mark.rule, through: now }, tick) ? after(now) : undefined;
  }

  /** An input that the type's schema refuses is reported, and costs this one time. */
  async #makeTick(): Promise<Tick | undefined> {
    const { request, input, overlap } = this.plan;
    try {
      const copy = copyData(input, new Map());
      return await withValid(request.type, [copy], ([input]) => ({ request, input, overlap }));
    } catch (error) {
      this.#report(error);
    }
  }
}

/** Text that is no mark counts as none, so that the schedule starts afresh and does not stop. */
function readMark(text: string | undefined): Mark | undefined {
  try {
    const mark = JSON.parse(text!);
    return Number.isFinite(mark.through) ? mark : undefined;
  } catch {
    return undefined;
  }
}

/** Copies plain objects and arrays, so that a handler which changes its input spoils no later run. */
function copyData(value: unknown, copies: Map<unknown, unknown>): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== Object.prototype && prototype !== Array.prototype) return value;
  const copy = (Array.isArray(value) ? value.slice() : { ...value }) as Record<string, unknown>;
  copies.set(value, copy);
  for (const key of Object.keys(copy)) copy[key] = copyData(copy[key], copies);
  return copy;
}
