// An engine's options, checked, with the defaults filled in and the user's types erased.

import {
  checkDuration,
  checkFunction,
  checkInteger,
  checkLimit,
  describe,
  isThenable,
} from "../../_internal/arguments.ts";
import { Levels } from "../../_internal/levels.ts";
import type { StandardSchema } from "../../_internal/standard_schema.ts";
import { warnOfUnknownOptions } from "../../_internal/warnings.ts";
import type { Backoff, GroupOptions, JobEngineOptions, JobHandlers, JobType } from "./options.ts";
import type { CompletedJob, FailedJob, FinishedJob, Job, JobContext } from "./job_types.ts";

/** Any engine's contract. */
export type AnyJobs = Record<string, (input: unknown) => unknown>;
export type AnyContext = JobContext<AnyJobs, string>;
export type Outcome = FinishedJob<AnyJobs>;

export interface GroupPlan {
  readonly name: string;
  readonly index: number;
  readonly concurrency: number;
  readonly maxQueued: number;
  readonly delay: number;
  readonly rate: { max: number; per: number } | undefined;
  readonly paused: boolean;
}

export interface TypePlan {
  readonly name: string;
  readonly group: GroupPlan;
  readonly timeout: number;
  readonly retries: number;
  /** Whether this error may be retried. The user's function may throw. */
  retryIf(error: unknown): boolean;
  /** The wait after the given attempt has failed. The user's function may throw. */
  backoff(attempt: number, error: unknown): number;
  readonly ignoresFailedChildren: boolean;
  readonly schema: StandardSchema | undefined;
  readonly batch: number;
  readonly run: ((input: unknown, context: AnyContext) => unknown) | undefined;
  readonly runBatch: ((inputs: unknown[], contexts: AnyContext[]) => unknown) | undefined;
  readonly combine:
    | ((
      children: CompletedJob<AnyJobs>[],
      context: { input: unknown; value: unknown; failed: FailedJob<AnyJobs>[] },
    ) => unknown)
    | undefined;
  readonly onChildFinished: ((child: Outcome, parent: Job) => unknown) | undefined;
  readonly onFinished: ((job: Outcome) => unknown) | undefined;
}

export interface Plan {
  readonly types: ReadonlyMap<string, TypePlan>;
  readonly groups: ReadonlyMap<string, GroupPlan>;
  readonly levels: Levels;
  readonly concurrency: number;
  readonly paused: boolean;
  readonly keepFinished: number;
}

type Handlers = JobHandlers<AnyJobs, unknown, unknown, string>;

const ACTION = "create engine";
const DEFAULT_GROUP = "default";
const ENGINE_OPTIONS = [
  "types",
  "groups",
  "defaults",
  "schedules",
  "concurrency",
  "paused",
  "keepFinished",
  "levels",
  "defaultPriority",
  "onError",
  "backend",
];
const GROUP_OPTIONS = ["concurrency", "maxQueued", "delay", "rate", "paused"];
/** What both a type and `defaults` take. */
const SHARED_OPTIONS = [
  "group",
  "timeout",
  "retries",
  "retryIf",
  "backoff",
  "childFailure",
  "onChildFinished",
  "onFinished",
  "run",
  "batch",
  "runBatch",
];
const TYPE_ALIASES = {
  attempts: "retries",
  handler: "run",
  concurrency: "a group with concurrency",
};

export function makePlan(options: JobEngineOptions<AnyJobs, string>): Plan {
  checkObject("types", options?.types);
  warnOfUnknownOptions("JobEngine", options, ENGINE_OPTIONS);
  checkObject("groups", options.groups ?? {});
  checkObject("defaults", options.defaults ?? {});
  warnOfUnknownOptions("defaults", options.defaults, SHARED_OPTIONS, TYPE_ALIASES);
  const groups = new Map<string, GroupPlan>();
  for (const [name, group] of Object.entries({ [DEFAULT_GROUP]: {}, ...options.groups })) {
    groups.set(name, groupPlan(name, groups.size, group));
  }
  const types = new Map<string, TypePlan>();
  for (const [name, type] of Object.entries(options.types)) {
    checkObject(`types.${name}`, type);
    warnOfUnknownOptions(
      `types.${name}`,
      type,
      [...SHARED_OPTIONS, "combine", "schema"],
      TYPE_ALIASES,
    );
    types.set(name, typePlan(name, type, options.defaults ?? {}, groups));
  }
  return {
    types,
    groups,
    levels: new Levels(ACTION, options),
    concurrency: checkLimit(ACTION, "concurrency", options.concurrency ?? Infinity),
    paused: options.paused ?? false,
    keepFinished: checkLimit(ACTION, "keepFinished", options.keepFinished ?? 1000, 0),
  };
}

/** The entry of that name, or an error that lists the names there are. */
export function lookUp<T>(
  action: string,
  what: string,
  all: ReadonlyMap<string, T>,
  name: string,
): T {
  const found = all.get(name);
  if (found !== undefined) return found;
  const names = [...all.keys()].map(describe).join(", ");
  throw new TypeError(
    `Cannot ${action}: ${what} must be one of ${names}, received ${describe(name)}`,
  );
}

/** Throws for a type whose jobs this engine would have to run, and could not. */
export function checkRunnable({ name, run, runBatch, combine, group }: TypePlan): void {
  if (run || runBatch || combine || group.concurrency === 0) return;
  throw new TypeError(`Cannot ${ACTION}: types.${name} has no run, runBatch or combine`);
}

