/**
 * Integers, and the bits of floats, in hexadecimal.
 *
 * @module
 */
import { checkInteger, checkOptions, describe } from "../_internal/arguments.ts";

/** How {@linkcode formatHex} writes. */
export interface FormatHexOptions {
  /** The least number of digits, up to 100,000. Zeros fill the rest; no digit is ever dropped. */
  digits?: number;
  /** Writes `0x` before the digits. */
  prefix?: boolean;
  /** Writes `A` to `F`. */
  upperCase?: boolean;
}

/**
 * Writes a safe integer or a `bigint` as `parseHex` reads it. A negative one has a minus sign.
 *
 * @example
 * ```ts
 * import { formatHex } from "@bobbin/kit/string/format-hex";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(formatHex(500, { digits: 8 }), "000001f4");
 * assertEquals(formatHex(-255n, { prefix: true, upperCase: true }), "-0xFF");
 * ```
 */
export function formatHex(value: number | bigint, options: FormatHexOptions = {}): string {
  checkOptions("format hex", options);
  const { digits = 1, prefix, upperCase } = options;
  checkInteger("format hex", "digits", digits, 0, 100_000);
  if (typeof value !== "bigint") checkInteger("format hex", "value", value, -(2 ** 53 - 1));
  const text = (value < 0 ? -value : value).toString(16).padStart(digits, "0");
  return (value < 0 ? "-" : "") + (prefix ? "0x" : "") + (upperCase ? text.toUpperCase() : text);
}

/**
 * Writes the IEEE 754 bits of `value`, as a 64-bit float or rounded to a 32-bit one.
 *
 * @example
 * ```ts
 * import { formatFloatBits } from "@bobbin/kit/string/format-hex";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(formatFloatBits(0.1), "0x3fb999999999999a");
 * assertEquals(formatFloatBits(-2, 32), "0xc0000000");
 * ```
 */
export function formatFloatBits(value: number, bits: 32 | 64 = 64): string {
  const action = "Cannot format float bits";
  if (typeof value !== "number") {
    throw new TypeError(`${action}: value must be a number, received ${describe(value)}`);
  }
  if (bits !== 32 && bits !== 64) {
    throw new RangeError(`${action}: bits must be 32 or 64, received ${describe(bits)}`);
  }
  const view = new DataView(new ArrayBuffer(8));
  if (bits === 32) view.setFloat32(4, value);
  else view.setFloat64(0, value);
  return formatHex(view.getBigUint64(0), { digits: bits / 4, prefix: true });
}
