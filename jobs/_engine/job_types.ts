// What a program sees of a job.

import type { Priority } from "../../_internal/levels.ts";
import type { DelayOptions } from "../../sync/_delay.ts";
import type { WaitOptions } from "../../sync/_wait_options.ts";
import type { Duration } from "../../sync/duration.ts";
import type { TimePoint } from "../../sync/time_point.ts";
import type { InputAnd, InputOf, OutputOf } from "../_pool/protocol/task_types.ts";

/**
 * Where a job stands. It reaches exactly one of the last four states, once.
 *
 * | state     | meaning                                        | next                              |
 * | --------- | ---------------------------------------------- | --------------------------------- |
 * | held      | waits for `start`                              | delayed, queued                   |
 * | delayed   | waits for its time, or for a retry             | queued                            |
 * | queued    | waits for its group                            | running                           |
 * | running   | its handler is at work                         | waiting; delayed, queued to retry |
 * | waiting   | waits for children, in its handler or after it | running                           |
 * | completed | has its result                                 |                                   |
 * | failed    | its last attempt threw, or a child failed      |                                   |
 * | timedOut  | its last attempt or its deadline ran out       |                                   |
 * | cancelled | by a call, a signal, its parent or the engine  |                                   |
 */
export type JobState =
  | "held"
  | "delayed"
  | "queued"
  | "running"
  | "waiting"
  | "completed"
  | "failed"
  | "timedOut"
  | "cancelled";

/** A job at one instant. */
export interface JobStatus {
  /** Where it stands. */
  state: JobState;
  /** From 0 to 1. It never falls, and takes in the progress of its children. */
  progress: number;
  /** How many times its handler has been started. */
  attempts: number;
}

/** A job that was added to an engine. */
export interface Job<Result = unknown> {
  /** Unique within its engine. */
  readonly id: string;
  /** The name of its type. */
  readonly type: string;
  /**
   * Waits for its end, and gives its result or throws its error. Giving up leaves the job alone.
   */
  result(options?: WaitOptions): Promise<Result>;
  /** Where it stands now. */
  status(): Promise<JobStatus>;
  /** Cancels it, and the children that nobody else needs. Answers `false` if it had ended. */
  cancel(reason?: unknown): Promise<boolean>;
  /** Releases a held job, now or later. Answers `false` if it was not held. */
  start(options?: DelayOptions): Promise<boolean>;
}

/** Options for adding a job. Times are in milliseconds. */
export interface AddOptions<P extends string = Priority> extends DelayOptions {
  /** Its level in its group. A child added by `addChild` has its parent's by default. */
  priority?: P;
  /** Wait for `job.start()`. */
  held?: boolean;
  /** Jobs, or their ids, that are not to finish before this one. None may have ended. */
  parents?: readonly (Job | string)[];
  /** While a job of this type with this key has not ended, adding gives that job instead. */
  key?: string;
  /** The limit of each attempt, from the start of its handler, in place of its type's. */
  timeout?: number | Duration;
  /** When it times out for good, in whatever state. */
  deadline?: Date | TimePoint;
  /** How often to try again, in place of its type's number. */
  retries?: number;
  /** Cancels the job, with the signal's reason. */
  signal?: WaitOptions["signal"];
}

/** A handler's second argument, for one attempt at one job. */
export interface JobContext<Jobs, P extends string = Priority> {
  /** The job's id. */
  readonly id: string;
  /** The name of the job's type. */
  readonly type: keyof Jobs & string;
  /** Which attempt this is, from 1. */
  readonly attempt: number;
  /** Aborts when the attempt times out, or the job ends while it runs. */
  readonly signal: AbortSignal;
  /** Reports how far the handler is, from 0 to 1. A fall is ignored. */
  progress(fraction: number): void;
  /**
   * Adds a job that this one will wait for. From a call of `result` on the job returned here until
   * that job ends, the handler's place in its group is lent out, so waiting works at any concurrency.
   * A retry that adds a child of the same type, key and input gets the earlier one back, unless that
   * failed. An instance of your own class must be the same object, with the same fields.
   */
  addChild<Type extends keyof Jobs & string>(
    type: Type,
    ...rest: InputAnd<Jobs[Type], AddOptions<P>>
  ): Promise<Job<OutputOf<Jobs[Type]>>>;
  /** Makes the group rest this long after this run, in place of its `delay`. */
  delayNext(ms: number | Duration): void;
}

/** A job that completed. Testing `type` narrows `input` and `value`. */
export type CompletedJob<Jobs, Types extends keyof Jobs = keyof Jobs> = {
  [Type in Types]: {
    id: string;
    type: Type;
    input: InputOf<Jobs[Type]>;
    state: "completed";
    value: OutputOf<Jobs[Type]>;
  };
}[Types];

/** A job that ended without a result. Testing `type` narrows `input`. */
export type FailedJob<Jobs, Types extends keyof Jobs = keyof Jobs> = {
  [Type in Types]: {
    id: string;
    type: Type;
    input: InputOf<Jobs[Type]>;
    state: "failed" | "timedOut" | "cancelled";
    error: unknown;
  };
}[Types];

/** A job that ended. Testing `state` tells which way. */
export type FinishedJob<Jobs, Types extends keyof Jobs = keyof Jobs> =
  | CompletedJob<Jobs, Types>
  | FailedJob<Jobs, Types>;

/** An engine's events, by name. Listeners are called in order, just after the change. */
export interface JobEvents<Jobs> {
  /** A job was added or changed state. */
  state: { id: string; type: keyof Jobs & string; state: JobState };
  /** A job's progress rose. */
  progress: { id: string; type: keyof Jobs & string; progress: number };
  /** A job ended. This fires once for every job. */
  finished: FinishedJob<Jobs>;
}
