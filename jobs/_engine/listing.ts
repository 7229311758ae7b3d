// Looking into an engine: its jobs, groups and schedules.

import { checkLimit, checkOptions } from "../../_internal/arguments.ts";
import { warnOfUnknownOptions } from "../../_internal/warnings.ts";
import type { Backend, EngineState, Listing } from "./backend.ts";
import { type AnyJobs, lookUp, type Plan } from "./plan.ts";
import type { EngineOverview, JobFilter, JobInfo } from "./reports.ts";
import { STATES } from "./rules.ts";
import type { ScheduleTimer } from "./schedule_timer.ts";

const ACTION = "list jobs";

/** Checks the filter at once, and reads nothing until the first job is asked for. */
export function listJobs(
  plan: Plan,
  backend: Backend,
  filter: JobFilter = {},
): AsyncIterableIterator<JobInfo<AnyJobs>> {
  checkOptions(ACTION, filter);
  warnOfUnknownOptions("engine.list", filter, ["state", "type", "group", "limit"], {
    status: "state",
  });
  const find = <T>(what: string, all: ReadonlyMap<string, T>, name: string | undefined) =>
    name === undefined ? undefined : lookUp(ACTION, what, all, name);
  const state = find("state", new Map(STATES.map((state) => [state, state])), filter.state);
  const type = find("type", plan.types, filter.type);
  const group = find("group", plan.groups, filter.group) ?? type?.group;
  const limit = checkLimit(ACTION, "limit", filter.limit ?? Infinity, 0);
  const isPossible = type === undefined || type.group === group;
  return read(backend, { state, type, group, limit: isPossible ? limit : 0 });
}

async function* read(backend: Backend, listing: Listing): AsyncGenerator<JobInfo<AnyJobs>> {
  let left = listing.limit;
  if (left === 0) return;
  for await (const job of backend.list(listing)) {
    yield job;
    if (--left === 0) return;
  }
}

export function makeOverview(
  plan: Plan,
  state: EngineState,
  schedules: readonly ScheduleTimer[],
): EngineOverview {
  const groups = [...plan.groups.values()].map((group) => {
    const { name, maxQueued, delay, rate } = group;
    const { concurrency, paused, counts } = state.groups[group.index]!;
    const types = [...plan.types.values()].filter((type) => type.group === group);
    return {
      name,
      types: types.map((type) => type.name),
      concurrency,
      maxQueued,
      delay,
      rate: rate && { ...rate },
      paused,
      counts: { ...counts },
    };
  });
  return {
    paused: state.paused,
    groups: groups.filter(({ types }) => types.length > 0),
    schedules: schedules.map(({ plan: { name, request, rule }, next }) => (
      { name, type: request.type.name, when: rule, next }
    )),
  };
}
