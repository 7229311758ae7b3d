// Jobs in memory, as `list` and `inspect` show them.

import type { Listing } from "../backend.ts";
import type { AnyJobs, Plan } from "../plan.ts";
import type { JobDetails, JobInfo } from "../reports.ts";
import type { JobRecord } from "./record.ts";
import type { JobTable } from "./table.ts";

export function* listTable(
  plan: Plan,
  table: JobTable,
  { state, type, group }: Listing,
): Generator<JobInfo<AnyJobs>> {
  for (const job of table.newestFirst()) {
    const own = job.request.type;
    if ((state ?? job.state) !== job.state || (type ?? own) !== own) continue;
    if ((group ?? own.group) === own.group) yield infoOf(plan, job);
  }
}

export function detailsOf(plan: Plan, job: JobRecord): JobDetails<AnyJobs> {
  return {
    ...infoOf(plan, job),
    parents: Array.from(job.parentSerials ?? [], String),
    children: Array.from(job.childSerials ?? [], String),
  };
}

function infoOf(plan: Plan, job: JobRecord): JobInfo<AnyJobs> {
  const { id, request: { type, level }, input, attempts, progress, value } = job;
  const state = job.state!;
  const hasError = job.ended ? state !== "completed" : state === "queued" || state === "delayed";
  return {
    id,
    type: type.name,
    group: type.group.name,
    priority: plan.levels.names[level]!,
    state,
    input,
    attempts,
    progress,
    addedAt: new Date(job.addedAt),
    startedAt: Number.isNaN(job.startedAt) ? undefined : new Date(job.startedAt),
    finishedAt: job.ended ? new Date(job.finishedAt) : undefined,
    value: state === "completed" ? value : undefined,
    error: hasError ? value : undefined,
  };
}
