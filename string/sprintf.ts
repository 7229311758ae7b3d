/**
 * C's `printf` formats.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { exponentForm, fixedForm, generalForm, hexForm } from "./_float_text.ts";
import { type Directive, fieldTooLarge, FORMAT, MAX_FIELD, planFor } from "./_format_plan.ts";

const SURROGATE = /[\ud800-\udfff]/;

/**
 * Formats `values` as C's `printf` does: `%[n$][flags][width][.precision][length]conversion`, with
 * the conversions `d i u o x X b B f F e E g G a A c s` and `%%`.
 *
 * - An integer is a number or a `bigint`, and is written in full. Only `h` and `hh` narrow it.
 * - Under `u`, `o`, `x` and `b`, a negative one is in two's complement: 32 bits for a number that
 *   fits them and has no length modifier, otherwise 64.
 * - `%s` takes any value, as `String` does. Its width and precision count code points.
 *
 * A bad format is a `SyntaxError`; a missing value or one of the wrong type, a `TypeError`; a
 * fraction for `%d`, or a width or precision past a million, a `RangeError`. As in C, values left
 * over are ignored.
 *
 * @example
 * ```ts
 * import { sprintf } from "@bobbin/kit/string/sprintf";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(sprintf("%08.3f|%-4s|%#x", -3.14159, "ab", 255), "-003.142|ab  |0xff");
 * assertEquals(sprintf("%.0f %g %a", 2.5, 1e-5, 0.75), "2 1e-05 0x1.8p-1");
 * assertEquals(sprintf("%llu", 2n ** 64n - 1n), "18446744073709551615");
 * ```
 */
export function sprintf(format: string, ...values: unknown[]): string {
  const { directives, after, count } = planFor(format);
  if (values.length < count) {
    throw new TypeError(
      `Cannot ${FORMAT}: ${describe(format)} needs ${count} ${count > 1 ? "values" : "value"}, ` +
        `received ${values.length}`,
    );
  }
  let text = "";
  for (let i = 0; i < directives.length; i++) {
    let directive = directives[i]!;
    if (directive.widthAt >= 0 || directive.precisionAt >= 0) {
      directive = withStars(directive, values);
    }
    text += directive.before + convert(directive, values[directive.valueAt]);
  }
  return text + after;
}

function withStars(directive: Directive, values: unknown[]): Directive {
  const take = (at: number, written: number) => {
    if (at < 0) return written;
    const size = values[at];
    if (!Number.isInteger(size)) throw unfit(directive, "an integer for its *", size, "number");
    if (Math.abs(size as number) > MAX_FIELD) throw fieldTooLarge(directive.source);
    return size as number;
  };
  const width = take(directive.widthAt, directive.width);
  const precision = take(directive.precisionAt, directive.precision);
  return { ...directive, left: directive.left || width < 0, width: Math.abs(width), precision };
}

function convert(directive: Directive, value: unknown): string {
  switch (directive.letter) {
    case "s":
      return text(
        directive,
        typeof value === "string" ? value : String(value),
        directive.precision,
      );
    case "d":
    case "i":
      return integer(directive, value, 10, true);
    case "f":
    case "e":
    case "g":
    case "a":
      return float(directive, value);
    case "x":
      return integer(directive, value, 16, false);
    case "u":
      return integer(directive, value, 10, false);
    case "o":
      return integer(directive, value, 8, false);
    case "b":
      return integer(directive, value, 2, false);
    default:
      return text(directive, character(directive, value), -1);
  }
}

function text(directive: Directive, value: string, precision: number): string {
  if (directive.width === 0 && precision < 0) return value;
  const limit = precision < 0 ? value.length : Math.min(precision, value.length);
  let length = limit;
  let end = limit;
  if (SURROGATE.test(value)) {
    for (length = end = 0; length < limit && end < value.length; length++) {
      end += value.codePointAt(end)! > 0xffff ? 2 : 1;
    }
  }
  return justify(directive, value.slice(0, end), directive.width - length);
}

