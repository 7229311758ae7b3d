// Answers what a program asks about the stored jobs. Those of types that it lacks are left out.

import { consumeJsonForm } from "../../../reflect/_json_form.ts";
import type { Counts, EngineState, Listing } from "../backend.ts";
import type { JobState } from "../job_types.ts";
import type { AnyJobs, GroupPlan } from "../plan.ts";
import type { JobDetails, JobInfo } from "../reports.ts";
import { isFinal, sumCounts } from "../rules.ts";
import { inputOf, readEnding, readEnvelope } from "../stored/format.ts";
import { StoredGroup } from "./groups.ts";
import type { JobRow } from "./schema.ts";
import type { Transaction } from "./transaction.ts";

interface CountRow {
  readonly type: string;
  readonly state: JobState;
  readonly count: number;
}

/** The counts of each of the plan's groups, by its index. */
export function countsByGroup(tx: Transaction): Counts[] {
  const all = Array.from(tx.engine.plan.groups.values(), () => sumCounts([]));
  for (const { type, state, count } of countRows(tx)) {
    all[tx.engine.types.get(type)!.group.index]![state] += count;
  }
  return all;
}

/** Whether every job has ended. */
export function isEmpty(tx: Transaction): boolean {
  return countRows(tx).every(({ state }) => isFinal(state));
}

export function queuedIn(tx: Transaction, group: GroupPlan): number {
  tx.flush();
  return tx.db.all<CountRow>("SELECT type, count FROM bobbin_counts WHERE state = 'queued'")
    .reduce(
      (sum, row) => tx.engine.types.get(row.type)?.group === group ? sum + row.count : sum,
      0,
    );
}

export function engineState(tx: Transaction): EngineState {
  const counts = countsByGroup(tx);
  const groups = Array.from(tx.engine.plan.groups.values(), (plan) => {
    const { concurrency, row } = new StoredGroup(tx, plan);
    return { concurrency, paused: row.paused === 1, counts: counts[plan.index]! };
  });
  return { paused: tx.head.paused === 1, groups };
}

/**
 * The newest `size` jobs below the id `before` that match. Each type and state is one range of an
 * index, so the cost does not depend on how many jobs are stored or how few of them match.
 */
export function listPage(
  tx: Transaction,
  listing: Listing,
  before: number,
  size: number,
): JobInfo<AnyJobs>[] {
  const sql = `SELECT id FROM bobbin_jobs INDEXED BY bobbin_jobs_state
    WHERE type = ? AND state = ? AND id < ? AND id > ? ORDER BY id DESC LIMIT 0 + ?`;
  let ids: number[] = [];
  for (const { type, state } of countRows(tx)) {
    const plan = tx.engine.types.get(type)!;
    if ((listing.state ?? state) !== state || (listing.type ?? plan) !== plan) continue;
    if ((listing.group ?? plan.group) !== plan.group) continue;
    const rows = tx.db.all<{ id: number }>(sql, type, state, before, ids[size - 1] ?? 0, size);
    ids = [...ids, ...rows.map(({ id }) => id)].sort((a, b) => b - a).slice(0, size);
  }
  return ids.map((id) => infoOf(tx, tx.job(id)!, false));
}

export function inspect(
  tx: Transaction,
  id: number,
  needsInput: boolean,
): JobDetails<AnyJobs> | undefined {
  const job = tx.job(id);
  if (job === undefined || !tx.engine.types.has(job.type)) return undefined;
  const ids = (sql: string) => tx.db.all<{ id: number }>(sql, id).map(({ id }) => String(id));
  return {
    ...infoOf(tx, job, needsInput),
    parents: ids(
      "SELECT id FROM bobbin_links JOIN bobbin_jobs ON id = parent WHERE child = ? ORDER BY position",
    ),
    children: ids("SELECT child AS id FROM bobbin_links WHERE parent = ? ORDER BY position"),
  };
}

/** The types of the plan and the states that they have jobs in. */
function countRows(tx: Transaction): CountRow[] {
  tx.flush();
  return tx.db.all<CountRow>("SELECT * FROM bobbin_counts WHERE count > 0")
    .filter(({ type }) => tx.engine.types.has(type));
}

function infoOf(tx: Transaction, job: JobRow, needsInput: boolean): JobInfo<AnyJobs> {
  const { names } = tx.engine.plan.levels;
  const type = tx.engine.types.get(job.type)!;
  const envelope = tx.envelopeOf(job.id);
  const value = job.ending === null ? undefined : readEnding(job.ending).value;
  const dateOf = (time: number | null) => time === null ? undefined : new Date(time);
  return {
    id: String(job.id),
    type: type.name,
    group: type.group.name,
    priority: names[Math.min(job.level, names.length - 1)]!,
    state: job.state,
    input: needsInput ? consumeJsonForm(readEnvelope(envelope).input) : inputOf(envelope),
    attempts: job.attempts,
    progress: job.progress,
    addedAt: new Date(job.added_at),
    startedAt: dateOf(job.started_at),
    finishedAt: dateOf(job.finished_at),
    value: job.state === "completed" ? value : undefined,
    error: job.state === "completed" ? undefined : value,
  };
}
