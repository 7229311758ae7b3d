/**
 * Linear interpolation and its inverse.
 *
 * @module
 */
import { checkNumber } from "../_internal/arguments.ts";
import { checkFinite, wrongType } from "./_checks.ts";
import { lerp } from "./_lerp.ts";

function checkEnds(action: string, ends: readonly [number, number]): void {
  if (ends?.length !== 2) throw wrongType(action, "ends", "a pair [from, to]", ends);
  checkFinite(action, "each end", ends[0]);
  checkFinite(action, "each end", ends[1]);
}

/**
 * Returns the number a fraction `t` of the way between two ends. It gives the ends exactly at 0 and
 * 1, never overshoots between them, and extrapolates beyond them.
 *
 * @example
 * ```ts
 * import { interpolate } from "@bobbin/kit/math/interpolate";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(interpolate(0.35, [10, 20]), 13.5);
 * assertEquals(interpolate(2.5, [10, 20]), 35);
 * ```
 */
export function interpolate(t: number, ends: readonly [from: number, to: number]): number {
  checkEnds("interpolate", ends);
  return lerp(ends[0], ends[1], checkFinite("interpolate", "t", t));
}

/**
 * Returns how far `value` lies between two ends: the inverse of {@linkcode interpolate}. Between
 * equal ends there is no such fraction, and the answer is `NaN`.
 *
 * @example
 * ```ts
 * import { fraction } from "@bobbin/kit/math/interpolate";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fraction(16, [10, 20]), 0.6);
 * ```
 */
export function fraction(value: number, ends: readonly [from: number, to: number]): number {
  checkNumber("find fraction", "value", value);
  checkEnds("find fraction", ends);
  const [from, to] = ends;
  if (from === to) return NaN;
  const scale = Number.isFinite(to - from) && Number.isFinite(value - from) ? 1 : 0.5;
  // Adding 0 turns the -0 at the start of a falling pair into 0.
  return (value * scale - from * scale) / (to * scale - from * scale) + 0;
}
