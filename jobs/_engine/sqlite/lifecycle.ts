// Moves stored jobs through their states. Nothing here recurses: a chain may be 100,000 deep.

import type { FinalState } from "../backend.ts";
import { orphaned } from "../messages.ts";
import { makeOutcome } from "../outcomes.ts";
import type { Outcome, TypePlan } from "../plan.ts";
import { failureOfParent, isOrphan } from "../rules.ts";
import { type Ending, inputOf, limitOf, readEnding, readEnvelope } from "../stored/format.ts";
import { hasHandler } from "../stored/settings.ts";
import { passUp, rollUp } from "./progress.ts";
import {
  fromStored,
  type JobRow,
  type LinkRow,
  RETURNED,
  SEALED,
  storedEnding,
  storedTime,
} from "./schema.ts";
import { SLICE, type Transaction } from "./transaction.ts";

let orphanedText: string | undefined;

export function hasEnded(job: JobRow): boolean {
  return job.finished_at !== null;
}

export function outcomeOf(tx: Transaction, job: JobRow): Outcome {
  const { state, value } = readEnding(job.ending!);
  const input = inputOf(tx.envelopeOf(job.id));
  return makeOutcome(String(job.id), fromStored(job.type), input, state, value);
}

/**
 * Gives a job its turn in the queue, or the Unix time at which it will get one. The caller sets the
 * state that this answers.
 */
export function enqueue(tx: Transaction, job: JobRow, at: number): "delayed" | "queued" {
  job.due_at = at > tx.now ? storedTime(at) : null;
  job.turn = at > tx.now ? null : ++tx.head.last_turn;
  return at > tx.now ? "delayed" : "queued";
}

/** Where nothing runs, a job's timeout counts from the time `at` which it is queued. */
export function limitWait(tx: Transaction, job: JobRow, at: number, envelope?: string): void {
  const type = tx.engine.types.get(job.type);
  if (type?.group.concurrency !== 0) return;
  const timeout = limitOf(readEnvelope(envelope ?? tx.envelopeOf(job.id)).timeout, type.timeout);
  if (timeout === Infinity) return;
  job.expires_at = Math.min(job.expires_at ?? Infinity, storedTime(Math.max(at, tx.now) + timeout));
}

/** Ends a job. Answers `false`, and does nothing, if it has ended already. */
export function end(tx: Transaction, job: JobRow, ending: Ending): boolean {
  return finish(tx, job, ending.state, storedEnding(ending));
}

/** The same, with the text of the ending. */
export function finish(tx: Transaction, job: JobRow, state: FinalState, text: string): boolean {
  if (hasEnded(job)) return false;
  job.ending = text;
  job.finished_at = tx.now;
  job.turn =
    job.due_at =
    job.expires_at =
    job.worker =
      null;
  if (state === "completed") job.progress = 1;
  tx.setState(job, state);
  planRemoval(tx, job);
  if (job.parents > 0 || job.children > 0) tx.ended.push(job);
  const type = tx.engine.types.get(job.type);
  if (type?.onFinished !== undefined) {
    const outcome = outcomeOf(tx, job);
    tx.afterCommit(() => tx.engine.announce(type, outcome));
  } else if (fullType(tx, job) === undefined) tx.addStep("announce", job.id, 0, job.type);
  return true;
}

/** Lets the parents and children of the jobs that have ended learn of it, and so on. */
export function followEnds(tx: Transaction): void {
  if (tx.ended.length === 0) return;
  for (const job of tx.ended) {
    if (job.children > 0) releaseChildren(tx, job.id, 0);
    if (job.parents > 0) tellParents(tx, job, 0);
  }
  tx.ended.length = 0;
}

/** An ended job lets go of its children, from the one after `after`. */
export function releaseChildren(tx: Transaction, parent: number, after: number): void {
  const sql = `SELECT child FROM bobbin_links WHERE parent = ? AND child > ?
    ORDER BY child LIMIT ${SLICE}`;
  while (tx.mayFollowLinks) {
    const links = tx.db.all<LinkRow>(sql, parent, after);
    tx.links += links.length;
    for (const { child } of links) release(tx, tx.job(after = child)!);
    if (links.length < SLICE) return;
  }
  tx.addStep("release", parent, after, null);
}

/** Tells an ended job's parents, from the one after `after`. */
export function tellParents(tx: Transaction, child: JobRow, after: number): void {
  const sql = `SELECT * FROM bobbin_links WHERE child = ? AND parent > ?
    ORDER BY parent LIMIT ${SLICE}`;
  while (tx.mayFollowLinks) {
    const links = tx.db.all<LinkRow>(sql, child.id, after);
    tx.links += links.length;
    for (const link of links) tell(tx, link, child);
    if (links.length < SLICE) return;
    after = links.at(-1)!.parent;
  }
  tx.addStep("tell", child.id, after, null);
}

