/**
 * Tells a loop when an interval has passed, without a timer.
 *
 * @module
 */
import { checkDuration } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import { now } from "../sync/_clock.ts";
import type { Duration } from "../sync/duration.ts";

/**
 * Answers whether an interval has passed since it last said yes. It has no timer, so it also works
 * in a loop that never yields. It starts open.
 *
 * @example
 * ```ts
 * import { IntervalGate } from "@bobbin/kit/jobs/interval-gate";
 * import { assertEquals } from "@std/assert";
 *
 * const report = new IntervalGate(60_000);
 * assertEquals([report.tryPass(), report.tryPass()], [true, false]);
 * ```
 */
export class IntervalGate extends Opaque {
  /** The least time between two passes, in milliseconds. */
  readonly interval: number;
  #opensAt = -Infinity;

  /** Creates an open gate. */
  constructor(interval: number | Duration) {
    super();
    this.interval = checkDuration("create gate", "interval", interval);
  }

  /** The milliseconds until it opens; 0 if it is open. */
  get remaining(): number {
    return Math.max(0, this.#opensAt - now());
  }

  /** Answers whether it is open, and if so shuts it for the interval. A refusal changes nothing. */
  tryPass(): boolean {
    const time = now();
    if (time < this.#opensAt) return false;
    this.#opensAt = time + this.interval;
    return true;
  }

  /** Opens it now. */
  reset(): void {
    this.#opensAt = -Infinity;
  }
}
