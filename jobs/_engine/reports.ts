// What a program sees when it looks into an engine.

import type { InputOf, OutputOf } from "../_pool/protocol/task_types.ts";
import type { JobState, JobStatus } from "./job_types.ts";

/** Which jobs `engine.list` gives. A job must match all that is named. */
export interface JobFilter<Type extends string = string> {
  /** Only jobs in this state. */
  state?: JobState;
  /** Only jobs of this type. */
  type?: Type;
  /** Only jobs of this group. */
  group?: string;
  /** The most jobs to give. The default is all. */
  limit?: number;
}

/** A job at the instant it was read. Testing `type` narrows `input` and `value`. */
export type JobInfo<Jobs, Types extends keyof Jobs = keyof Jobs> = {
  [Type in Types]: JobStatus & {
    id: string;
    type: Type;
    group: string;
    priority: string;
    input: InputOf<Jobs[Type]>;
    addedAt: Date;
    /** When its latest attempt started. */
    startedAt: Date | undefined;
    finishedAt: Date | undefined;
    /** Its result, once it has completed. */
    value: OutputOf<Jobs[Type]> | undefined;
    /** Why it ended without a result, or why its last attempt failed while it awaits a retry. */
    error: unknown;
  };
}[Types];

/** A job with the ids of its parents, and of those of its children that are still kept. */
export type JobDetails<Jobs> = JobInfo<Jobs> & { parents: string[]; children: string[] };

/** An engine's groups and schedules at one instant. Times are in milliseconds. */
export interface EngineOverview {
  /** Whether the engine as a whole is paused. */
  paused: boolean;
  /** Each group that has a type, with its present limits and the counts of its jobs. */
  groups: {
    name: string;
    types: string[];
    concurrency: number;
    maxQueued: number;
    delay: number;
    rate: { max: number; per: number } | undefined;
    paused: boolean;
    counts: Record<JobState, number>;
  }[];
  /** Each schedule, with its rule in words and its next time, if one is left. */
  schedules: { name: string; type: string; when: string; next: Date | undefined }[];
}
