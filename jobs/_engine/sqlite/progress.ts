// Progress, which each job passes up to its parents. A link holds what its parent has been given, so
// a rise that is left out for want of time is made up for by the next.

import { HANDLING, type JobRow, type LinkRow } from "./schema.ts";
import { SLICE, type Transaction } from "./transaction.ts";

/** The smallest rise that is passed up, which bounds the work that one job's reports can cause. */
const STEP = 1e-3;

/** Brings the progress of `start`, which has not ended, and of the jobs above it up to date. */
export function rollUp(tx: Transaction, start: JobRow): void {
  const sql = `SELECT * FROM bobbin_links WHERE child = ? AND state = 'open' LIMIT ${SLICE}`;
  const stack = [start];
  for (let job; (job = stack.pop()) !== undefined;) {
    const progress = progressOf(job);
    if (progress - job.progress <= (job.children === 0 || progress === 1 ? 0 : STEP)) continue;
    tx.record(job, job.progress = progress);
    tx.save(job);
    if (job.parents === 0 || !tx.mayFollowLinks) continue;
    for (const link of tx.db.all<LinkRow>(sql, job.id)) {
      tx.links++;
      const parent = tx.job(link.parent);
      if (parent?.finished_at !== null || (progress - link.progress < STEP && progress < 1)) {
        continue;
      }
      passUp(tx, link, link.state, progress);
      stack.push(parent);
    }
  }
}

/** Stores a link's state, and the progress that its parent has been given. */
export function passUp(tx: Transaction, link: LinkRow, state: LinkRow["state"], to: number): void {
  const parent = tx.job(link.parent)!;
  const sql = "UPDATE bobbin_links SET state = ?, progress = ? WHERE parent = ? AND child = ?";
  tx.db.run(sql, state, to, link.parent, link.child);
  parent.child_progress += to - link.progress;
  tx.save(parent);
}

function progressOf({ state, stage, children, own_progress, child_progress }: JobRow): number {
  if (children === 0) return own_progress;
  if (stage !== HANDLING) return Math.min(child_progress / children, 1);
  // A handler at work may add many more children, so the first few do not count yet.
  return Math.min((own_progress + (state === "running" ? 0 : child_progress)) / (children + 1), 1);
}
