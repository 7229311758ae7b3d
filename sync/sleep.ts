/**
 * Waits for a length of time, with a promise or by blocking the thread.
 *
 * @module
 */
import { checkMilliseconds, checkOptions } from "../_internal/arguments.ts";
import { pause } from "../_internal/runtime.ts";
import { allocateShared } from "../_internal/shared.ts";
import { now } from "./_alarm.ts";
import { checkCanBlock, holdThread, nextTurn, releaseThread } from "./_park.ts";
import { threadInterrupt } from "./_stop_word.ts";
import { type Operation, PENDING, WaitList } from "./_wait_list.ts";
import { checkWait, checkWaitSync } from "./_wait_options.ts";
import type { Duration } from "./duration.ts";
import type { StopToken } from "./stop_token.ts";

/** How late a timer, and a blocked thread, may wake. A precise sleep stays awake for this long. */
const TIMER_SLACK = 3;
const BLOCK_SLACK = 0.5;

/** Options for {@linkcode sleep}. */
export interface SleepOptions {
  /** Ends the sleep early, by throwing its reason. */
  signal?: AbortSignal | StopToken;
  /** Wake within microseconds of the time, by keeping the processor busy for the last moments. */
  precise?: boolean;
}

/** Options for {@linkcode sleepSync}. */
export interface SleepSyncOptions extends SleepOptions {
  /** Ends the sleep early, by throwing its reason. */
  signal?: StopToken;
}

/**
 * Waits for at least `time` (milliseconds or a `Duration`), and at least one turn of the event
 * loop. Any length works; `Infinity` waits for the signal alone.
 *
 * @example
 * ```ts
 * import { sleep } from "@bobbin/kit/sync/sleep";
 * import { assert } from "@std/assert";
 *
 * const start = performance.now();
 * await sleep(2.5, { precise: true });
 * assert(performance.now() - start >= 2.5);
 * ```
 */
export async function sleep(time: number | Duration, options: SleepOptions = {}): Promise<void> {
  const ms = checkMilliseconds("sleep", "time", time);
  checkOptions("sleep", options);
  const limits = options.signal === undefined ? undefined : { signal: options.signal };
  checkWait("sleep", limits);
  const due = now() + ms;
  const coarse = options.precise ? ms - TIMER_SLACK : Math.max(ms, 0);
  if (coarse >= 0) {
    let started = false;
    const operation: Operation<void> = {
      action: "sleep",
      // Nothing wakes this list but the retry.
      attempt() {
        if (started) return;
        started = true;
        operation.retryIn = coarse;
        return PENDING;
      },
    };
    if (ms === Infinity) holdThread();
    try {
      await new WaitList().wait(operation, limits);
    } finally {
      if (ms === Infinity) releaseThread();
    }
  }
  if (!options.precise) return;
  do {
    await new Promise<void>(nextTurn);
    checkWait("sleep", limits);
  } while (now() < due);
}

let sleepers: WaitList | undefined;

/**
 * Blocks this thread for at least `time`. A browser's main thread may not.
 *
 * @example
 * ```ts
 * import { sleepSync } from "@bobbin/kit/sync/sleep";
 * import { assert } from "@std/assert";
 *
 * const start = performance.now();
 * sleepSync(0.25, { precise: true });
 * assert(performance.now() - start >= 0.25);
 * ```
 */
export function sleepSync(time: number | Duration, options: SleepSyncOptions = {}): void {
  const due = performance.now() + checkMilliseconds("sleep", "time", time);
  checkOptions("sleep", options);
  const limits = options.signal === undefined ? undefined : { signal: options.signal };
  checkCanBlock("sleep");
  checkWaitSync("sleep", limits);
  const interrupt = threadInterrupt();
  if (interrupt?.stopped) throw interrupt.reason;
  const wakeAt = options.precise ? due - BLOCK_SLACK : due;
  const operation: Operation<void> = {
    action: "sleep",
    attempt: () => (operation.retryIn = wakeAt - performance.now()) > 0 ? PENDING : undefined,
  };
  (sleepers ??= new WaitList(new Int32Array(allocateShared("sleep", 4)))).waitSync(
    operation,
    limits,
  );
  while (performance.now() < due) pause();
}
