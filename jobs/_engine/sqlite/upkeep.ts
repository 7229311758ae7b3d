// What falls due with time. Every engine does it, whether or not it runs jobs, a slice at a time.

import { now } from "../../../sync/_alarm.ts";
import { jobTimedOut } from "../messages.ts";
import { limitOf, readEnvelope } from "../stored/format.ts";
import { enqueue, finish, followEnds, releaseChildren, tellParents } from "./lifecycle.ts";
import { type Due, fromStored, type JobRow, type StepRow, storedEnding } from "./schema.ts";
import { SLICE, type Transaction } from "./transaction.ts";

/** How long a change is kept for the processes that have not read it, at most, in milliseconds. */
const KEEP_CHANGES = 60_000;
/** More than one transaction of a steady load ends, so that removal keeps up with it. */
const REMOVALS = 1000;
/** A transaction removes no more jobs after this many milliseconds. */
const REMOVAL_TIME = 8;
/** The most jobs that are removed between two looks at the clock. */
const REMOVAL_ROUND = 64;

let lastExpiry: { type: string; after: number; text: string } | undefined;

export function readDue(tx: Transaction): Due {
  tx.flush();
  if (tx.cache.due !== undefined) return tx.cache.due;
  const [delay, expiry, removal, changedAt, hasLinksToFollow, hasSteps] = JSON.parse(
    tx.db.get<{ json: string }>(`SELECT json_array(
      (SELECT min(due_at) FROM bobbin_jobs WHERE due_at IS NOT NULL),
      (SELECT min(expires_at) FROM bobbin_jobs WHERE expires_at IS NOT NULL),
      (SELECT min(remove_at) FROM bobbin_jobs WHERE remove_at IS NOT NULL),
      (SELECT at FROM bobbin_changes ORDER BY serial LIMIT 1 OFFSET 1),
      EXISTS (SELECT 1 FROM bobbin_steps WHERE worker IS NULL AND type IS NULL),
      EXISTS (SELECT 1 FROM bobbin_steps WHERE worker IS NULL)
    ) AS json`)!.json,
  );
  // A change from the future was made before the clock was set back.
  const trimAt = changedAt > tx.now + KEEP_CHANGES
    ? 0
    : (changedAt ?? tx.now) + keepChanges(tx) + 1000;
  return tx.cache.due = {
    delay: delay ?? Infinity,
    expiry: expiry ?? Infinity,
    removal: Math.min(removal ?? Infinity, trimAt),
    hasLinksToFollow: hasLinksToFollow === 1,
    hasUnclaimedSteps: hasSteps === 1,
  };
}

export function firstDue({ delay, expiry, removal, hasLinksToFollow }: Due): number {
  return hasLinksToFollow ? 0 : Math.min(delay, expiry, removal);
}

/** Does a slice of each thing that is due. */
export function keepUp(tx: Transaction, due: Due): void {
  tx.cache.due = undefined;
  const jobsBy = (column: string) =>
    tx.find(
      `SELECT id FROM bobbin_jobs WHERE ${column} <= ? ORDER BY ${column}, id LIMIT ${SLICE}`,
      tx.now,
    );
  if (due.hasLinksToFollow) resumeLinks(tx);
  if (due.expiry <= tx.now) { for (const job of jobsBy("expires_at")) expire(tx, job); }
  followEnds(tx);
  if (due.delay <= tx.now) {
    for (const job of jobsBy("due_at")) tx.setState(job, enqueue(tx, job, 0));
  }
  if (due.removal <= tx.now) removeOld(tx);
}

/** Ends a job whose deadline has passed, or whose timeout has while it waited for outside code. */
export function expire(tx: Transaction, job: JobRow): void {
  const after = expiredTimeout(tx, job) ?? job.expires_at! - job.added_at;
  // Making an error costs more than all the rest, and jobs that expire together are mostly alike.
  if (lastExpiry?.type !== job.type || lastExpiry.after !== after) {
    const text = storedEnding({
      state: "timedOut",
      value: jobTimedOut(fromStored(job.type), after),
    });
    lastExpiry = { type: job.type, after, text };
  }
  finish(tx, job, "timedOut", lastExpiry.text);
}

/** Deletes a slice of the jobs and the changes that have been kept for long enough. */
export function removeOld(tx: Transaction): void {
  const { db } = tx;
  const end = now() + REMOVAL_TIME;
  tx.flush();
  // Deleting a value visits each of its pages, so the first rounds are small in case jobs are large.
  for (let removed = 0; removed < REMOVALS;) {
    const round = Math.min(removed + 1, REMOVAL_ROUND);
    if (removeJobs(tx, round) < round || now() > end) break;
    removed += round;
  }
  // Each change goes once the next is old, so the newest stays, with its counters.
  const { serial } = db.get<{ serial: number | null }>(
    `SELECT max(serial) AS serial FROM (
      SELECT serial, at FROM bobbin_changes ORDER BY serial LIMIT ${REMOVALS} OFFSET 1
    ) WHERE at <= ? OR at > ?`,
    tx.now - keepChanges(tx),
    tx.now + KEEP_CHANGES,
  )!;
  if (serial !== null) db.trim(serial);
}

/** Deletes up to `limit` jobs whose time has come, and answers how many. */
function removeJobs(tx: Transaction, limit: number): number {
  const { db } = tx;
  const sql = `SELECT count(*) AS count, json_group_array(id) AS ids FROM (
    SELECT id FROM bobbin_jobs WHERE remove_at <= ? ORDER BY remove_at LIMIT 0 + ?
  )`;
  const { count, ids } = db.get<{ count: number; ids: string }>(sql, tx.now, limit)!;
  if (count === 0) return 0;
  const old = "(SELECT value FROM json_each(?))";
  // No worker of the type may ever come to take these steps.
  db.run(`DELETE FROM bobbin_steps WHERE kind = 'announce' AND job IN ${old}`, ids);
  db.run(`DELETE FROM bobbin_links WHERE child IN ${old}`, ids);
  db.run(`DELETE FROM bobbin_inputs WHERE job IN ${old}`, ids);
  db.run(`DELETE FROM bobbin_jobs WHERE id IN ${old}`, ids);
  return count;
}

/** The job's timeout, if that has passed rather than its deadline. It is only for the message. */
function expiredTimeout(tx: Transaction, job: JobRow): number | undefined {
  const type = tx.engine.types.get(job.type);
  if (type?.group.concurrency !== 0) return undefined;
  const envelope = tx.envelopeOf(job.id);
  try {
    const { deadline, timeout } = readEnvelope(envelope);
    return deadline === job.expires_at ? undefined : limitOf(timeout, type.timeout);
  } catch {
    // Every transaction includes the upkeep, so one damaged envelope would fail them all.
    return undefined;
  }
}

function resumeLinks(tx: Transaction): void {
  const sql = `SELECT * FROM bobbin_steps WHERE worker IS NULL AND type IS NULL LIMIT ${SLICE}`;
  for (const { id, kind, job, other } of tx.db.all<StepRow>(sql)) {
    if (!tx.mayFollowLinks) return;
    tx.db.run("DELETE FROM bobbin_steps WHERE id = ?", id);
    const ended = tx.job(job);
    if (kind === "release") releaseChildren(tx, job, other);
    else if (ended !== undefined) tellParents(tx, ended, other);
  }
}

function keepChanges(tx: Transaction): number {
  return Math.min(tx.engine.settings.keepFor, KEEP_CHANGES);
}
