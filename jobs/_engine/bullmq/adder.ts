import type { Tick } from "../backend.ts";
import { jobUnknown, parentEnded, wouldWaitForItself } from "../messages.ts";
import { makeOutcome } from "../outcomes.ts";
import { ADD, type JobRequest } from "../request.ts";
import { inputOf, readEnding, writeEnvelope } from "../stored/format.ts";
import { BACKGROUND } from "./connection.ts";
import type { Shared } from "./finisher.ts";
import {
  CONTROL,
  escapeName,
  HELD,
  localIdOf,
  makeId,
  queueOf,
  queueOfGroup,
  typeOf,
  wholeDelay,
} from "./format.ts";
import { NO_ROOM } from "./lua/adding.ts";
import { CHILD_UNKNOWN, CYCLE, PARENT_ENDED } from "./lua/common.ts";
import type { Argument } from "./store.ts";

/** A limit that needs a timer: how soon it runs out, and how long its error says that it was. */
type TimerSpec = [limit: "deadline" | "timeout", delay: number, after: number];

/** What the scripts need to know of a request. */
interface JobSpec {
  now: number;
  /** BullMQ serves a job with no priority before all others, so levels are counted from 1. */
  priority: number;
  delay: number;
  key: string | undefined;
  timers: TimerSpec[];
  /** The text of BullMQ's options, which dashboards show, and copy when they duplicate a job. */
  opts: string;
}

/** What `addJobs` stored. */
export interface Added {
  readonly ids: string[];
  /** `false` if a key gave a job that was there already. */
  readonly isNew: boolean;
}

/** Stores all of the jobs or none. With `needsRoom`, gives `undefined` if their group has none. */
export async function addJobs(
  shared: Shared,
  request: JobRequest,
  inputs: unknown[],
  { parent, needsRoom }: { parent: string | undefined; needsRoom: boolean },
): Promise<Added | undefined> {
  const { store } = shared;
  const { type } = request;
  const queue = queueOfGroup(type.group);
  // This is `hasRoom` in rules.ts, solved for the number of queued jobs.
  const mostQueued = Math.max(type.group.maxQueued - inputs.length, 0);
  const args: Argument[] = [
    specOf(request),
    type.name,
    parent === undefined ? "" : store.keyOf(parent),
    parent === undefined ? "" : tieTo(shared, parent),
    needsRoom && mostQueued !== Infinity ? mostQueued : "",
  ];
  const ids = inputs.map((input) => {
    const id = makeId(type, store.unique());
    args.push(localIdOf(id), JSON.stringify(writeEnvelope(request, input)));
    return id;
  });
  const answer = await store.run<number | string | null>(ADD, "add", queue, args);
  if (answer === NO_ROOM) return undefined;
  if (typeof answer === "number") throw refusal(ADD, answer, parent!);
  return answer === null ? { ids, isNew: true } : { ids: [queue + answer], isNew: false };
}

/** Makes `parent` wait for a job that exists, and may have ended. */
export async function linkJobs(
  shared: Shared,
  action: string,
  { parent, child }: { parent: string; child: string },
): Promise<void> {
  const { store, finisher } = shared;
  const args = [store.keyOf(child), child, tieTo(shared, parent)];
  const answer = await store.run<number | [string, string] | null>(action, "link", parent, args);
  if (typeof answer === "number") throw refusal(action, answer, parent, child);
  if (answer === null) return;
  const [ending, data] = answer;
  const { state, value } = readEnding(ending);
  const outcome = makeOutcome(child, typeOf(child), inputOf(data), state, value);
  const decision = await finisher.tellParent(action, parent, outcome);
  if (decision !== undefined) await finisher.carryOut(decision, action);
}

/** Gives `undefined` if the schedule's text was not `from`, and else the ids that were added. */
export async function advanceSchedule(
  { store }: Shared,
  name: string,
  { from, to, tick }: { from: string | undefined; to: string; tick: Tick | undefined },
): Promise<string[] | undefined> {
  const args: Argument[] = [escapeName(name), Number(from !== undefined), from ?? "", to];
  const id = tick && makeId(tick.request.type, store.unique());
  if (tick !== undefined) {
    const { request, input, overlap } = tick;
    const data = JSON.stringify(writeEnvelope(request, input));
    args.push(Number(overlap), specOf(request), request.type.name, store.keyOf(id!), data);
  }
  const answer = await store.run<0 | 1 | 2>(BACKGROUND, "advanceSchedule", `${CONTROL}:`, args);
  return [undefined, [], [id!]][answer];
}

/** The JSON of the request's {@linkcode JobSpec}, as of now. */
export function specOf(request: JobRequest): string {
  const { level, held, at } = request;
  const now = Date.now();
  const priority = level + 1;
  const delay = held ? HELD : wholeDelay(at === undefined ? request.delay : at - now);
  const key = keyOf(request);
  const opts = JSON.stringify({ priority, delay: delay || undefined, de: key && { id: key } });
  const spec: JobSpec = { now, priority, delay, key, timers: timersOf(request, now, delay), opts };
  return JSON.stringify(spec);
}

/** The request's key as BullMQ's deduplication id. Each type has keys of its own. */
export function keyOf({ type, key }: JobRequest): string | undefined {
  return key === undefined ? undefined : JSON.stringify([type.name, key]);
}

/** BullMQ's `parent` field. With neither flag, it lets a parent wait for ever on a failed child. */
export function tieTo({ store, plan }: Shared, parent: string): string {
  const ignores = plan.types.get(typeOf(parent))?.ignoresFailedChildren;
  return JSON.stringify({
    id: localIdOf(parent),
    queueKey: store.keyOf(queueOf(parent).slice(0, -1)),
    [ignores ? "idof" : "fpof"]: true,
  });
}

export function needsTimer(request: JobRequest): boolean {
  return timersOf(request, 0, 0).length > 0;
}

function timersOf(
  { type, deadline, timeout, held }: JobRequest,
  now: number,
  delay: number,
): TimerSpec[] {
  const timers: TimerSpec[] = [];
  if (deadline !== undefined) {
    const left = deadline.getTime() - now;
    timers.push(["deadline", wholeDelay(left), left]);
  }
  // No handler runs a job that waits for outside code, so nothing else would time it.
  if (type.group.concurrency === 0 && timeout !== Infinity && !held) {
    timers.push(["timeout", wholeDelay(delay + timeout), timeout]);
  }
  return timers;
}

/** The error for a script's refusal to attach a child. */
export function refusal(
  action: string,
  code: number,
  parent: string,
  child: string = "with that key",
): RangeError {
  if (code === PARENT_ENDED) return parentEnded(action, parent);
  if (code === CHILD_UNKNOWN) return jobUnknown(action, child);
  if (code === CYCLE) return wouldWaitForItself(action, child);
  return secondParent(action, `, and the job ${child} has one`);
}

export function secondParent(action: string, detail: string = ""): RangeError {
  return new RangeError(`Cannot ${action}: on BullMQ a job has one parent at most${detail}`);
}
