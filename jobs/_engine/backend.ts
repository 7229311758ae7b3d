// The boundary between the engine, which checks what a program asks for, and a backend, which keeps
// and dispatches the jobs. Everything that crosses it has been checked.

import type { WaitOptions } from "../../sync/_wait_options.ts";
import type { EngineEvents } from "./events.ts";
import type { Job, JobState } from "./job_types.ts";
import type { AnyJobs, GroupPlan, Plan, TypePlan } from "./plan.ts";
import type { JobDetails, JobInfo } from "./reports.ts";
import type { JobRequest } from "./request.ts";

/** What a `JobBackend` really is. */
export interface BackendOpener {
  open(plan: Plan, events: EngineEvents): Backend;
}

/** How a job ended. */
export type FinalState = "completed" | "failed" | "timedOut" | "cancelled";

/** How many jobs are in each state. The final states count every job that has reached them. */
export type Counts = Record<JobState, number>;

/** Which jobs to list. `group` is set whenever `type` is. */
export interface Listing {
  readonly state: JobState | undefined;
  readonly type: TypePlan | undefined;
  readonly group: GroupPlan | undefined;
  /** The most that will be read, so that a page need not be larger. The engine enforces it. */
  readonly limit: number;
}

/** What can change about a group while the engine runs. */
export interface GroupState {
  readonly concurrency: number;
  /** Its own pause, whatever the engine's is. */
  readonly paused: boolean;
  readonly counts: Counts;
}

/** The engine's own pause, and the state of each of the plan's groups, by the group's index. */
export interface EngineState {
  readonly paused: boolean;
  readonly groups: readonly GroupState[];
}

/** The job that a schedule adds at one of its times. */
export interface Tick {
  readonly request: JobRequest;
  readonly input: unknown;
  /** If `false`, nothing is added while the last job that this schedule added has not ended. */
  readonly overlap: boolean;
}

type Answer<T> = T | Promise<T>;

/** The jobs of one engine. A method may answer at once or with a promise. */
export interface Backend {
  /** Whether other processes change its jobs, so that the engine has to look for changes. */
  readonly isShared: boolean;
  /** Adds one job. After `close`, only one with parents is accepted. */
  add(request: JobRequest, input: unknown): Answer<Job>;
  /** Adds all of the jobs or none. */
  addMany(request: JobRequest, inputs: unknown[]): Answer<Job[]>;
  /**
   * Like `addMany`, but adds nothing and answers `undefined` unless `hasRoom` allows it. Looking and
   * adding are one step. A job that its key gives needs no room. Calls answer in their order.
   */
  addIfRoom(request: JobRequest, inputs: unknown[]): Answer<Job[] | undefined>;
  get(id: string): Answer<Job | undefined>;
  /**
   * The stored jobs that match, read in pages as they are asked for, and newest first as far as the
   * store allows. None comes twice, and none that was added after the first page was read.
   */
  list(listing: Listing): Iterable<JobInfo<AnyJobs>> | AsyncIterable<JobInfo<AnyJobs>>;
  /**
   * One job, with its parents and those of its children that are still stored, in their order. A
   * stored input that cannot be read is `undefined` here and in `list`; with `needsInput` it throws.
   */
  inspect(id: string, needsInput: boolean): Answer<JobDetails<AnyJobs> | undefined>;
  link(parent: string, child: string): Answer<void>;
  /** Ends a job from outside. Answers `false` if it had ended or is unknown. */
  settle(id: string, state: "completed" | "failed", value: unknown): Answer<boolean>;
  /** Pauses or resumes one group, or with `undefined` the engine. The two are independent. */
  setPaused(group: GroupPlan | undefined, paused: boolean): Answer<void>;
  /**
   * Sets the limit of a group whose plan's is not 0, to 1 or more, or `Infinity`. In a shared store
   * it holds for all processes, until one that runs the group starts and sets its own.
   */
  setConcurrency(group: GroupPlan, concurrency: number): Answer<void>;
  counts(): Answer<Counts>;
  state(): Answer<EngineState>;
  /** The text that `advanceSchedule` last stored under this name. Only the engine reads into it. */
  readSchedule(name: string): Answer<string | undefined>;
  /**
   * If the schedule's text is still `from`, makes it `to` and adds the tick's job, in one step.
   * Otherwise changes nothing and answers `false`.
   */
  advanceSchedule(name: string, from: string | undefined, to: string, tick?: Tick): Answer<boolean>;
  idle(options: WaitOptions | undefined): Promise<void>;
  /** May be called again, with a stricter `cancelDelayed`. */
  close(cancelDelayed: boolean, options: WaitOptions | undefined): Promise<void>;
  abort(reason: unknown): Promise<void>;
}
