// Prometheus's text format, version 0.0.4.

import type { JobState } from "../_engine/job_types.ts";
import type { EngineOverview } from "../_engine/reports.ts";
import { isFinal } from "../_engine/rules.ts";
import type { PoolStats } from "../_pool/host/stats.ts";

type Sample = [labels: Record<string, string>, value: number];

export function formatMetrics(
  { paused, groups, schedules }: EngineOverview,
  pools: (PoolStats & { name: string })[],
): string {
  const byState = (ended: boolean) =>
    groups.flatMap(({ name, counts }) =>
      Object.entries(counts).filter(([state]) => isFinal(state as JobState) === ended)
        .map(([state, count]): Sample => [{ group: name, state }, count])
    );
  const byGroup = (key: "concurrency" | "maxQueued" | "paused") =>
    groups.map((group): Sample => [{ group: group.name }, Number(group[key])]);
  const byPool = (
    label: string,
    ...keys: ("queued" | "running" | "completed" | "failed")[]
  ) =>
    pools.flatMap((pool) =>
      keys.map((key): Sample => [{ pool: pool.name, [label]: key }, pool[key]])
    );
  const times = (key: "waitTime" | "runTime") =>
    pools.flatMap((pool) =>
      Object.entries(pool[key]).map((
        [statistic, ms],
      ): Sample => [{ pool: pool.name, statistic }, ms / 1000])
    );
  const nextTimes = schedules.flatMap(({ name, next }): Sample[] =>
    next === undefined ? [] : [[{ schedule: name }, next.getTime() / 1000]]
  );
  const threads = pools.map((
    { name, threads },
  ): Sample => [{ pool: name }, threads]);
  return [
    family("jobs", "Jobs that have not ended.", byState(false)),
    family("jobs_ended_total", "Jobs that have ended.", byState(true)),
    family("engine_paused", "1 while the whole engine is paused.", [[
      {},
      Number(paused),
    ]]),
    family("group_paused", "1 while the group is paused.", byGroup("paused")),
    family(
      "group_concurrency",
      "How many jobs may run at once.",
      byGroup("concurrency"),
    ),
    family(
      "group_max_queued",
      "How many may be queued before add waits.",
      byGroup("maxQueued"),
    ),
    family(
      "schedule_next_timestamp_seconds",
      "The schedule's next time.",
      nextTimes,
    ),
    family("pool_threads", "Workers that are serving or starting.", threads),
    family(
      "pool_tasks",
      "Tasks that have not ended.",
      byPool("state", "queued", "running"),
    ),
    family(
      "pool_tasks_ended_total",
      "Tasks that have ended.",
      byPool("state", "completed", "failed"),
    ),
    family(
      "pool_wait_seconds",
      "From a call to the start of its task.",
      times("waitTime"),
    ),
    family(
      "pool_run_seconds",
      "From the start of a task to its end.",
      times("runTime"),
    ),
  ].join("");
}

function family(suffix: string, help: string, samples: Sample[]): string {
  if (samples.length === 0) return "";
  const name = `bobbin_${suffix}`;
  const lines = samples.map(([labels, value]) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escape(text)}"`);
    return `${name}${pairs.length > 0 ? `{${pairs}}` : ""} ${
      value === Infinity ? "+Inf" : value
    }\n`;
  });
  const type = name.endsWith("_total") ? "counter" : "gauge";
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join("")}`;
}

/** The format has escapes for these three characters alone. */
function escape(text: string): string {
  return text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
}
