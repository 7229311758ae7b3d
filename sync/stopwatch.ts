/**
 * Adds up elapsed time on a clock that never goes back.
 *
 * @module
 */
import { Opaque } from "../_internal/opaque.ts";
import { ticks } from "./_nanoseconds.ts";
import { Duration } from "./duration.ts";

/**
 * Adds up the time for which it runs, on a clock that never goes back.
 *
 * @example
 * ```ts
 * import { Stopwatch } from "@bobbin/kit/sync/stopwatch";
 * import { assertEquals } from "@std/assert";
 *
 * const watch = new Stopwatch().start();
 * const first = watch.lap();
 * const total = watch.stop();
 * assertEquals(first.add(watch.lap()), total);
 * ```
 */
export class Stopwatch extends Opaque {
  /** The clock when it last began to run, while it runs. */
  #since: bigint | undefined;
  /** The time of the runs before that. */
  #banked = 0n;
  /** The elapsed time at the end of the last lap. */
  #lapped = 0n;
  #started = false;

  /** Whether it is running. */
  get running(): boolean {
    return this.#since !== undefined;
  }

  /** Whether it has run since it was made or reset. */
  get started(): boolean {
    return this.#started;
  }

  /** The time for which it has run. */
  get elapsed(): Duration {
    return Duration.from({ nanoseconds: this.#read() });
  }

  /** Runs from the time that it shows. If it is running, this does nothing. */
  start(): this {
    this.#since ??= ticks();
    this.#started = true;
    return this;
  }

  /** Stops, and returns the elapsed time. */
  stop(): Duration {
    this.#banked = this.#read();
    this.#since = undefined;
    return this.elapsed;
  }

  /** Runs on after a `stop`, leaving the pause out. One that has not been started stays still. */
  resume(): this {
    return this.#started ? this.start() : this;
  }

  /** Runs from zero, and returns the elapsed time until now. No time is lost between the two. */
  restart(): Duration {
    const time = ticks();
    const nanoseconds = this.#read(time);
    this.reset();
    this.#since = time;
    this.#started = true;
    return Duration.from({ nanoseconds });
  }

  /** Stops, and goes back to zero. */
  reset(): void {
    this.#since = undefined;
    this.#banked = this.#lapped = 0n;
    this.#started = false;
  }

  /** The time for which it has run since the last lap, or since zero. */
  lap(): Duration {
    const last = this.#lapped;
    this.#lapped = this.#read();
    return Duration.from({ nanoseconds: this.#lapped - last });
  }

  #read(time: bigint = ticks()): bigint {
    return this.#banked + time - (this.#since ?? time);
  }
}
