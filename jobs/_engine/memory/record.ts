import type { AsyncContext } from "../../../_internal/async_context.ts";
import type { Link } from "../../../_internal/chain.ts";
import type { WaitList } from "../../../sync/_wait_list.ts";
import type { Attempt } from "../attempt.ts";
import type { FinalState } from "../backend.ts";
import type { JobState } from "../job_types.ts";
import { makeOutcome } from "../outcomes.ts";
import type { Outcome } from "../plan.ts";
import type { JobRequest } from "../request.ts";
import type { ChildSet } from "./child_set.ts";
import type { SmallSet } from "./small_set.ts";

/** A job's place in its batch type's own line. */
export interface BatchPlace extends Link<BatchPlace> {
  readonly job: JobRecord;
}

/**
 * How far a job has come: its handler has yet to return; it has returned, and the job waits for its
 * children; or those have ended too, and the job takes no more while its result is made.
 */
export type Stage = "handling" | "returned" | "concluding";

/** A job in memory. While it is queued, it is a link in its group's line. */
export class JobRecord implements Link<JobRecord> {
  readonly serial: number;
  readonly request: JobRequest;
  readonly input: unknown;
  /** Where its handler and hooks run. It is dropped at the end, since the job may be kept long. */
  context: AsyncContext;
  /** `undefined` only while it is being added. */
  state: JobState | undefined = undefined;
  ended = false;
  attempts = 0;
  attempt: Attempt<JobRecord> | undefined = undefined;
  stage: Stage = "handling";
  /** The error of a failed attempt, then what its handler returned, then its result or error. */
  value: unknown = undefined;
  /** Unix times; `NaN` until they have come. */
  readonly addedAt: number = Date.now();
  startedAt = NaN;
  finishedAt = NaN;
  progress = 0;
  /** What its handler has reported, and what its parents have been told. */
  ownProgress = 0;
  passedUp = 0;
  /** The parents that have not ended. */
  parents: SmallSet<JobRecord> | undefined = undefined;
  children: ChildSet<JobRecord> | undefined = undefined;
  /** As `isOrphan` counts them. */
  owners = 0;
  /** For `inspect`: its relatives, ended or not. Serials, so that no job keeps another in memory. */
  parentSerials: number[] | undefined = undefined;
  childSerials: Set<number> | undefined = undefined;
  /** Whether anyone has asked for its outcome. */
  isObserved = false;
  promise: Promise<unknown> | undefined = undefined;
  resolve: ((value: unknown) => void) | undefined = undefined;
  reject: ((reason: unknown) => void) | undefined = undefined;
  /** For waits that can give up. */
  waiters: WaitList | undefined = undefined;
  /** The timer of its present state. A job that is delayed for ever has none. */
  alarm: { cancel(): void } | undefined = undefined;
  /** Drops its deadline and its signal's listener. */
  unwatch: (() => void) | undefined = undefined;
  batchPlace: BatchPlace | undefined = undefined;
  previous: JobRecord | undefined = undefined;
  next: JobRecord | undefined = undefined;

  constructor(serial: number, request: JobRequest, input: unknown, context: AsyncContext) {
    this.serial = serial;
    this.request = request;
    this.input = input;
    this.context = context;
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
