// The errors and reasons that every backend gives, in the same words.

import { describe } from "../../_internal/arguments.ts";
import { ClosedError } from "../../queue/closed_error.ts";
import { timeoutError } from "../../sync/_wait_options.ts";
import type { FinalState } from "./backend.ts";
import { cancellation } from "./outcomes.ts";

export function engineClosed(action: string): ClosedError {
  return new ClosedError(`Cannot ${action}: the engine is closed`);
}

export function parentEnded(action: string, parent: string): RangeError {
  return new RangeError(
    `Cannot ${action}: parent ${parent} has ended or is unknown; add it as held to attach ` +
      "children first",
  );
}

export function jobUnknown(action: string, id: string): RangeError {
  return new RangeError(`Cannot ${action}: job ${id} is unknown`);
}

export function wouldWaitForItself(action: string, child: string): RangeError {
  return new RangeError(`Cannot ${action}: job ${child} would have to wait for itself`);
}

/** The error of a job whose `timeout` or `deadline` ran out after `limit` milliseconds. */
export function jobTimedOut(type: string, limit: number): DOMException {
  return timeoutError(`finish job ${describe(type)}`, limit);
}

/** The reason why a child is cancelled when its last parent lets it go. */
export function orphaned(): DOMException {
  return cancellation("No parent needs the job any more");
}

/** The reason that a handler's signal gives when its job has ended under it, with `value`. */
export function abortReason(state: FinalState, value: unknown): unknown {
  return state === "completed" ? cancellation("The job was completed from outside") : value;
}
