// What every backend makes of a job's end.

import { describe, summarize } from "../../_internal/arguments.ts";
import type { FinalState } from "./backend.ts";
import type { FailedJob } from "./job_types.ts";
import type { AnyJobs, Outcome } from "./plan.ts";
import { ChildFailedError } from "../child_failed_error.ts";

const VERBS = { failed: "failed", timedOut: "timed out", cancelled: "was cancelled" };

/** The end of a job that has no result. */
export type Failure = FailedJob<AnyJobs>;

/** A job's end as handlers and listeners get it. `value` is its result or its error. */
export function makeOutcome(
  id: string,
  type: string,
  input: unknown,
  state: FinalState,
  value: unknown,
): Outcome {
  return state === "completed"
    ? { id, type, input, state, value }
    : { id, type, input, state, error: value };
}

/** The error that a failed child gives its parent. Higher up it is passed on as it is. */
export function childFailure(child: Failure): ChildFailedError {
  if (child.error instanceof ChildFailedError) return child.error;
  const message = `Cannot finish job: child ${tell(child)}`;
  return new ChildFailedError(message, { cause: child.error, childId: child.id });
}

/** The report of a failure that no `result`, parent, handler or listener took up. */
export function unobservedFailure(job: Failure): Error {
  return new Error(`Nobody awaited job ${tell(job, ", which")}`, { cause: job.error });
}

/** The reason of a cancellation that was given none. */
export function cancellation(why: string = "The job was cancelled"): DOMException {
  return new DOMException(why, "AbortError");
}

function tell({ id, type, state, error }: Failure, joint: string = ""): string {
  return `${id} (${describe(type)})${joint} ${VERBS[state]} with ${summarize(error)}`;
}
