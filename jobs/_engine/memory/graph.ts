// Parents and children in memory. Nothing here recurses: a chain may be 100,000 deep.

import { fingerprint } from "../fingerprint.ts";
import { Family, type JobRecord } from "./record.ts";
import type { TypePlan } from "../plan.ts";
import { SmallSet } from "./small_set.ts";

/** The smallest rise that is passed up, which bounds the work that one job's reports can cause. */
const STEP = 1e-3;

/** Throws unless `parent` can still take a child. */
export function checkParent(action: string, id: string, parent: JobRecord | undefined): JobRecord {
  if (parent !== undefined && !parent.ended && parent.stage < 2) return parent;
  throw new RangeError(
    `Cannot ${action}: parent ${id} has ended or is unknown; add it as held to attach ` +
      "children first",
  );
}

/** Throws if `child` is `parent` or above it. */
export function checkNoCycle(action: string, parent: JobRecord, child: JobRecord): void {
  // From both ends in turn, so that the cost is that of the smaller side.
  const up = reach(parent, (job) => job.parents);
  const down = reach(child, (job) => job.family?.children);
  for (;;) {
    const above = up.next();
    const below = down.next();
    if (above.done || below.done) return;
    if (above.value === child || below.value === parent) {
      throw new RangeError(`Cannot ${action}: job ${child.id} would have to wait for itself`);
    }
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
  const family = parent.family ??= new Family();
  if (family.children.has(child)) return false;
  family.children.add(child);
  family.count++;
  family.open++;
  family.progress += child.passedUp;
  (child.parents ??= new SmallSet()).add(parent);
  return true;
}

/** Undoes {@linkcode attach}. Answers whether the child is now running for nobody. */
export function detach(parent: JobRecord, child: JobRecord): boolean {
  const family = parent.family!;
  if (!family.children.delete(child)) return false;
  family.added?.delete(child);
  family.count--;
  family.progress -= child.passedUp;
  if (!child.parents?.delete(parent)) return false;
  family.open--;
  return !child.ended && child.parents.size === 0;
}

/** Brings the progress of `start` and of all above it up to date, telling `rose` of each rise. */
export function rollUp(start: JobRecord, rose: (job: JobRecord) => void): void {
  let stack: JobRecord[] | undefined;
  for (let job: JobRecord | undefined = start; job !== undefined; job = stack?.pop()) {
    const progress = progressOf(job);
    const least = job.family === undefined || progress === 1 ? 0 : STEP;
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
      parent.family!.progress += rise;
      (stack ??= []).push(parent);
    }
  }
}

function progressOf({ state, ended, family, stage, ownProgress }: JobRecord): number {
  if (ended) return state === "completed" ? 1 : 0;
  if (family === undefined || family.count === 0) return ownProgress;
  if (stage > 0) return Math.min(family.progress / family.count, 1);
  // A handler at work may add many more children. Counting the first few now would put the figure
  // near the end, where it would have to stay.
  return Math.min(
    (ownProgress + (state === "running" ? 0 : family.progress)) / (family.count + 1),
    1,
  );
}

/** Before a retry: sets the handler's children aside, for the next attempt to ask for again. */
export function setAside(parent: JobRecord): void {
  const { family } = parent;
  if (family?.added === undefined) return;
  family.earlier = new Map();
  // Reversed, so that `pop` gives equal children back in their order.
  for (const child of [...family.added].reverse()) {
    const key = fingerprint([child.request.type.name, child.input]);
    const equals = family.earlier.get(key);
    if (equals === undefined) family.earlier.set(key, [child]);
    else equals.push(child);
  }
}

/** The child of an earlier attempt that has this type and input, if one is left. */
export function takeEarlier(
  parent: JobRecord,
  type: TypePlan,
  input: unknown,
): JobRecord | undefined {
  return parent.family?.earlier?.get(fingerprint([type.name, input]))?.pop();
}
