// The state of one job and of one group. Both are read with plain commands, which a cluster can
// answer while it moves our slot, when it runs no script.

import type { Counts, GroupState } from "../backend.ts";
import type { JobState, JobStatus } from "../job_types.ts";
import type { GroupPlan } from "../plan.ts";
import { readEnding } from "../stored/format.ts";
import { localIdOf, queueOf, queueOfGroup } from "./format.ts";
import { HELD_SCORE, LENT, RETURNING } from "./lua/common.ts";
import type { RedisStore } from "./store.ts";

type Text = string | null;

/** A job's status, its BullMQ name, and the text of its ending if it has one. */
export interface StoredStatus {
  readonly status: JobStatus;
  readonly name: string;
  readonly ending: string | undefined;
}

export async function readStatus(
  store: RedisStore,
  action: string,
  id: string,
): Promise<StoredStatus | undefined> {
  const [queue, localId] = [queueOf(id), localIdOf(id)];
  const [job, finish, decision, due, isLocked, place] = await store.readAll<
    [Text[], Text[], Text[], Text, number, Text]
  >(action, [
    ["HMGET", id, "name", "progress", "ats", "bobbin.attempts"],
    ["HMGET", id, "finishedOn", "returnvalue", "failedReason"],
    ["HMGET", id, "defa", "bobbin.ending"],
    ["ZSCORE", `${queue}delayed`, localId],
    ["EXISTS", `${id}:lock`],
    ["ZSCORE", `${queue}meta:aside`, localId],
  ]);
  const [name, progress, starts, attemptsAtReturn] = job;
  if (typeof name !== "string") return undefined;
  const ending = (finish[0] && (finish[1] ?? finish[2])) ?? (decision[0] && decision[1]);
  let state: JobState;
  if (ending) state = readEnding(ending).state;
  else if (due !== null) state = Number(due) >= HELD_SCORE ? "held" : "delayed";
  // A parent whose handler has returned is waiting until it ends, in whichever of BullMQ's sets.
  else if (attemptsAtReturn !== null) state = "waiting";
  else if (isLocked) state = Number(place) >= LENT ? "waiting" : "running";
  else state = "queued";
  const status = {
    state,
    progress: state === "completed" ? 1 : Number(progress) || 0,
    attempts: Number(attemptsAtReturn ?? starts),
  };
  return { status, name, ending: ending ?? undefined };
}

export async function readGroup(
  store: RedisStore,
  action: string,
  group: GroupPlan,
): Promise<GroupState & { isEnginePaused: boolean }> {
  const queue = queueOfGroup(group);
  const [limits, ends, ...sizes] = await store.readAll<[Text[], Text[], ...unknown[]]>(action, [
    [
      "HMGET",
      `${queue}meta`,
      "bobbin.concurrency",
      "paused",
      "bobbin.paused.group",
      "bobbin.paused.engine",
    ],
    ["HMGET", `${queue}meta`, "bobbin.failed", "bobbin.timedOut", "bobbin.cancelled"],
    ["ZCOUNT", `${queue}delayed`, HELD_SCORE, "+inf"],
    ["ZCARD", `${queue}delayed`],
    ["ZCARD", `${queue}prioritized`],
    ["LLEN", `${queue}wait`],
    ["LLEN", `${queue}active`],
    ["ZCOUNT", `${queue}meta:aside`, LENT, RETURNING],
    ["ZCARD", `${queue}waiting-children`],
    ["HGET", `${queue}metrics:completed`, "count"],
  ]);
  const [held, delayed, prioritized, first, active, lent, parents, completed] = sizes.map(Number);
  const counts: Counts = {
    held: held!,
    delayed: delayed! - held!,
    queued: prioritized! + first!,
    running: Math.max(active! - lent!, 0),
    waiting: parents! + lent!,
    completed: completed!,
    failed: Number(ends[0]),
    timedOut: Number(ends[1]),
    cancelled: Number(ends[2]),
  };
  const [limit, isPaused, byGroup, byEngine] = limits;
  const hasStoredLimit = limit !== null && group.concurrency !== 0;
  return {
    counts,
    concurrency: hasStoredLimit ? Number(limit || Infinity) : group.concurrency,
    // The script `pause` says what a dashboard's pause and resume mean.
    paused: Boolean(isPaused && (byGroup || !byEngine)),
    isEnginePaused: Boolean(isPaused && byEngine),
  };
}
