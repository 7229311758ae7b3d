import { DISPOSE } from "../../../_internal/dispose.ts";
import type { Subscription } from "../../../sync/_subscription.ts";
import type { WaitOptions } from "../../../sync/_wait_options.ts";
import type { StopToken } from "../../../sync/stop_token.ts";
import type { SubmitOptions } from "./task.ts";

/** What a handler made by `pool.task` uses of a job's context. */
export interface TaskCaller {
  /** Cancels the task. */
  readonly signal?: WaitOptions["signal"];
  /** Hears the task's progress. */
  progress?(fraction: number): void;
}

/**
 * For each handler made by `pool.task`, the form that lets the pool keep a job's time. Only the
 * pool knows when the task really starts, and on Deno only it can stop a busy loop.
 */
export const pooledHandlers: WeakMap<
  object,
  (input: unknown, options: SubmitOptions) => Promise<unknown>
> = new WeakMap();

/**
 * Cancels a task once no job needs it. It is as much of a `StopToken` as a pool uses, since an
 * `AbortSignal` would cost more than a small task does.
 */
export class TaskToken implements Pick<StopToken, "onStop" | "stopRequested" | "reason"> {
  stopRequested = false;
  reason: unknown = undefined;
  #users: number;
  /** A task waits for one thing at a time: room, and then its end. */
  #listener: ((reason: unknown) => void) | undefined = undefined;

  constructor(users: number) {
    this.#users = users;
  }

  onStop(listener: (reason: unknown) => void): Subscription {
    this.#listener = listener;
    const unsubscribe = () => void (this.#listener = undefined);
    return { unsubscribe, [DISPOSE]: unsubscribe };
  }

  /** One of its jobs has no more use for the task. */
  release(reason: unknown): void {
    if (--this.#users > 0) return;
    this.stopRequested = true;
    this.reason = reason;
    this.#listener?.(reason);
  }
}
