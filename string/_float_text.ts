// C's forms of a finite float that is not negative. They round the exact binary value, and a tie
// goes to the even digit. `toFixed` would send it up, and stops at 100 digits and at 1e21.
import { POWERS_OF_TEN } from "./_powers.ts";

/** No float has a digit other than zero past this many decimal places. */
const LAST_PLACE = 1074;

let view: DataView | undefined;

/** Integers such that `value` is `mantissa * 2 ** power`. */
function takeApart(value: number): { mantissa: bigint; power: number } {
  view ??= new DataView(new ArrayBuffer(8));
  view.setFloat64(0, value);
  const biased = view.getUint16(0) >> 4;
  const fraction = BigInt.asUintN(52, view.getBigUint64(0));
  return biased === 0
    ? { mantissa: fraction, power: -1074 }
    : { mantissa: fraction | 1n << 52n, power: biased - 1075 };
}

function divideToEven(top: bigint, bottom: bigint): bigint {
  const quotient = top / bottom;
  const twice = top % bottom * 2n;
  return twice > bottom || (twice === bottom && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** The digits of the integer nearest to `value * 10 ** places`. */
function scaledDigits(value: number, places: number): string {
  if (places >= -22 && places <= 22) {
    const scaled = places < 0 ? value / POWERS_OF_TEN[-places]! : value * POWERS_OF_TEN[places]!;
    // Here every half is a float, so rounding the product can land on one but never cross it.
    if (scaled < 2 ** 52) {
      const whole = Math.floor(scaled);
      if (scaled - whole !== 0.5) return `${scaled - whole < 0.5 ? whole : whole + 1}`;
    }
  }
  if (places > LAST_PLACE) return scaledDigits(value, LAST_PLACE) + "0".repeat(places - LAST_PLACE);
  const { mantissa, power } = takeApart(value);
  const top = (mantissa << BigInt(Math.max(power, 0))) * 10n ** BigInt(Math.max(places, 0));
  const bottom = (1n << BigInt(Math.max(-power, 0))) * 10n ** BigInt(Math.max(-places, 0));
  return `${divideToEven(top, bottom)}`;
}

/** The first `count` digits, rounded, and the power of ten of the first. */
function significant(value: number, count: number): { digits: string; exponent: number } {
  if (value === 0) return { digits: "0".repeat(count), exponent: 0 };
  // The guess may be one too low, never too high, and rounding may carry into a new digit.
  for (let exponent = Math.floor(Math.log10(value) - 1e-9);; exponent++) {
    const digits = scaledDigits(value, count - 1 - exponent);
    if (digits.length === count) return { digits, exponent };
  }
}

/** Puts a point before the last `places` digits. With none after it, only if `point` is set. */
function withPoint(digits: string, places: number, point: boolean): string {
  if (places === 0) return point ? `${digits}.` : digits;
  const whole = digits.length - places;
  if (whole <= 0) return `0.${"0".repeat(-whole)}${digits}`;
  return `${digits.slice(0, whole)}.${digits.slice(whole)}`;
}

function withExponent(digits: string, exponent: number, point: boolean): string {
  const size = Math.abs(exponent);
  return withPoint(digits, digits.length - 1, point) + (exponent < 0 ? "e-" : "e+") +
    (size < 10 ? `0${size}` : size);
}

function dropZeros(digits: string, keep: number): string {
  let end = digits.length;
  while (end > keep && digits.charCodeAt(end - 1) === 0x30) end--;
  return digits.slice(0, end);
}

/** `%f` */
export function fixedForm(value: number, precision: number, point: boolean): string {
  return withPoint(scaledDigits(value, precision), precision, point);
}

/** `%e` */
export function exponentForm(value: number, precision: number, point: boolean): string {
  const { digits, exponent } = significant(value, precision + 1);
  return withExponent(digits, exponent, point);
}

/** `%g` */
export function generalForm(value: number, precision: number, point: boolean): string {
  const { digits, exponent } = significant(value, precision || 1);
  const fixed = exponent >= -4 && exponent < digits.length;
  const kept = point ? digits : dropZeros(digits, fixed ? exponent + 1 : 1);
  if (fixed) return withPoint(kept, kept.length - 1 - exponent, point);
  return withExponent(kept, exponent, point);
}

/**
 * `%a` without its `0x`, as glibc writes it. A negative precision means as many digits as needed.
 */
export function hexForm(value: number, precision: number, point: boolean): string {
  const { mantissa, power } = takeApart(value);
  const places = precision < 0 ? 13 : Math.min(precision, 13);
  const all = divideToEven(mantissa, 1n << BigInt(52 - 4 * places)).toString(16)
    .padStart(places + 1, "0");
  const digits = precision < 0 ? dropZeros(all, 1) : all.padEnd(precision + 1, "0");
  const exponent = value === 0 ? 0 : power + 52;
  return `${withPoint(digits, digits.length - 1, point)}p${exponent < 0 ? "" : "+"}${exponent}`;
}
