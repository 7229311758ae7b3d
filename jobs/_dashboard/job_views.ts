// Jobs as the page gets them: plain JSON of a bounded size.

import type { AnyJobs } from "../_engine/plan.ts";
import type { JobDetails, JobInfo } from "../_engine/reports.ts";
import { errorChain, preview } from "./preview.ts";

interface Inspector {
  inspect(id: string): Promise<JobDetails<AnyJobs> | undefined>;
}

/** A child in the tree. `omitted` counts those of its own children that are left out. */
interface Branch extends Pick<JobInfo<AnyJobs>, "id" | "type" | "state" | "progress"> {
  input: string;
  children: Branch[];
  omitted: number;
}

/** How many characters of a value are shown in a row, and in a job's own view. */
const BRIEF = 80;
const FULL = 10_000;
/** The most jobs in a tree, under one parent, and one below another. */
const MAX_TREE = 200;
const MAX_SIBLINGS = 50;
const MAX_DEPTH = 8;

/** A row of the list. */
export function summarizeJob(job: JobInfo<AnyJobs>): object {
  const { input, value: _, error, ...rest } = job;
  const problem = error === undefined ? undefined : errorChain(error, BRIEF)[0]!.title;
  return { ...rest, input: preview(input, BRIEF), problem };
}

/** One job in full, or `undefined` if it is not kept. */
export async function describeJob(
  engine: Inspector,
  id: string,
): Promise<object | undefined> {
  const job = await engine.inspect(id);
  if (job === undefined) return undefined;
  const { input, value, error, parents, ...rest } = job;
  const { children, omitted } = await treeOf(engine, job);
  return {
    ...rest,
    input: preview(input, FULL, "  "),
    value: job.state === "completed" ? preview(value, FULL, "  ") : undefined,
    errors: error === undefined ? [] : errorChain(error, FULL),
    parents: parents.slice(0, MAX_SIBLINGS),
    children,
    omitted,
  };
}

/** Level by level, so that what is left out lies deepest. */
async function treeOf(
  engine: Inspector,
  top: JobDetails<AnyJobs>,
): Promise<Branch> {
  const root = branchOf(top);
  const pending = [{ branch: root, ids: top.children, depth: 0 }];
  let room = MAX_TREE;
  for (const { branch, ids, depth } of pending) {
    const shown = depth < MAX_DEPTH ? ids.slice(0, Math.min(room, MAX_SIBLINGS)) : [];
    room -= shown.length;
    branch.omitted = ids.length - shown.length;
    for (
      const job of await Promise.all(shown.map((id) => engine.inspect(id)))
    ) {
      if (job === undefined) continue;
      const child = branchOf(job);
      branch.children.push(child);
      pending.push({ branch: child, ids: job.children, depth: depth + 1 });
    }
  }
  return root;
}

function branchOf(
  { id, type, state, progress, input }: JobInfo<AnyJobs>,
): Branch {
  return {
    id,
    type,
    state,
    progress,
    input: preview(input, BRIEF),
    children: [],
    omitted: 0,
  };
}