function groupPlan(name: string, index: number, options: GroupOptions): GroupPlan {
  const at = `groups.${name}`;
  checkObject(at, options);
  warnOfUnknownOptions(at, options, GROUP_OPTIONS, { limiter: "rate", maxQueue: "maxQueued" });
  const { concurrency = Infinity, delay = 0, rate, paused = false } = options;
  if (rate !== undefined) checkObject(`${at}.rate`, rate);
  return {
    name,
    index,
    concurrency: checkLimit(ACTION, `${at}.concurrency`, concurrency, 0),
    maxQueued: checkLimit(ACTION, `${at}.maxQueued`, options.maxQueued ?? Infinity),
    delay: checkFinite(ACTION, `${at}.delay`, delay),
    rate: rate && {
      max: checkInteger(ACTION, `${at}.rate.max`, rate.max),
      per: checkFinite(ACTION, `${at}.rate.per`, rate.per),
    },
    paused,
  };
}

function typePlan(
  name: string,
  own: JobType<AnyJobs, string, string>,
  defaults: NonNullable<JobEngineOptions<AnyJobs, string>["defaults"]>,
  groups: ReadonlyMap<string, GroupPlan>,
): TypePlan {
  const at = `types.${name}`;
  const { combine, schema } = own;
  const setting = <Key extends keyof typeof defaults>(key: Key) =>
    (own[key] ?? defaults[key]) as (typeof defaults)[Key];
  const { run, batch, runBatch } = handlerOf(own, defaults);
  const handlers = {
    run,
    runBatch,
    combine,
    onChildFinished: setting("onChildFinished"),
    onFinished: setting("onFinished"),
  };
  for (const [key, handler] of Object.entries(handlers)) {
    if (handler !== undefined) checkFunction(ACTION, `${at}.${key}`, handler);
  }
  if ((batch === undefined) !== (runBatch === undefined) || (runBatch && handlers.run)) {
    throw new TypeError(`Cannot ${ACTION}: ${at} must have either run, or batch and runBatch`);
  }
  if (schema !== undefined && typeof schema?.["~standard"]?.validate !== "function") {
    throw new TypeError(`Cannot ${ACTION}: ${at}.schema is not a Standard Schema`);
  }
  const policies = new Map([["fail", false], ["ignore", true]]);
  const policy = setting("childFailure") ?? "fail";
  return {
    name,
    group: lookUp(ACTION, `${at}.group`, groups, setting("group") ?? DEFAULT_GROUP),
    timeout: checkDuration(ACTION, `${at}.timeout`, setting("timeout") ?? Infinity),
    retries: checkLimit(ACTION, `${at}.retries`, setting("retries") ?? 0, 0),
    retryIf: retryIfOf(`${at}.retryIf`, setting("retryIf") ?? (() => true)),
    backoff: backoffOf(`${at}.backoff`, setting("backoff") ?? 0),
    ignoresFailedChildren: lookUp(ACTION, `${at}.childFailure`, policies, policy),
    schema,
    batch: checkLimit(ACTION, `${at}.batch`, batch ?? 1),
    ...handlers,
  };
}

/** A type's own handler, or else the default that fits: `runBatch` if it sets a `batch`. */
function handlerOf(own: Handlers, defaults: Handlers): Handlers {
  if ((own.run ?? undefined) !== undefined) return own;
  const batch = own.batch ?? defaults.batch;
  if (own.runBatch !== undefined) return { batch, runBatch: own.runBatch };
  const isBatched = own.batch !== undefined || defaults.run === undefined;
  if (!isBatched || defaults.runBatch === undefined) return { run: defaults.run, batch: own.batch };
  return { batch, runBatch: defaults.runBatch };
}

function retryIfOf(at: string, retryIf: (error: unknown) => boolean): TypePlan["retryIf"] {
  checkFunction(ACTION, at, retryIf);
  return (error) => {
    const answer: unknown = retryIf(error);
    if (!isThenable(answer)) return Boolean(answer);
    // A promise would count as yes, whatever it came to.
    answer.then(undefined, () => {});
    throw new TypeError(`Cannot retry job: ${at} must answer at once, received a promise`);
  };
}

function backoffOf(at: string, backoff: Backoff): TypePlan["backoff"] {
  if (typeof backoff === "function") {
    return (attempt, error) => checkFinite("retry job", at, backoff(attempt, error));
  }
  if (typeof backoff !== "object" || "nanoseconds" in backoff) {
    return backoffOf(at, { delay: backoff, factor: 1 });
  }
  const delay = checkFinite(ACTION, at, backoff.delay);
  const factor = checkFinite(ACTION, `${at}.factor`, backoff.factor ?? 2);
  const max = checkDuration(ACTION, `${at}.max`, backoff.max ?? Infinity);
  return (attempt) =>
    delay && Math.min(delay * factor ** (attempt - 1), max, Number.MAX_SAFE_INTEGER);
}

/** A wait that has to end. */
export function checkFinite(action: string, name: string, value: unknown): number {
  const ms = checkDuration(action, name, value);
  if (ms !== Infinity) return ms;
  throw new RangeError(`Cannot ${action}: ${name} must be finite`);
}

export function checkObject(name: string, value: unknown): void {
  if (typeof value === "object" && value !== null) return;
  throw new TypeError(`Cannot ${ACTION}: ${name} must be an object, received ${describe(value)}`);
}
