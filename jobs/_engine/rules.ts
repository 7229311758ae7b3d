// The engine's decisions that need no storage. Every backend calls these, so that none can drift.

import type { AttemptEnd } from "./attempt.ts";
import type { Counts } from "./backend.ts";
import type { JobState } from "./job_types.ts";
import { childFailure } from "./outcomes.ts";
import type { GroupPlan, Outcome, TypePlan } from "./plan.ts";

/** Every state. The first five are those of a job that has not ended. */
export const STATES: readonly JobState[] = [
  "held",
  "delayed",
  "queued",
  "running",
  "waiting",
  "completed",
  "failed",
  "timedOut",
  "cancelled",
];

export function isFinal(state: JobState): boolean {
  return STATES.indexOf(state) >= 5;
}

/** The sum of several counts; with none, all zeros. */
export function sumCounts(all: readonly Counts[]): Counts {
  const entries = STATES.map((state) => [state, all.reduce((sum, each) => sum + each[state], 0)]);
  return Object.fromEntries(entries);
}

/** A job whose attempt has just thrown or timed out. */
export interface FailedAttempt {
  readonly type: TypePlan;
  readonly retries: number;
  readonly deadline: Date | undefined;
  /** How often its handler has been started, this time included. */
  readonly attempts: number;
  /** How many attempts failed before this one. One that died with its process does not count. */
  readonly failures: number;
  readonly end: Exclude<AttemptEnd, "completed">;
  readonly error: unknown;
}

/**
 * The milliseconds to wait before the next attempt, or `undefined` if the job ends as this one did.
 * If the type's `retryIf` or `backoff` throws, the job ends, and `report` gets what was thrown.
 */
export function retryDelay(
  { type, retries, deadline, attempts, failures, end, error }: FailedAttempt,
  report: (error: unknown) => void,
): number | undefined {
  if (failures >= retries) return undefined;
  if (end === "timedOut" && deadline !== undefined && deadline.getTime() <= Date.now()) {
    return undefined;
  }
  try {
    return type.retryIf(error) ? type.backoff(attempts, error) : undefined;
  } catch (failure) {
    report(failure);
    return undefined;
  }
}

/**
 * What a child's end means for a parent of this type: the error that fails it at once and with no
 * retry, or `undefined` if it goes on. The parent's `onChildFinished` comes first.
 */
export function failureOfParent(parent: TypePlan, child: Outcome): Error | undefined {
  if (child.state === "completed" || parent.ignoresFailedChildren) return undefined;
  return childFailure(child);
}

/**
 * Whether a job that has lost a parent is to be cancelled. `owners` counts the calls of `add` with no
 * parents that gave this job, which a key can make more than one. Each `link` that attaches it
 * takes one of those over; a key that attaches it to a parent takes none.
 */
export function isOrphan(parents: number, owners: number): boolean {
  return parents === 0 && owners <= 0;
}

/**
 * What makes a child "the same" in a later attempt of its parent: its type, its key and its input
 * as it was when it was added. `input` is any text that equal inputs, and only they, share. The nth
 * request for one identity in an attempt stands for the nth child that earlier attempts added.
 */
export function childIdentity(type: string, key: string | undefined, input: string): string {
  return `${JSON.stringify([type, key ?? null])}${input}`;
}

/** Whether an earlier attempt's child is given again. If not, a new one takes its place. */
export function isReusable(state: JobState): boolean {
  return state === "completed" || !isFinal(state);
}

/** A child's end, and its place among its siblings. */
export interface PlacedOutcome {
  /**
   * Rises with each child that is attached to the parent. A child that a later attempt asks for
   * again takes a new one; asked for twice in one attempt, it keeps the first.
   */
  readonly position: number;
  readonly outcome: Outcome;
}

/** The result of a job whose handler returned `value`. Its `combine` may throw or give a promise. */
export function resultOf(
  type: TypePlan,
  input: unknown,
  value: unknown,
  children: readonly PlacedOutcome[],
): unknown {
  if (type.combine === undefined) return value;
  const outcomes = [...children].sort((a, b) => a.position - b.position).map((c) => c.outcome);
  return type.combine(outcomes.filter((child) => child.state === "completed"), {
    input,
    value,
    failed: outcomes.filter((child) => child.state !== "completed"),
  });
}

/**
 * Whether `count` more jobs may join a group in which `queued` are in that state. More than the
 * limit at once are let into an empty queue, or they would wait for ever.
 */
export function hasRoom(group: GroupPlan, queued: number, count: number): boolean {
  return queued === 0 || queued + count <= group.maxQueued;
}
