import { registerError } from "../_internal/error_codec.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { ChildFailedError } from "./child_failed_error.ts";
import { WorkerExitError } from "./worker_exit_error.ts";

/** Lets this library's errors pass `instanceof` when they arrive in this thread. */
export function registerOwnErrors(): void {
  for (const errorClass of [ChildFailedError, ClosedError, WorkerExitError]) {
    try {
      registerError(errorClass);
    } catch {
      // The program has registered a class of its own under that name, and keeps it.
    }
  }
}
