/**
 * A PID controller with output limits and anti-windup.
 *
 * @module
 */
import { checkNumber, checkOptions } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import { checkFinite } from "./_checks.ts";

/** The gains and limits of a {@linkcode Pid}. The gains are per unit of whatever `time` counts. */
export interface PidOptions {
  /** The proportional gain. Default 0. */
  p?: number;
  /** The integral gain. Default 0. */
  i?: number;
  /** The derivative gain. Default 0. */
  d?: number;
  /** The lowest output. No limit by default. */
  min?: number;
  /** The highest output. No limit by default. */
  max?: number;
  /** The time that the first update is measured from. Default 0. */
  startTime?: number;
  /** The input at `startTime`. Default 0; give it to avoid a derivative kick at the start. */
  startInput?: number;
}

/**
 * Steers a measured input towards a desired value. The integral is held within the output limits,
 * so it cannot wind up, and the derivative follows the input, so a new target causes no kick.
 *
 * @example
 * ```ts
 * import { Pid } from "@bobbin/kit/math/pid";
 * import { assertEquals } from "@std/assert";
 *
 * const heater = new Pid({ p: 2, i: 0.5, min: 0, max: 100, startTime: 0 });
 * assertEquals(heater.update({ time: 1, input: 10, desired: 30 }), 50);
 * assertEquals(heater.update({ time: 2, input: 90, desired: 30 }), 0);
 * ```
 */
export class Pid extends Opaque {
  #settings = { p: 0, i: 0, d: 0, min: -Infinity, max: Infinity };
  #time = 0;
  #input = 0;
  /** Already multiplied by its gain, so that changing the gain does not jolt the output. */
  #integral = 0;
  #output = 0;

  /** Creates a controller whose output starts at 0, or at the limit nearest to it. */
  constructor(options: PidOptions) {
    super();
    this.tune(options);
    this.reset(options);
  }

  /** The latest output. */
  get output(): number {
    return this.#output;
  }

  /**
   * Takes a measurement and returns the output. If no time has passed, the output repeats. A time
   * that runs backwards, or a value that is not finite, is a `RangeError` and changes nothing.
   */
  update(sample: { time: number; input: number; desired: number }): number {
    const action = "update PID";
    checkOptions(action, sample);
    const time = checkFinite(action, "time", sample.time);
    const input = checkFinite(action, "input", sample.input);
    const error = checkFinite(action, "desired", sample.desired) - input;
    const elapsed = time - this.#time;
    if (elapsed === 0) return this.#output;
    if (elapsed < 0) {
      throw new RangeError(`Cannot ${action}: time went back from ${this.#time} to ${time}`);
    }
    const { p, i, d } = this.#settings;
    const integral = this.#clamp(this.#integral + i * error * elapsed);
    const output = this.#clamp(p * error + integral - d * (input - this.#input) / elapsed);
    this.#output = checkFinite(action, "the output", output);
    this.#integral = integral;
    this.#time = time;
    this.#input = input;
    return output;
  }

  /** Changes some gains or limits while running, and keeps the rest. */
  tune(options: Omit<PidOptions, "startTime" | "startInput">): void {
    const action = "configure PID";
    checkOptions(action, options);
    const old = this.#settings;
    const { p = old.p, i = old.i, d = old.d, min = old.min, max = old.max } = options;
    for (const [name, gain] of Object.entries({ p, i, d })) checkFinite(action, name, gain);
    if (checkNumber(action, "min", min) > checkNumber(action, "max", max)) {
      throw new RangeError(`Cannot ${action}: min ${min} is above max ${max}`);
    }
    this.#settings = { p, i, d, min, max };
    this.#output = this.#clamp(this.#output);
  }

  /** Forgets the integral and starts again, with the same gains and limits. */
  reset(options: Pick<PidOptions, "startTime" | "startInput"> = {}): void {
    const action = "start PID";
    checkOptions(action, options);
    const { startTime = 0, startInput = 0 } = options;
    checkFinite(action, "startInput", startInput);
    this.#time = checkFinite(action, "startTime", startTime);
    this.#input = startInput;
    this.#integral = 0;
    this.#output = this.#clamp(0);
  }

  /** @ignore */
  protected override "~shown"(): object {
    return this.#settings;
  }

  #clamp(value: number): number {
    return Math.min(Math.max(value, this.#settings.min), this.#settings.max);
  }
}
