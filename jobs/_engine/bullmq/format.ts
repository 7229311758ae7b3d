// How jobs are named in Redis. The format is permanent; the manual defines it.

import type { GroupPlan, TypePlan } from "../plan.ts";

/** The longest delay, some 300 years. A held job is delayed for twice as long. */
export const NEVER = 1e13;
export const HELD = 2 * NEVER;

/** The queue whose events are messages to the processes that run jobs. It holds no jobs. */
export const CONTROL = "$control";
/** The queue whose delayed jobs are the time limits of other jobs. */
export const TIMERS = "$timers";

/** A wait as BullMQ stores it: whole milliseconds, from 0 to the longest delay. */
export function wholeDelay(ms: number): number {
  return Math.ceil(Math.min(Math.max(ms, 0), NEVER));
}

/** A group's or a type's name, without the characters that divide ids or mark our own queues. */
export function escapeName(name: string): string {
  // Half a surrogate pair would not survive UTF-8.
  return name.replace(
    /[%:.$\p{Surrogate}]/gu,
    (char) => `%${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  ) || "%";
}

/** Whether `id` has the form `group:type.serial`, and so names no other key of the queue. */
export function isJobId(id: string): boolean {
  return /^[^:]+:[^:.]+\.[\w-]+$/.test(id);
}

/** Whether `id` is one that BullMQ gave to a job that another program added. */
export function isNumberedId(id: string): boolean {
  return /^[^:]+:\d+$/.test(id);
}

export function makeId(type: TypePlan, serial: string): string {
  return `${queueOfGroup(type.group)}${escapeName(type.name)}.${serial}`;
}

/** The group's queue, as the start of its jobs' ids. */
export function queueOfGroup(group: GroupPlan): string {
  return `${escapeName(group.name)}:`;
}

/** The job's queue, as the start of its id. */
export function queueOf(id: string): string {
  return id.slice(0, id.indexOf(":") + 1);
}

/** What BullMQ calls the job, within its queue. */
export function localIdOf(id: string): string {
  return id.slice(id.indexOf(":") + 1);
}

/** It is empty for an id that has no type in it. */
export function typeOf(id: string): string {
  const name = id.slice(id.indexOf(":") + 1, Math.max(id.lastIndexOf("."), 0));
  if (!name.includes("%")) return name;
  return name.replace(
    /%(\w{4})?/g,
    (_, hex) => hex ? String.fromCharCode(parseInt(hex, 16)) : "",
  );
}
