import type { WaitOptions } from "../sync/_wait_options.ts";

/** What a handler made by `pool.task` uses of a job's context. */
export interface TaskCaller {
  /** Cancels the task. */
  readonly signal?: WaitOptions["signal"];
  /** Hears the task's progress. */
  progress?(fraction: number): void;
}

/** A job's time limits, handed to the pool. */
export interface PooledLimits {
  timeout: number;
  deadline: Date | undefined;
  onTimeout(error: DOMException): void;
}

/**
 * For each handler made by `pool.task`, the form that lets the pool keep a job's time. Only the pool
 * knows when the task really starts, and on Deno only it can stop a busy loop.
 */
export const pooledHandlers: WeakMap<
  object,
  (input: unknown, caller: TaskCaller, limits: PooledLimits) => Promise<unknown>
> = new WeakMap();
