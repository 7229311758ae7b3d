// What the dashboard answers, by path. The caller has checked who asks.

import type { JobState } from "../_engine/job_types.ts";
import type { AnyJobs } from "../_engine/plan.ts";
import type { PoolStats } from "../_pool/host/stats.ts";
import type { JobEngine } from "../job_engine.ts";
import type { Access } from "./access.ts";
import { describeJob, summarizeJob } from "./job_views.ts";
import { formatMetrics } from "./metrics.ts";
import { PAGE_HTML, PAGE_POLICY } from "./page_inlined.ts";
import { json, text } from "./responses.ts";

export type Engine = JobEngine<AnyJobs, string>;

interface Call {
  readonly engine: Engine;
  readonly pools: Record<string, { stats(): PoolStats }>;
  readonly query: URLSearchParams;
  readonly access: Access;
}

type Routes = ReadonlyMap<string, (call: Call) => Response | Promise<Response>>;

/** The most jobs in one list. */
const MAX_LISTED = 500;

export const VIEWS: Routes = /* @__PURE__ */ new Map([
  ["/", showPage],
  ["/metrics", showMetrics],
  ["/api/overview", showOverview],
  ["/api/jobs", showJobs],
  ["/api/job", showJob],
]) as Routes;

export const ACTIONS: Routes = /* @__PURE__ */ new Map([
  [
    "/api/retry",
    async (call: Call) => json({ id: (await call.engine.retry(idOf(call))).id }),
  ],
  [
    "/api/cancel",
    (call: Call) => change(call, "cancel", "The job has already ended"),
  ],
  ["/api/start", (call: Call) => change(call, "start", "The job is not held")],
  ["/api/pause", (call: Call) => setPaused(call, "pause")],
  ["/api/resume", (call: Call) => setPaused(call, "resume")],
]);

function showPage(): Promise<Response> {
  return Promise.resolve(text(200, PAGE_HTML, {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": PAGE_POLICY,
  }));
}

async function showMetrics(call: Call): Promise<Response> {
  return text(200, formatMetrics(await call.engine.overview(), statsOf(call)), {
    "content-type": "text/plain; version=0.0.4; charset=utf-8",
  });
}

async function showOverview(call: Call): Promise<Response> {
  const overview = await call.engine.overview();
  return json({
    ...overview,
    pools: statsOf(call),
    access: call.access,
    now: Date.now(),
  });
}

async function showJobs({ engine, query }: Call): Promise<Response> {
  const limit = Math.min(Number(query.get("limit") ?? 50), MAX_LISTED);
  const filter = {
    state: query.get("state") as JobState | null ?? undefined,
    type: query.get("type") ?? undefined,
    group: query.get("group") ?? undefined,
    limit: limit + 1,
  };
  const jobs = [];
  for await (const job of engine.list(filter)) jobs.push(summarizeJob(job));
  return json({
    jobs: jobs.slice(0, limit),
    hasMore: jobs.length > limit,
    max: MAX_LISTED,
  });
}

async function showJob(call: Call): Promise<Response> {
  return json({ job: await describeJob(call.engine, idOf(call)) });
}

async function change(
  call: Call,
  how: "cancel" | "start",
  refusal: string,
): Promise<Response> {
  const job = await call.engine.get(idOf(call));
  if (job === undefined) {
    return text(404, "The job is unknown, or no longer kept");
  }
  return await job[how]() ? json({}) : text(409, refusal);
}

async function setPaused(
  { engine, query }: Call,
  how: "pause" | "resume",
): Promise<Response> {
  await engine[how](query.get("group") ?? undefined);
  return json({});
}

function idOf({ query }: Call): string {
  const id = query.get("id");
  if (id === null) {
    throw new TypeError("Cannot find job: the request has no id");
  }
  return id;
}

function statsOf({ pools }: Call): (PoolStats & { name: string })[] {
  return Object.entries(pools).map(([name, pool]) => ({
    ...pool.stats(),
    name,
  }));
}
