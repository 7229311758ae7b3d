// The boundary between the engine, which checks what a program asks for, and a backend, which keeps
// and dispatches the jobs. Everything that crosses it has been checked.

import type { WaitOptions } from "../../sync/_wait_options.ts";
import type { EngineEvents } from "./events.ts";
import type { Job, JobState } from "./job_types.ts";
import type { GroupPlan, Plan } from "./plan.ts";
import type { JobRequest } from "./request.ts";

/** What a `JobBackend` really is. */
export interface BackendOpener {
  open(plan: Plan, events: EngineEvents): Backend;
}

/** How a job ended. */
export type FinalState = "completed" | "failed" | "timedOut" | "cancelled";

/** The jobs of one engine. A method may answer at once or with a promise. */
export interface Backend {
  /** Adds one job. After `close`, only one with parents is accepted. */
  add(request: JobRequest, input: unknown): Job | Promise<Job>;
  /** Adds all of the jobs or none. */
  addMany(request: JobRequest, inputs: unknown[]): Job[] | Promise<Job[]>;
  get(id: string): Job | undefined | Promise<Job | undefined>;
  link(parent: string, child: string): void | Promise<void>;
  /** Ends a job from outside. Answers `false` if it had ended or is unknown. */
  settle(id: string, state: "completed" | "failed", value: unknown): boolean | Promise<boolean>;
  /** Pauses or resumes one group, or with `undefined` the engine. The two are independent. */
  setPaused(group: GroupPlan | undefined, paused: boolean): void | Promise<void>;
  counts(): Record<JobState, number> | Promise<Record<JobState, number>>;
  idle(options: WaitOptions | undefined): Promise<void>;
  /** May be called again, with a stricter `cancelDelayed`. */
  close(cancelDelayed: boolean, options: WaitOptions | undefined): Promise<void>;
  abort(reason: unknown): Promise<void>;
}
