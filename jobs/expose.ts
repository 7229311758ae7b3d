/**
 * The worker's side of a pool: declares the tasks that a task file offers.
 *
 * @module
 */
import { checkFunction, checkOptions, describe } from "../_internal/arguments.ts";
import { captureFrames } from "../_internal/stack.ts";
import { warnOfUnknownOptions } from "../_internal/warnings.ts";
import type { TaskHandler } from "./_pool/protocol/task_types.ts";
import { offerTasks } from "./_pool/worker/task_file.ts";

/** What each worker does before its first task and after its last. */
export interface ExposeOptions {
  /** Runs with the pool's `data` before the worker takes a task. A throw is a failure to start. */
  setup?(data: never): unknown;
  /** Runs when the pool closes or shrinks, but not when a worker crashes or is stopped by force. */
  teardown?(): unknown;
}

/** How much of the stack is searched for the worker's entry file. */
const FRAMES = 8;

/**
 * Makes this file a task file: a `WorkerPool` started on it can run `tasks` by name. It returns
 * `tasks`, for their types, and outside a worker does nothing else, so tests can import the file
 * and call them. A task file may import others: the call in the file that the pool was given counts.
 *
 * @example
 * ```ts
 * import { expose } from "@bobbin/kit/jobs/expose";
 * import { assertEquals } from "@std/assert";
 *
 * export const tasks = expose({
 *   add: ({ a, b }: { a: number; b: number }) => a + b,
 *   count(limit: number, context) {
 *     let n = 0;
 *     while (n < limit && !context.stopRequested) context.progress(++n / limit);
 *     return n;
 *   },
 * });
 *
 * assertEquals(tasks.add({ a: 1, b: 2 }), 3);
 * ```
 */
export function expose<Tasks extends Record<string, TaskHandler | CallableFunction>>(
  tasks: Tasks,
  options: ExposeOptions = {},
): Tasks {
  if (typeof tasks !== "object" || tasks === null) {
    throw new TypeError(`Cannot expose tasks: expected an object, received ${describe(tasks)}`);
  }
  for (const [name, task] of Object.entries(tasks)) checkFunction("expose tasks", name, task);
  checkOptions("expose tasks", options);
  for (const hook of ["setup", "teardown"] as const) {
    if (options[hook] !== undefined) checkFunction("expose tasks", hook, options[hook]);
  }
  warnOfUnknownOptions("expose", options, ["setup", "teardown"]);
  offerTasks({ ...options, tasks }, captureFrames(0, FRAMES));
  return tasks;
}
