// Adds jobs, and ties them to their parents. Each function makes its checks before it writes.

import { jobUnknown, parentEnded, wouldWaitForItself } from "../messages.ts";
import { ADD, type JobRequest } from "../request.ts";
import { isOrphan, isReusable } from "../rules.ts";
import { enqueue, hasEnded, limitWait, release, tell } from "./lifecycle.ts";
import { rollUp } from "./progress.ts";
import { blankRow } from "./rows.ts";
import { type JobRow, type LinkRow, rowIdOf, SEALED, timeAfter, toStored } from "./schema.ts";
import { SLICE, type Transaction } from "./transaction.ts";
import { expire } from "./upkeep.ts";

/** Jobs to add with one request. */
export interface NewJobs {
  readonly request: JobRequest;
  readonly envelopes: readonly string[];
  /** When they are to be queued, in Unix time. */
  readonly at: number;
}

/** Takes the time now, since the transaction may have to wait. */
export function newJobs(request: JobRequest, envelopes: readonly string[]): NewJobs {
  return { request, envelopes, at: request.at ?? timeAfter(request.delay) };
}

/** The job that has the request's key and has not ended. */
export function jobWithKey(tx: Transaction, { type, key }: JobRequest): JobRow | undefined {
  if (key === undefined) return undefined;
  const sql = `SELECT id FROM bobbin_jobs INDEXED BY bobbin_jobs_key
    WHERE type = ? AND key = ? AND finished_at IS NULL`;
  return tx.find(sql, toStored(type.name), toStored(key))[0];
}

/** Adds the jobs, or gives the one that has their key. */
export function add(tx: Transaction, jobs: NewJobs, own?: Adoption): JobRow[] {
  const { request } = jobs;
  const parents = request.parents.map((id) => checkParent(tx, ADD, id));
  if (own !== undefined) parents.unshift(own.parent);
  const tie = (job: JobRow) => {
    for (const parent of parents) attach(tx, parent, job, parent === own?.parent ? own : undefined);
  };
  const existing = jobWithKey(tx, request);
  if (existing !== undefined) {
    for (const parent of parents) checkNoCycle(tx, ADD, parent, existing);
    if (parents.length === 0) existing.owners++;
    tx.save(existing);
    tie(existing);
    return [existing];
  }
  const type = toStored(request.type.name);
  return jobs.envelopes.map((envelope) => {
    const job = newRow(tx, type, request, own === undefined ? tx.engine.id : 0);
    if (!request.held) {
      job.state = enqueue(tx, job, jobs.at);
      limitWait(tx, job, jobs.at, envelope);
    }
    tx.insert(job, envelope);
    tie(job);
    if (job.expires_at !== null && job.expires_at <= tx.now) expire(tx, job);
    return job;
  });
}

/** A handler's request for a child. */
interface Adoption {
  readonly parent: JobRow;
  readonly identity: string;
}

/** Gives the child that an earlier attempt added under this identity, or else adds one. */
export function addChild(tx: Transaction, jobs: NewJobs, own: Adoption): JobRow {
  const { parent, identity } = own;
  const sql = `SELECT * FROM bobbin_links INDEXED BY bobbin_links_identity
    WHERE parent = ? AND identity = ?`;
  const link = parent.attempts > 1 ? tx.db.get<LinkRow>(sql, parent.id, identity) : undefined;
  const earlier = link && tx.job(link.child)!;
  if (earlier !== undefined && isReusable(earlier.state)) {
    askAgain(tx, earlier, own);
    return earlier;
  }
  const [child] = add(tx, jobs, own);
  if (link !== undefined) disown(tx, parent, link);
  return child!;
}

/**
 * Lets go of a slice of the children that earlier attempts added and the last did not ask for again.
 * Gives the child to go on after, or `undefined` when it is done.
 */
export function disownUnwanted(tx: Transaction, parent: JobRow, after: number): number | undefined {
  const sql = `SELECT * FROM bobbin_links WHERE parent = ? AND child > ?
    ORDER BY child LIMIT ${SLICE}`;
  const links = tx.db.all<LinkRow>(sql, parent.id, after);
  for (const link of links) {
    if (link.attempt !== null && link.attempt < parent.attempts) disown(tx, parent, link);
  }
  return links.length < SLICE ? undefined : links.at(-1)!.child;
}