/** Tells one parent that its child has ended. If that needs the program's code, a step does it. */
export function tell(tx: Transaction, link: LinkRow, child: JobRow): void {
  const parent = tx.job(link.parent);
  if (parent === undefined || hasEnded(parent) || link.state !== "open") return;
  const type = fullType(tx, parent);
  const isHeard = type !== undefined && type.onChildFinished === undefined;
  // However a job ended, its parents have no more of it to wait for.
  passUp(tx, link, isHeard ? "heard" : "told", 1);
  rollUp(tx, parent);
  if (isHeard) hear(tx, parent, type, child);
  else tx.addStep("hear", parent.id, child.id, parent.type);
}

/** A parent takes in its child's end, after its hook if it has one. */
export function hear(tx: Transaction, parent: JobRow, type: TypePlan, child: JobRow): void {
  parent.pending--;
  tx.save(parent);
  const failure = failureOf(tx, type, child);
  if (failure !== undefined) finish(tx, parent, "failed", failure);
  else if (parent.pending === 0 && parent.stage === RETURNED) conclude(tx, parent);
}

/** A job's handler has returned what `text` holds. */
export function handlerReturned(tx: Transaction, job: JobRow, type: TypePlan, text: string): void {
  if (job.pending === 0 && type.combine === undefined) {
    return void finish(tx, job, "completed", text);
  }
  tx.db.run("UPDATE bobbin_inputs SET returned = ? WHERE job = ?", text, job.id);
  job.stage = RETURNED;
  job.worker = job.turn = job.ending = null;
  tx.save(job);
  if (job.pending === 0) return conclude(tx, job);
  if (job.state !== "waiting") tx.setState(job, "waiting");
  rollUp(tx, job);
}

export function returnedBy(tx: Transaction, job: JobRow): string {
  const sql = "SELECT returned FROM bobbin_inputs WHERE job = ?";
  return tx.db.get<{ returned: string }>(sql, job.id)!.returned;
}

/** A job has lost a parent. It is cancelled if nobody else needs it. */
export function release(tx: Transaction, job: JobRow): void {
  job.parents--;
  tx.save(job);
  if (hasEnded(job)) planRemoval(tx, job);
  else if (isOrphan(job.parents, job.owners)) cancelOrphan(tx, job);
}

export function cancelOrphan(tx: Transaction, job: JobRow): void {
  orphanedText ??= storedEnding({ state: "cancelled", value: orphaned() });
  finish(tx, job, "cancelled", orphanedText);
}

/**
 * Cancels a slice of the jobs that this engine added, from the job `from`. Gives the job to go on
 * from, or `Infinity` when it is done. Parents are older than their children, and so come first.
 */
export function cancelAdded(tx: Transaction, from: number, text: string): number {
  // An engine may have been open for far more jobs than are still stored.
  const first = "SELECT id FROM bobbin_jobs WHERE id >= ? ORDER BY id LIMIT 1";
  tx.flush();
  const start = from === Infinity ? undefined : tx.db.get<{ id: number }>(first, from)?.id;
  if (start === undefined) return Infinity;
  const sql = `SELECT id FROM bobbin_jobs NOT INDEXED
    WHERE id >= ? AND id < ? AND added_by = ? AND finished_at IS NULL`;
  const to = start + 4 * SLICE;
  for (const job of tx.find(sql, start, to, tx.engine.id)) finish(tx, job, "cancelled", text);
  return to;
}

/** The ending that a child gives a parent of this type, if it fails it. */
function failureOf(tx: Transaction, parent: TypePlan, child: JobRow): string | undefined {
  if (child.state === "completed" || parent.ignoresFailedChildren) return undefined;
  if (!tx.failures.has(child)) {
    const value = failureOfParent(parent, outcomeOf(tx, child));
    tx.failures.set(child, storedEnding({ state: "failed", value }));
  }
  return tx.failures.get(child);
}

/** The handler has returned and every child has ended. */
function conclude(tx: Transaction, job: JobRow): void {
  job.stage = SEALED;
  tx.save(job);
  const type = fullType(tx, job);
  if (type === undefined || type.combine !== undefined) tx.addStep("conclude", job.id, 0, job.type);
  else finish(tx, job, "completed", returnedBy(tx, job));
}

/** To the whole second, so that jobs are removed many at a time. */
function planRemoval(tx: Transaction, job: JobRow): void {
  const { keepFor } = tx.engine.settings;
  if (job.parents > 0 || keepFor === Infinity) return;
  job.remove_at = storedTime(Math.ceil((tx.now + keepFor) / 1000) * 1000);
}

/** The job's type, unless this process only adds such jobs and so cannot know its hooks. */
function fullType(tx: Transaction, job: JobRow): TypePlan | undefined {
  const type = tx.engine.types.get(job.type);
  return type && (hasHandler(type) || type.group.concurrency === 0) ? type : undefined;
}
