/**
 * The error of a task whose worker thread ended under it.
 *
 * @module
 */

/**
 * The failure of a task whose worker could not start, exited, crashed or was stopped by force. What
 * the worker threw, if anything, is the `cause`.
 *
 * @example
 * ```ts
 * import { WorkerExitError, WorkerPool } from "@bobbin/kit/jobs";
 * import { assertRejects } from "@std/assert";
 *
 * await using pool = new WorkerPool(new URL("file:///no/such/tasks.ts"));
 * await assertRejects(() => pool.run("add", 1), WorkerExitError);
 * ```
 */
export class WorkerExitError extends Error {
  /** Always `"WorkerExitError"`. */
  override name = "WorkerExitError";
  /** The worker's exit code, if it exited by itself and the runtime reports one. */
  readonly exitCode: number | undefined;

  /** Creates the error. */
  constructor(message: string, options: ErrorOptions & { exitCode?: number } = {}) {
    super(message, options);
    this.exitCode = options.exitCode;
  }
}
