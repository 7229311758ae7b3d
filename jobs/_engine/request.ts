import {
  checkDate,
  checkDuration,
  checkLimit,
  checkOptions,
  describe,
  isThenable,
} from "../../_internal/arguments.ts";
import type { SchemaResult } from "../../_internal/standard_schema.ts";
import { delayOf, type DelayOptions } from "../../sync/_delay.ts";
import { checkWait, type Signal } from "../../sync/_wait_options.ts";
import type { AddOptions, Job } from "./job_types.ts";
import { lookUp, type Plan, type TypePlan } from "./plan.ts";

export const ADD = "add job";

/** The checked options of a job that is being added. */
export interface JobRequest {
  readonly type: TypePlan;
  readonly level: number;
  /** Milliseconds from now; 0 or less for at once. */
  readonly delay: number;
  /** The Unix time that `delay` stands for, if it was given as a time on the wall clock. */
  readonly at: number | undefined;
  readonly held: boolean;
  readonly parents: readonly string[];
  readonly key: string | undefined;
  readonly timeout: number;
  readonly deadline: Date | undefined;
  readonly retries: number;
  readonly signal: Signal | undefined;
}

const NO_PARENTS: readonly string[] = [];

/** For each type and level, the one request that all its jobs with no options share. */
const plain = new WeakMap<TypePlan, JobRequest[]>();

/**
 * Checks the options of a job. `level` is its level if they name none. Throws an aborted reason.
 */
export function makeRequest(
  plan: Plan,
  typeName: string,
  options: AddOptions<string> | undefined,
  level: number = plan.levels.fallback,
): JobRequest {
  const type = lookUp(ADD, "type", plan.types, typeName);
  if (options === undefined) {
    let requests = plain.get(type);
    if (requests === undefined) plain.set(type, requests = []);
    return requests[level] ??= makeRequest(plan, typeName, {}, level);
  }
  checkWait(ADD, options);
  const { priority, held = false, parents, key, timeout, deadline, retries, signal } = options;
  if (key !== undefined && typeof key !== "string") {
    throw new TypeError(`Cannot ${ADD}: key must be a string, received ${describe(key)}`);
  }
  if (parents !== undefined && !Array.isArray(parents)) {
    throw new TypeError(`Cannot ${ADD}: parents must be an array, received ${describe(parents)}`);
  }
  if (held && (options.delay ?? options.at) !== undefined) {
    throw new TypeError(`Cannot ${ADD}: a held job takes its delay from start()`);
  }
  return {
    type,
    level: priority === undefined ? level : plan.levels.indexOf(ADD, priority),
    delay: delayOf(ADD, options),
    at: wallTimeOf(options),
    held,
    parents: parents?.map((parent) => idOf(ADD, parent)) ?? NO_PARENTS,
    key,
    timeout: timeout === undefined ? type.timeout : checkDuration(ADD, "timeout", timeout),
    deadline: deadline && new Date(checkDate(ADD, "deadline", deadline)),
    retries: retries === undefined ? type.retries : checkLimit(ADD, "retries", retries, 0),
    signal,
  };
}

/** Checks the options of `job.start`, and gives the milliseconds to wait. */
export function startDelay(options: DelayOptions | undefined): number {
  checkOptions("start job", options);
  return delayOf("start job", options);
}

/** The Unix time of checked options that give `at`. */
export function wallTimeOf(options: DelayOptions | undefined): number | undefined {
  return options?.at && checkDate(ADD, "at", options.at);
}

/** The id of a job that was given as itself or by id. */
export function idOf(action: string, job: Job | string): string {
  const id = typeof job === "string" ? job : job?.id;
  if (typeof id === "string") return id;
  throw new TypeError(`Cannot ${action}: expected a job or its id, received ${describe(job)}`);
}

/**
 * Calls `use` with the inputs as the type's schema gives them. That is at once, unless the schema
 * is asynchronous, so jobs keep the order of their calls.
 */
export function withValid<T>(
  type: TypePlan,
  inputs: unknown[],
  use: (inputs: unknown[]) => T | Promise<T>,
): T | Promise<T> {
  const standard = type.schema?.["~standard"];
  if (standard === undefined) return use(inputs);
  const results = inputs.map((input) => standard.validate(input));
  const finish = (all: SchemaResult<unknown>[]) => use(all.map((each) => valueOf(type, each)));
  if (results.some(isThenable)) return Promise.all(results).then(finish);
  return finish(results as SchemaResult<unknown>[]);
}

function valueOf(type: TypePlan, result: SchemaResult<unknown>): unknown {
  if (!result.issues) return result.value;
  const problems = result.issues.slice(0, 5).map(({ message, path = [] }) => {
    const keys = path.map((step) => String(typeof step === "object" ? step.key : step));
    return keys.length > 0 ? `${keys.join(".")}: ${message}` : message;
  });
  throw new TypeError(
    `Cannot ${ADD}: the input of ${describe(type.name)} is not valid (${problems.join("; ")})`,
    { cause: result.issues },
  );
}