/** Makes one job wait for another that exists. */
export function link(tx: Transaction, action: string, parentId: string, childId: string): void {
  const parent = checkParent(tx, action, parentId);
  const child = tx.job(rowIdOf(childId));
  if (child === undefined) throw jobUnknown(action, childId);
  checkNoCycle(tx, action, parent, child);
  if (!attach(tx, parent, child, undefined)) return;
  child.owners = Math.max(child.owners - 1, 0);
  rollUp(tx, parent);
  if (hasEnded(child)) tell(tx, linkOf(tx, parent.id, child.id)!, child);
}

export function linkOf(tx: Transaction, parent: number, child: number): LinkRow | undefined {
  return tx.db.get("SELECT * FROM bobbin_links WHERE parent = ? AND child = ?", parent, child);
}

/** Whether nobody needs the job, though the step that lets it go has not come to it yet. */
export function isAbandoned(tx: Transaction, job: JobRow): boolean {
  const sql = `SELECT 1 FROM bobbin_links JOIN bobbin_jobs ON id = parent
    WHERE child = ? AND finished_at IS NULL LIMIT 1`;
  return job.parents > 0 && isOrphan(tx.db.get(sql, job.id) === undefined ? 0 : 1, job.owners);
}

function checkParent(tx: Transaction, action: string, id: string): JobRow {
  const parent = tx.job(rowIdOf(id));
  if (parent !== undefined && !hasEnded(parent) && parent.stage !== SEALED) return parent;
  throw parentEnded(action, id);
}

function checkNoCycle(tx: Transaction, action: string, parent: JobRow, child: JobRow): void {
  const sql = `WITH RECURSIVE above (id) AS (
      SELECT CAST(? AS INTEGER) UNION SELECT parent FROM bobbin_links, above WHERE child = id
    ) SELECT 1 FROM above WHERE id = ? LIMIT 1`;
  const mayBeAbove = child.children > 0 && parent.parents > 0 && !hasEnded(child);
  if (parent === child || (mayBeAbove && tx.db.get(sql, parent.id, child.id) !== undefined)) {
    throw wouldWaitForItself(action, String(child.id));
  }
}

/** Answers `false` if `parent` already waited for `child`. */
function attach(
  tx: Transaction,
  parent: JobRow,
  child: JobRow,
  own: Adoption | undefined,
): boolean {
  const link = child.parents > 0 ? linkOf(tx, parent.id, child.id) : undefined;
  if (link !== undefined) {
    // A key has given an earlier attempt's child, which was asked for with another input then.
    if (own && link.attempt !== null && link.attempt < parent.attempts) askAgain(tx, child, own);
    return false;
  }
  tx.db.run(
    "INSERT INTO bobbin_links VALUES (?, ?, ?, 'open', ?, ?, ?)",
    ...[parent.id, child.id, ++tx.head.last_turn, child.progress],
    ...own === undefined ? [null, null] : [own.identity, parent.attempts],
  );
  parent.children++;
  parent.pending++;
  parent.child_progress += child.progress;
  child.parents++;
  child.remove_at = null;
  tx.save(parent);
  tx.save(child);
  return true;
}

/** The present attempt takes over an earlier one's child, which moves behind those it has so far. */
function askAgain(tx: Transaction, child: JobRow, { parent, identity }: Adoption): void {
  tx.db.run(
    "UPDATE bobbin_links SET position = ?, identity = ?, attempt = ? WHERE parent = ? AND child = ?",
    ...[++tx.head.last_turn, identity, parent.attempts, parent.id, child.id],
  );
}

function disown(tx: Transaction, parent: JobRow, link: LinkRow): void {
  tx.db.run("DELETE FROM bobbin_links WHERE parent = ? AND child = ?", parent.id, link.child);
  parent.children--;
  parent.child_progress -= link.progress;
  if (link.state !== "heard") parent.pending--;
  tx.save(parent);
  release(tx, tx.job(link.child)!);
}

function newRow(tx: Transaction, type: string, request: JobRequest, addedBy: number): JobRow {
  const job = blankRow();
  job.id = ++tx.head.last_job;
  job.type = type;
  job.key = request.key === undefined ? null : toStored(request.key);
  job.level = request.level;
  job.added_by = addedBy;
  job.added_at = tx.now;
  job.state = "held";
  job.expires_at = request.deadline?.getTime() ?? null;
  job.owners = addedBy !== 0 && request.parents.length === 0 ? 1 : 0;
  return job as JobRow;
}
