/**
 * A number kept with its bounds, which are either enforced or only reported.
 *
 * @module
 */
import { checkNumber } from "../_internal/arguments.ts";
import type { Parts } from "../_internal/carried.ts";
import { printAs } from "../_internal/inspect.ts";
import { wrongType } from "./_checks.ts";
import { Opaque } from "../_internal/opaque.ts";
import { Interval } from "./interval.ts";

function toInterval(bounds: Interval | readonly [number, number]): Interval {
  if (bounds instanceof Interval) return bounds;
  if (bounds?.length === 2) return new Interval(bounds[0], bounds[1]);
  throw wrongType("bound a value", "bounds", "an Interval or a pair [min, max]", bounds);
}

/**
 * A number that is always within its bounds. Setting it outside them is a `RangeError`, and leaves
 * it as it was.
 *
 * @example
 * ```ts
 * import { Bounded } from "@bobbin/kit/math/bounded";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const power = new Bounded(0, [-1024, 1024]);
 * power.value += 1000;
 * assertThrows(() => power.value += 1000, RangeError);
 * assertEquals(power.value, 1000);
 * ```
 */
export class Bounded extends Opaque {
  private static readonly ownPrinter: void = /* @__PURE__ */ printAs(
    Bounded,
    (it) => `Bounded ${it}`,
  );

  readonly #bounds: Interval;
  #value = 0;

  /** Takes a first value, and its bounds as an interval or a closed pair. */
  constructor(value: number, bounds: Interval | readonly [min: number, max: number]) {
    super();
    this.#bounds = toInterval(bounds);
    this.value = value;
  }

  /** Where the value may lie. */
  get bounds(): Interval {
    return this.#bounds;
  }

  /** The number. */
  get value(): number {
    return this.#value;
  }

  set value(value: number) {
    if (this.trySet(value)) return;
    throw new RangeError(`Cannot set bounded value: ${value} is outside ${this.#bounds}`);
  }

  /** Sets the value if it is within bounds, and says whether it was. */
  trySet(value: number): boolean {
    if (typeof value !== "number") throw wrongType("set bounded value", "it", "a number", value);
    if (!this.#bounds.contains(value)) return false;
    this.#value = value;
    return true;
  }

  /** Writes the value and its bounds: `2 in [0, 10]`. */
  override toString(): string {
    return `${this.#value} in ${this.#bounds}`;
  }

  /** The value alone, for `JSON.stringify`. */
  toJSON(): number {
    return this.#value;
  }

  /** The value for `<` and `Number`, and the text when it is joined to a string. */
  override [Symbol.toPrimitive](hint: string): number | string {
    return hint === "number" ? this.value : this.toString();
  }

  /** @ignore */
  protected override "~parts"(): Parts {
    const { min, max, ends } = this.#bounds;
    return { kind: "Bounded", state: { value: this.#value, min, max, ends } };
  }
}

/**
 * A number that may stray from its bounds, says when it has, and can be pulled back.
 *
 * @example
 * ```ts
 * import { SoftBounded } from "@bobbin/kit/math/bounded";
 * import { assertEquals } from "@std/assert";
 *
 * const volume = new SoftBounded(2, [0, 10]);
 * volume.value = 20;
 * assertEquals(volume.inBounds, false);
 * assertEquals(volume.clamp(), 10);
 * ```
 */
export class SoftBounded {
  /** The number, within bounds or not. */
  value: number;
  /** Where the value ought to lie. */
  bounds: Interval;

  /** Takes any first value, and its bounds as an interval or a closed pair. */
  constructor(value: number, bounds: Interval | readonly [min: number, max: number]) {
    this.value = checkNumber("bound a value", "value", value);
    this.bounds = toInterval(bounds);
  }

  /** Whether the value is within its bounds. */
  get inBounds(): boolean {
    return this.bounds.contains(this.value);
  }

  /** Moves the value to the nearest number within bounds, and returns it. */
  clamp(): number {
    return this.value = this.bounds.clamp(this.value);
  }

  /** Writes the value and its bounds: `2 in [0, 10]` or `20 outside [0, 10]`. */
  toString(): string {
    return `${this.value} ${this.inBounds ? "in" : "outside"} ${this.bounds}`;
  }

  /** The value for `<` and `Number`, and the text when it is joined to a string. */
  [Symbol.toPrimitive](hint: string): number | string {
    return hint === "number" ? this.value : this.toString();
  }
}
