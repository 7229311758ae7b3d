// How a program describes its engine.

import type { Priority, PriorityOptions } from "../../_internal/levels.ts";
import type { StandardSchema } from "../../_internal/standard_schema.ts";
import type { Duration } from "../../sync/duration.ts";
import type { Recurrence } from "../_timers/recurrence.ts";
import type { CompletedJob, FailedJob, FinishedJob, Job, JobContext } from "./job_types.ts";
import type { InputOf, OutputOf } from "../_pool/protocol/task_types.ts";

/**
 * The limits that the jobs of a group share. Times are in milliseconds. A batch counts as one run.
 */
export interface GroupOptions {
  /**
   * How many may run at once. The default is no limit. With 0 none runs: they stay queued until
   * outside code calls `engine.complete` or `engine.fail`, and their timeout counts from queueing.
   */
  concurrency?: number;
  /**
   * How many may be queued. Past that, `add` waits for room. Children, retries and schedules never
   * wait, and count. The default is no limit.
   */
  maxQueued?: number;
  /** How long after each start, and each end, the next start must wait. */
  delay?: number | Duration;
  /** No stretch of `per` milliseconds holds more than `max` starts. */
  rate?: { max: number; per: number | Duration };
  /** Start nothing until `engine.resume(group)`. */
  paused?: boolean;
}

/**
 * The wait before a retry, in milliseconds: fixed; growing from `delay` by `factor` (default 2) up
 * to `max`; or computed from the number of the attempt that failed and its error.
 */
export type Backoff =
  | number
  | Duration
  | { delay: number | Duration; factor?: number; max?: number | Duration }
  | ((attempt: number, error: unknown) => number | Duration);

/** What a job type can set for itself, and the engine's `defaults` for all. */
export interface JobSettings<Jobs, Type extends keyof Jobs = keyof Jobs> {
  /** Its group. Types that name none share the group `"default"`, which `groups` may limit. */
  group?: string;
  /** The limit of each attempt in milliseconds, from the start of its handler. */
  timeout?: number | Duration;
  /** How often to try again after an attempt throws or times out. The default is 0. */
  retries?: number;
  /** Whether an attempt's error is worth a retry. With `false` the job ends at once. */
  retryIf?(error: unknown): boolean;
  /** The wait before each retry. The default is none. */
  backoff?: Backoff;
  /**
   * What a child that ends without a result does to this job. `"fail"`, the default, fails it at
   * once with a `ChildFailedError` and no retry. `"ignore"` lets it go on.
   */
  childFailure?: "fail" | "ignore";
  /** Hears of each child's end. The job waits for it, and fails if it throws. */
  onChildFinished?(child: FinishedJob<Jobs>, parent: Job<OutputOf<Jobs[Type]>>): unknown;
  /** Hears of the job's end, whichever way, once. What it throws goes to `onError`. */
  onFinished?(job: FinishedJob<Jobs, Type>): unknown;
}

/** The handler of a type: for one job at a time, or for several. */
export interface JobHandlers<Jobs, Input, Output, P extends string = Priority> {
  /** Does the work of one job. */
  run?: (input: Input, context: JobContext<Jobs, P>) => Output | PromiseLike<Output>;
  /**
   * The most jobs for one call of `runBatch`. It takes those that are queued, and waits for no
   * more.
   */
  batch?: number;
  /**
   * Does the work of several jobs, and gives an outcome for each, in order: a result, an `Error` or
   * a promise. A throw fails the attempt of them all.
   */
  runBatch?: (inputs: Input[], contexts: JobContext<Jobs, P>[]) =>
    | readonly (Output | Error | PromiseLike<Output>)[]
    | PromiseLike<readonly (Output | Error | PromiseLike<Output>)[]>;
}

/** What `combine` is told beside the children that completed. */
export interface CombineContext<Jobs, Type extends keyof Jobs> {
  /** The job's own input. */
  input: InputOf<Jobs[Type]>;
  /** What its handler returned. */
  value: unknown;
  /** The children that did not complete, if `childFailure` is `"ignore"`. */
  failed: FailedJob<Jobs>[];
}

/** One type of job. With `combine`, that gives the job's result; without, its handler does. */
export type JobType<Jobs, Type extends keyof Jobs, P extends string = Priority> =
  & JobSettings<Jobs, Type>
  & {
    /** Checks each input as it is added. The handler gets what the schema gives. */
    schema?: StandardSchema<InputOf<Jobs[Type]>>;
  }
  & (
    | JobHandlers<Jobs, InputOf<Jobs[Type]>, OutputOf<Jobs[Type]>, P> & { combine?: undefined }
    | JobHandlers<Jobs, InputOf<Jobs[Type]>, unknown, P> & {
      /** Makes the result from the children, in the order they were added, once all have ended. */
      combine: (
        children: CompletedJob<Jobs>[],
        context: CombineContext<Jobs, Type>,
      ) => OutputOf<Jobs[Type]> | PromiseLike<OutputOf<Jobs[Type]>>;
    }
  );

/** A job that is added again and again. Testing `type` narrows `input`. */
export type Schedule<Jobs> = {
  [Type in keyof Jobs]:
    & {
      /** The type of its jobs. */
      type: Type;
      /** A `cron()`, or an interval, whose times are its multiples counted from the Unix epoch. */
      when: number | Duration | Recurrence;
      /** What times that passed with no engine running lead to: one run (the default), or none. */
      missed?: "once" | "skip";
      /** Whether to add a job while the last one has not ended. By default that time is left out. */
      overlap?: boolean;
    }
    & (undefined extends InputOf<Jobs[Type]> ? { input?: InputOf<Jobs[Type]> }
      : { input: InputOf<Jobs[Type]> });
}[keyof Jobs];

/** Where an engine keeps and dispatches its jobs. Only this library makes them. */
export interface JobBackend {
  /** @ignore */
  open(plan: never, events: never): unknown;
}

/** Options for a `JobEngine`. */
export interface JobEngineOptions<Jobs, P extends string = Priority> extends PriorityOptions<P> {
  /** Every type of job, by name. */
  types: { [Type in keyof Jobs]: JobType<Jobs, Type, P> };
  /** The groups, by name. */
  groups?: Record<string, GroupOptions>;
  /** Jobs to add again and again, by name. Every process that shares a store declares them alike. */
  schedules?: Record<string, Schedule<Jobs>>;
  /**
   * The settings, and the handler, of types that give none of their own. With both handlers, a type
   * gets `runBatch` if it sets a `batch`.
   */
  defaults?: JobSettings<Jobs> & {
    run?(input: InputOf<Jobs[keyof Jobs]>, context: JobContext<Jobs, P>): unknown;
    batch?: number;
    runBatch?(
      inputs: InputOf<Jobs[keyof Jobs]>[],
      contexts: JobContext<Jobs, P>[],
    ): readonly unknown[] | PromiseLike<readonly unknown[]>;
  };
  /** How many may run at once over all groups, which take turns. The default is no limit. */
  concurrency?: number;
  /** Start nothing until `engine.resume()`. */
  paused?: boolean;
  /** How many ended jobs `engine.get` can still find. The default is 1,000. */
  keepFinished?: number;
  /** Hears of failures that nobody else did, and of errors in listeners. The default logs them. */
  onError?(error: unknown): void;
  /** Where jobs are kept and dispatched. The default is this thread's memory. */
  backend?: JobBackend;
  /** @ignore Never set. It tells the compiler that options of this type need no contract inferred. */
  "~declared"?: unknown;
}
