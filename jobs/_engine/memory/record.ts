import type { Link } from "../../../_internal/chain.ts";
import type { Alarm } from "../../../sync/_alarm.ts";
import type { WaitList } from "../../../sync/_wait_list.ts";
import type { Attempt } from "../attempt.ts";
import type { FinalState } from "../backend.ts";
import type { JobState } from "../job_types.ts";
import { makeOutcome } from "../outcomes.ts";
import type { Outcome } from "../plan.ts";
import type { JobRequest } from "../request.ts";
import type { SmallSet } from "./small_set.ts";

/** A job's place in its batch type's own line. */
export interface BatchPlace extends Link<BatchPlace> {
  readonly job: JobRecord;
}

/** The children of a job. */
export class Family {
  /** In the order they were added. Those that have ended stay only if they will be needed. */
  readonly children: Set<JobRecord> = new Set();
  /** How many there have been, and the sum of the progress they have passed up. */
  count = 0;
  progress = 0;
  /** Children whose end this job has not heard of yet, and hooks that have not returned. */
  open = 0;
  /** The children that `addChild` gave, if the job can be retried. */
  added: Set<JobRecord> | undefined;
  /** Those of earlier attempts that this one has not asked for again, by type and input. */
  earlier: Map<unknown, JobRecord[]> | undefined;
}

/** A job in memory. While it is queued, it is a link in its group's line. */
export class JobRecord implements Link<JobRecord> {
  readonly serial: number;
  readonly request: JobRequest;
  readonly input: unknown;
  /** `undefined` only while it is being added. */
  state: JobState | undefined = undefined;
  ended = false;
  attempts = 0;
  attempt: Attempt<JobRecord> | undefined = undefined;
  /** 0 until its handler has returned, 1 from then on, 2 once it takes no more children. */
  stage: 0 | 1 | 2 = 0;
  /** What its handler returned; once it has ended, its result or error. */
  value: unknown = undefined;
  progress = 0;
  /** What its handler has reported, and what its parents have been told. */
  ownProgress = 0;
  passedUp = 0;
  /** The parents that have not ended. */
  parents: SmallSet<JobRecord> | undefined = undefined;
  family: Family | undefined = undefined;
  /** Whether anyone has asked for its outcome. */
  heard = false;
  promise: Promise<unknown> | undefined = undefined;
  resolve: ((value: unknown) => void) | undefined = undefined;
  reject: ((reason: unknown) => void) | undefined = undefined;
  /** For waits that can give up. */
  waiters: WaitList | undefined = undefined;
  /** The timer of its present state. */
  alarm: Alarm | undefined = undefined;
  /** Drops its deadline and its signal's listener. */
  unwatch: (() => void) | undefined = undefined;
  batchPlace: BatchPlace | undefined = undefined;
  previous: JobRecord | undefined = undefined;
  next: JobRecord | undefined = undefined;

  constructor(serial: number, request: JobRequest, input: unknown) {
    this.serial = serial;
    this.request = request;
    this.input = input;
  }

  get id(): string {
    return String(this.serial);
  }

  /** How it ended. */
  get outcome(): Outcome {
    const { id, request, input, state, value } = this;
    return makeOutcome(id, request.type.name, input, state as FinalState, value);
  }
}
