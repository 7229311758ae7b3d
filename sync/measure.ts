/**
 * Times a function or a block.
 *
 * @module
 */
import { checkFunction, describe } from "../_internal/arguments.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { plain } from "./_disposal.ts";
import type { Duration } from "./duration.ts";
import { Stopwatch } from "./stopwatch.ts";

/** A result, and how long it took. */
export interface Measured<T> {
  /** What the body returned. */
  value: T;
  /** How long the body ran. */
  elapsed: Duration;
}

/**
 * Times `body` until its promise has settled. Its error comes through unchanged.
 *
 * @example
 * ```ts
 * import { measure, sleep } from "@bobbin/kit/sync";
 * import { assert } from "@std/assert";
 *
 * const { elapsed } = await measure(() => sleep(5));
 * assert(elapsed.milliseconds > 4);
 * ```
 */
export async function measure<T>(body: () => T | PromiseLike<T>): Promise<Measured<T>> {
  checkFunction("measure", "body", body);
  const watch = new Stopwatch().start();
  return { value: await body(), elapsed: watch.stop() };
}

/**
 * Times `body` until it returns. A promise from it is a `TypeError`, since its work is not done.
 *
 * @example
 * ```ts
 * import { measureSync } from "@bobbin/kit/sync/measure";
 * import { assertEquals } from "@std/assert";
 *
 * const { value } = measureSync(() => [3, 1, 2].sort());
 * assertEquals(value, [1, 2, 3]);
 * ```
 */
export function measureSync<T>(body: () => T): Measured<T> {
  checkFunction("measure", "body", body);
  const watch = new Stopwatch().start();
  return { value: plain("measure", body()), elapsed: watch.stop() };
}

/**
 * Times a block, and reports when it ends, however it ends.
 *
 * @example
 * ```ts
 * import { ScopedTimer } from "@bobbin/kit/sync/measure";
 * import { assertEquals } from "@std/assert";
 *
 * const times: number[] = [];
 * {
 *   using _timer = new ScopedTimer((elapsed) => times.push(elapsed.milliseconds));
 * }
 * assertEquals(times.length, 1);
 * ```
 */
export class ScopedTimer extends Opaque implements Disposable {
  readonly #report: (elapsed: Duration) => void;
  readonly #watch = new Stopwatch();

  /** Starts the timer. Given a label for `report`, it logs `label: time` to the console. */
  constructor(report: string | ((elapsed: Duration) => void)) {
    super();
    if (typeof report !== "string" && typeof report !== "function") {
      throw new TypeError(
        `Cannot create timer: report must be a label or a function, received ${describe(report)}`,
      );
    }
    this.#report = typeof report === "function"
      ? report
      : (elapsed) => console.log("%s: %s", report, elapsed.toString());
    this.#watch.start();
  }

  /** The time so far, or until `stop`. */
  get elapsed(): Duration {
    return this.#watch.elapsed;
  }

  /** Stops, reports and returns the time. Calling it again only returns it. */
  stop(): Duration {
    const { running } = this.#watch;
    const elapsed = this.#watch.stop();
    if (running) this.#report(elapsed);
    return elapsed;
  }

  /** The same as {@linkcode ScopedTimer.stop}. */
  [Symbol.dispose](): void {
    this.stop();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(ScopedTimer, DISPOSE);
}
