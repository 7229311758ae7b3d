// Parents and children in memory. Nothing here recurses: a chain may be 100,000 deep.

import { parentEnded, wouldWaitForItself } from "../messages.ts";
import { isOrphan } from "../rules.ts";
import { ChildSet } from "./child_set.ts";
import type { JobRecord } from "./record.ts";
import { SmallSet } from "./small_set.ts";

/** The smallest rise that is passed up, which bounds the work that one job's reports can cause. */
const STEP = 1e-3;

/** Throws unless `parent` can still take a child. */
export function checkParent(action: string, id: string, parent: JobRecord | undefined): JobRecord {
  if (parent !== undefined && !parent.ended && parent.stage !== "concluding") return parent;
  throw parentEnded(action, id);
}

/** Throws if `child` is `parent` or above it. */
export function checkNoCycle(action: string, parent: JobRecord, child: JobRecord): void {
  // From both ends in turn, so that the cost is that of the smaller side.
  const up = reach(parent, (job) => job.parents);
  const down = reach(child, (job) => job.children?.members);
  for (;;) {
    const above = up.next();
    const below = down.next();
    if (above.done || below.done) return;
    if (above.value === child || below.value === parent) throw wouldWaitForItself(action, child.id);
  }
}

function* reach(
  start: JobRecord,
  neighbours: (job: JobRecord) => Iterable<JobRecord> | undefined,
): Generator<JobRecord> {
  const seen = new Set([start]);
  yield start;
  for (const job of seen) {
    for (const next of neighbours(job) ?? []) {
      if (seen.has(next)) continue;
      seen.add(next);
      yield next;
    }
  }
}

/** Makes `parent` wait for `child`. Answers `false` if it already did. */
export function attach(parent: JobRecord, child: JobRecord): boolean {
  const children = parent.children ??= new ChildSet();
  if (children.members.has(child)) return false;
  children.members.add(child);
  children.count++;
  children.open++;
  children.progress += child.passedUp;
  (child.parents ??= new SmallSet()).add(parent);
  const serials = parent.childSerials ??= new Set();
  if (serials.has(child.serial)) return true;
  serials.add(child.serial);
  // A literal, since pushing to an empty array would allocate room for 17.
  if (child.parentSerials === undefined) child.parentSerials = [parent.serial];
  else child.parentSerials.push(parent.serial);
  return true;
}

/** Stops `parent` from waiting for `child`. Answers whether the child now runs for nobody. */
export function detach(parent: JobRecord, child: JobRecord): boolean {
  const children = parent.children!;
  if (!children.members.delete(child)) return false;
  children.count--;
  children.progress -= child.passedUp;
  if (!parent.ended) {
    // A retry has dropped it, so it is no part of the parent's result.
    parent.childSerials!.delete(child.serial);
    child.parentSerials = child.parentSerials!.filter((serial) => serial !== parent.serial);
  }
  if (!child.parents?.delete(parent)) return false;
  children.open--;
  return !child.ended && isOrphan(child.parents.size, child.owners);
}

/** Brings the progress of `start` and of all above it up to date, telling `rose` of each rise. */
export function rollUp(start: JobRecord, rose: (job: JobRecord) => void): void {
  let stack: JobRecord[] | undefined;
  for (let job: JobRecord | undefined = start; job !== undefined; job = stack?.pop()) {
    const progress = progressOf(job);
    const least = job.children === undefined || progress === 1 ? 0 : STEP;
    if (progress - job.progress > least) {
      job.progress = progress;
      rose(job);
    }
    // However a job ended, its parents have no more of it to wait for.
    const share = job.ended ? 1 : job.progress;
    const rise = share - job.passedUp;
    if (rise === 0 || (rise < STEP && share < 1)) continue;
    job.passedUp = share;
    if (job.parents === undefined) continue;
    for (const parent of job.parents) {
      if (parent.ended) continue;
      parent.children!.progress += rise;
      (stack ??= []).push(parent);
    }
  }
}

function progressOf({ state, ended, children, stage, ownProgress }: JobRecord): number {
  if (ended) return state === "completed" ? 1 : 0;
  if (children === undefined || children.count === 0) return ownProgress;
  if (stage !== "handling") return Math.min(children.progress / children.count, 1);
  // A handler at work may add many more children. Counting the first few now would put the figure
  // near the end, where it would have to stay.
  return Math.min(
    (ownProgress + (state === "running" ? 0 : children.progress)) / (children.count + 1),
    1,
  );
}
