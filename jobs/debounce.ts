/**
 * Calls a function once a burst of calls has paused.
 *
 * @module
 */
import { checkDuration, checkOptions } from "../_internal/arguments.ts";
import type { Duration } from "../sync/duration.ts";
import { checkPaced, pace, type Paced } from "./_timers/paced.ts";

/** Options for {@linkcode debounce}. */
export interface DebounceOptions {
  /** Also make the first call of a burst, at once. */
  leading?: boolean;
  /** Hold a call back no longer than this many milliseconds, even if the burst goes on. */
  maxWait?: number | Duration;
}

/**
 * A function that calls `target` once its own calls have paused for `wait` milliseconds.
 *
 * @example
 * ```ts
 * import { debounce } from "@bobbin/kit/jobs/debounce";
 * import { assertEquals } from "@std/assert";
 *
 * const saved: string[] = [];
 * const save = debounce((text: string) => saved.push(text), 200);
 * save("w");
 * save("weft");
 * save.flush();
 * assertEquals(saved, ["weft"]);
 * ```
 */
export function debounce<Args extends unknown[]>(
  target: (...args: Args) => unknown,
  wait: number | Duration,
  options: DebounceOptions = {},
): Paced<Args> {
  const pause = checkPaced("debounce", target, wait);
  checkOptions("debounce", options);
  const { leading = false } = options;
  const maxWait = checkDuration("debounce", "maxWait", options.maxWait ?? Infinity);
  return pace(target, {
    passes: (time, { asked }) => leading && time - asked >= pause,
    due: ({ asked, heldSince }) => Math.min(asked + pause, heldSince + maxWait),
    trailing: true,
  });
}
