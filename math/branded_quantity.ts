/**
 * Numbers of your own kinds, which the compiler keeps apart.
 *
 * @module
 */
import { checkNumber } from "../_internal/arguments.ts";
import { wrongType } from "./_checks.ts";

/** A plain number that the compiler knows to count `Unit`, as in `BrandedQuantity<"px">`. */
export type BrandedQuantity<Unit extends string> = number & { readonly "~unit": Unit };

/** Arithmetic that keeps the brand of `Q`, which operators drop. */
export interface QuantityBrand<Q extends number> {
  /** Brands a number. */
  of(value: number): Q;
  /** Returns `a + b`. */
  add(a: Q, b: Q): Q;
  /** Returns `a - b`. */
  subtract(a: Q, b: Q): Q;
  /** Multiplies by a plain number. */
  scale(quantity: Q, factor: number): Q;
  /** Returns `a / b`, a plain number. */
  ratio(a: Q, b: Q): number;
  /** Writes the number and its unit: `12 px`. */
  format(quantity: Q): string;
}

/**
 * Defines a kind of number. Its values are plain numbers while running, so they compare, serialize
 * and cross threads as numbers do, and only the compiler tells the kinds apart.
 *
 * @example
 * ```ts
 * import { brandedQuantity } from "@bobbin/kit/math/branded-quantity";
 * import { assertEquals } from "@std/assert";
 *
 * const pixels = brandedQuantity("px");
 * const points = brandedQuantity("pt");
 * const width = pixels.add(pixels.of(100), pixels.of(20));
 * assertEquals(pixels.format(width), "120 px");
 * // @ts-expect-error Points are not pixels.
 * pixels.add(width, points.of(12));
 * ```
 */
export function brandedQuantity<Unit extends string>(
  unit: Unit,
): QuantityBrand<BrandedQuantity<Unit>> {
  type Q = BrandedQuantity<Unit>;
  if (typeof unit !== "string") throw wrongType("define quantity", "unit", "a string", unit);
  const action = `count ${unit}`;
  return {
    of: (value) => checkNumber(action, "value", value) as Q,
    add: (a, b) => (a as number) + b as Q,
    subtract: (a, b) => a - b as Q,
    scale: (quantity, factor) => quantity * factor as Q,
    ratio: (a, b) => a / b,
    format: (quantity) => `${quantity} ${unit}`,
  };
}
