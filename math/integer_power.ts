/**
 * Whole powers that are the same on every engine.
 *
 * @module
 */
import { checkInteger } from "../_internal/arguments.ts";
import { checkFinite, checkSafeInteger } from "./_checks.ts";

/**
 * Raises a number to a whole power of 0 or more. Unlike `**`, which engines may round as they like,
 * it gives the same result everywhere.
 *
 * The power of an integer is exact, or a `RangeError` if it is not a safe integer. For larger
 * results, use `**` on bigints. That of a fraction is rounded at each multiplication, and is a
 * `RangeError` if it overflows.
 *
 * @example
 * ```ts
 * import { integerPower } from "@bobbin/kit/math/integer-power";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * assertEquals(integerPower(3, 33), 5_559_060_566_555_523);
 * assertEquals(integerPower(2.5, 3), 15.625);
 * assertThrows(() => integerPower(3, 34), RangeError);
 * ```
 */
export function integerPower(base: number, exponent: number): number {
  const action = "raise to a power";
  const isFraction = !Number.isInteger(checkFinite(action, "base", base));
  let square = isFraction ? base : checkSafeInteger(action, "base", base);
  let result = 1;
  for (let left = checkInteger(action, "exponent", exponent, 0); left > 0;) {
    if (left % 2 === 1) result *= square;
    square *= square;
    left = Math.floor(left / 2);
  }
  if (isFraction) return checkFinite(action, "the result", result);
  // No factor is a fraction, so a product that left the safe integers never came back.
  if (Number.isSafeInteger(result)) return result + 0;
  throw new RangeError(
    `Cannot ${action}: ${base} to the power ${exponent} is not a safe integer, so use bigints`,
  );
}
