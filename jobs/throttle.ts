/**
 * Calls a function at most once in an interval.
 *
 * @module
 */
import { checkOptions } from "../_internal/arguments.ts";
import type { Duration } from "../sync/duration.ts";
import { checkPaced, pace, type Paced } from "./_timers/paced.ts";

/** Options for {@linkcode throttle}. */
export interface ThrottleOptions {
  /** Make the last call that came too soon once its time has come, the default; or else drop it. */
  trailing?: boolean;
}

/**
 * A function that calls `target` at once, but at most once in any `interval` milliseconds.
 *
 * @example
 * ```ts
 * import { throttle } from "@bobbin/kit/jobs/throttle";
 * import { assertEquals } from "@std/assert";
 *
 * const drawn: number[] = [];
 * const draw = throttle((percent: number) => drawn.push(percent), 60_000);
 * for (let percent = 0; percent <= 100; percent++) draw(percent);
 * draw.flush();
 * assertEquals(drawn, [0, 100]);
 * ```
 */
export function throttle<Args extends unknown[]>(
  target: (...args: Args) => unknown,
  interval: number | Duration,
  options: ThrottleOptions = {},
): Paced<Args> {
  const gap = checkPaced("throttle", target, interval);
  checkOptions("throttle", options);
  return pace(target, {
    passes: (time, { made }) => time - made >= gap,
    due: ({ made }) => made + gap,
    trailing: options.trailing ?? true,
  });
}
