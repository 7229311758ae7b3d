import type { WaitOptions } from "../sync/_wait_options.ts";
import type { SubmitOptions } from "./_task.ts";

/** What a handler made by `pool.task` uses of a job's context. */
export interface TaskCaller {
  /** Cancels the task. */
  readonly signal?: WaitOptions["signal"];
  /** Hears the task's progress. */
  progress?(fraction: number): void;
}

/**
 * For each handler made by `pool.task`, the form that lets the pool keep a job's time. Only the pool
 * knows when the task really starts, and on Deno only it can stop a busy loop.
 */
export const pooledHandlers: WeakMap<
  object,
  (input: unknown, options: SubmitOptions) => Promise<unknown>
> = new WeakMap();
