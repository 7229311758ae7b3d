// The options and limits that every backend with a store has.

import { checkDuration, checkInteger, describe } from "../../../_internal/arguments.ts";
import { type GroupPlan, lookUp, type Plan, type TypePlan } from "../plan.ts";

/** How many jobs of a group one process takes at once if nothing limits it. It must leave some. */
export const DEFAULT_SHARE = 100;
/** How often a job may outlive its process. One that always kills it must fail in the end. */
export const MAX_CRASHES = 10;
/** The most jobs in one batch, which are claimed in one step. */
export const MAX_BATCH = 10_000;

/** What all backends with a store are set up with. Their public options say what each means. */
export interface StoredSettings {
  readonly work: boolean | readonly string[];
  readonly keepFor: number;
  readonly lockDuration: number;
}

export function checkStoredOptions(
  action: string,
  options: Partial<StoredSettings> | undefined,
): StoredSettings {
  const { work = true, keepFor: kept = 3_600_000, lockDuration = 30_000 } = options ?? {};
  if (typeof work !== "boolean" && !Array.isArray(work)) {
    throw new TypeError(
      `Cannot ${action}: work must be a boolean or an array of groups, received ${describe(work)}`,
    );
  }
  const keepFor = checkDuration(action, "keepFor", kept);
  if (keepFor < 1000) {
    throw new RangeError(`Cannot ${action}: keepFor must be at least 1000, received ${keepFor}`);
  }
  return {
    work,
    keepFor,
    lockDuration: checkInteger(action, "lockDuration", lockDuration, 100, 2 ** 31 - 1),
  };
}

/** A process that only adds jobs of a type may declare it with no handler. */
export function hasHandler({ run, runBatch, combine }: TypePlan): boolean {
  return Boolean(run ?? runBatch ?? combine);
}

/** The groups whose jobs this process runs. */
export function groupsToRun(plan: Plan, work: StoredSettings["work"]): GroupPlan[] {
  const action = "create engine";
  const named = typeof work === "boolean"
    ? undefined
    : work.map((name) => lookUp(action, "each group in work", plan.groups, name));
  return [...plan.groups.values()].filter((group) => {
    if (
      work === false || group.concurrency === 0 ||
      named?.includes(group) === false
    ) return false;
    const types = [...plan.types.values()].filter((type) => type.group === group);
    const bare = types.find((type) => !hasHandler(type));
    if (bare === undefined) return types.length > 0;
    if (named === undefined && !types.some(hasHandler)) return false;
    throw new TypeError(
      `Cannot ${action}: types.${bare.name} has no run, runBatch or combine, and a process ` +
        `that runs group ${describe(group.name)} must run all of its types`,
    );
  });
}