function character(directive: Directive, value: unknown): string {
  if (typeof value === "string" && /^.$/su.test(value)) return value;
  if (Number.isInteger(value) && (value as number) >= 0 && (value as number) <= 0x10ffff) {
    return String.fromCodePoint(value as number);
  }
  throw unfit(directive, "one character or its code point", value, "number", "string");
}

function integer(directive: Directive, given: unknown, radix: number, signed: boolean): string {
  const { bits, precision } = directive;
  const plain = Number.isSafeInteger(given) && (bits === 0 || bits === 64) &&
    (signed || (given as number) >= 0);
  const value = plain ? given as number : cast(directive, given, signed);
  const size = value < 0 ? -value : value;
  let digits = radix === 10 ? `${size}` : size.toString(radix);
  let prefix = value < 0 ? "-" : signed ? directive.plus : "";
  if (directive.alternate && (radix === 16 || radix === 2) && size > 0) {
    prefix = `0${directive.letter}`;
  }
  if (precision >= 0) digits = (digits === "0" ? "" : digits).padStart(precision, "0");
  if (directive.alternate && radix === 8 && digits[0] !== "0") digits = `0${digits}`;
  return number(directive, prefix, digits, precision < 0);
}

/** The integer that C would see. */
function cast(directive: Directive, given: unknown, signed: boolean): bigint {
  if (typeof given !== "bigint" && typeof given !== "boolean" && !Number.isInteger(given)) {
    throw unfit(directive, "an integer", given, "number");
  }
  const value = BigInt(given as bigint | boolean | number);
  const { bits } = directive;
  if (bits === 8 || bits === 16) {
    return signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
  }
  if (signed || value >= 0n) return value;
  if (value < -(2n ** 63n)) throw unfit(directive, "at least -2^63", given, typeof given);
  const narrow = bits === 0 && typeof given === "number" && given >= -(2 ** 31);
  return BigInt.asUintN(narrow ? 32 : 64, value);
}

function float(directive: Directive, given: unknown): string {
  const value = typeof given === "number" ? given : exactly(directive, given);
  const sign = value < 0 || Object.is(value, -0) ? "-" : directive.plus;
  const size = Math.abs(value);
  if (!Number.isFinite(size)) return number(directive, sign, size > 0 ? "inf" : "nan", false);
  const { letter, precision, alternate } = directive;
  if (letter === "a") {
    return number(directive, `${sign}0x`, hexForm(size, precision, alternate), true);
  }
  const form = letter === "f" ? fixedForm : letter === "e" ? exponentForm : generalForm;
  return number(directive, sign, form(size, precision < 0 ? 6 : precision, alternate), true);
}

function exactly(directive: Directive, given: unknown): number {
  if (typeof given === "bigint") {
    const value = Number(given);
    if (Number.isFinite(value) && BigInt(value) === given) return value;
  }
  throw unfit(directive, "a number, or a bigint that one holds exactly", given, "bigint");
}

/** Pads a number. Zeros go between its prefix and its digits. */
function number(directive: Directive, prefix: string, digits: string, zeros: boolean): string {
  const gap = directive.width - prefix.length - digits.length;
  const padded = gap > 0 && zeros && directive.zeros && !directive.left
    ? prefix + fill(ZEROS, gap) + digits
    : justify(directive, prefix + digits, gap);
  return directive.upper ? padded.toUpperCase() : padded;
}

function justify(directive: Directive, value: string, gap: number): string {
  if (gap <= 0) return value;
  return directive.left ? value + fill(SPACES, gap) : fill(SPACES, gap) + value;
}

const ZEROS = ["", "0", "00", "000", "0000", "00000", "000000", "0000000", "00000000"];
const SPACES = ["", " ", "  ", "   ", "    ", "     ", "      ", "       ", "        "];

function fill(runs: string[], count: number): string {
  return runs[count] ?? runs[1]!.repeat(count);
}

/** A `RangeError` if `value` has one of the right `types`, or else a `TypeError`. */
function unfit(directive: Directive, expected: string, value: unknown, ...types: string[]): Error {
  const Failure = types.includes(typeof value) ? RangeError : TypeError;
  return new Failure(
    `Cannot ${FORMAT}: ${directive.source} needs ${expected}, received ${describe(value)}`,
  );
}
