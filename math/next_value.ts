/**
 * The neighbours of a floating-point number.
 *
 * @module
 */
import { checkOptions, describe } from "../_internal/arguments.ts";
import { wrongType } from "./_checks.ts";

let scratch: DataView | undefined;

/** The nearest float beyond `value`: above it if `sign` is 1, below it if -1. */
function neighbour(value: number, sign: 1 | -1, options: { bits?: 32 | 64 }): number {
  const action = `find the ${sign === 1 ? "next" : "previous"} value`;
  if (typeof value !== "number") throw wrongType(action, "value", "a number", value);
  checkOptions(action, options);
  const { bits = 64 } = options;
  if (bits !== 32 && bits !== 64) {
    throw new RangeError(`Cannot ${action}: bits must be 32 or 64, received ${describe(bits)}`);
  }
  const mirrored = sign * value;
  if (!(mirrored < Infinity)) return value;
  const rounded = bits === 32 ? Math.fround(mirrored) : mirrored;
  if (rounded > mirrored) return sign * rounded;
  if (rounded === 0) return sign * (bits === 32 ? 2 ** -149 : Number.MIN_VALUE);
  // Floats of one sign are ordered as their bit patterns are.
  const step = Math.sign(rounded);
  const view = scratch ??= new DataView(new ArrayBuffer(8));
  if (bits === 32) {
    view.setFloat32(0, rounded);
    view.setInt32(0, view.getInt32(0) + step);
    return sign * view.getFloat32(0);
  }
  view.setFloat64(0, rounded);
  view.setBigInt64(0, view.getBigInt64(0) + BigInt(step));
  return sign * view.getFloat64(0);
}

/**
 * Returns the least float above `value`, of 64 bits by default. `Infinity` and `NaN` stay as they
 * are.
 *
 * @example
 * ```ts
 * import { nextValue } from "@bobbin/kit/math/next-value";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(nextValue(1), 1 + Number.EPSILON);
 * assertEquals(nextValue(1, { bits: 32 }), 1 + 2 ** -23);
 * ```
 */
export function nextValue(value: number, options: { bits?: 32 | 64 } = {}): number {
  return neighbour(value, 1, options);
}

/**
 * Returns the greatest float below `value`, of 64 bits by default. `-Infinity` and `NaN` stay as
 * they are.
 *
 * @example
 * ```ts
 * import { prevValue } from "@bobbin/kit/math/next-value";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(prevValue(0), -Number.MIN_VALUE);
 * assertEquals(prevValue(Infinity), Number.MAX_VALUE);
 * ```
 */
export function prevValue(value: number, options: { bits?: 32 | 64 } = {}): number {
  return neighbour(value, -1, options);
}
