import { describe } from "../_internal/arguments.ts";
import { now } from "./_alarm.ts";

export const MILLISECOND = 1_000_000n;
export const SECOND = 1_000_000_000n;
export const MINUTE = 60_000_000_000n;
export const HOUR = 3_600_000_000_000n;
export const DAY = 86_400_000_000_000n;

/** `dividend / divisor` to the nearest whole number, halves away from zero. */
export function divideRounded(dividend: bigint, divisor: bigint): bigint {
  const sign = dividend < 0n === divisor < 0n ? 1n : -1n;
  return (dividend * 2n + sign * divisor) / (divisor * 2n);
}

/** `dividend / divisor`, rounded down, for a positive divisor. */
export function divideDown(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n);
}

/** `dividend / divisor` as a number. A large dividend loses no more than the result must. */
export function quotient(dividend: bigint, divisor: bigint): number {
  if (Number.isSafeInteger(Number(dividend))) return Number(dividend) / Number(divisor);
  return Number(dividend / divisor) + Number(dividend % divisor) / Number(divisor);
}

/**
 * A finite number or a bigint as an exact fraction. A number counts as the decimal that it prints
 * as, so that 0.1 days is 2.4 hours and 1700000000.1 seconds has no stray nanoseconds.
 */
export function fractionOf(action: string, name: string, value: unknown): [bigint, bigint] {
  if (typeof value === "bigint") return [value, 1n];
  if (Number.isSafeInteger(value)) return [BigInt(value as number), 1n];
  if (!Number.isFinite(value)) {
    const Failure = typeof value === "number" ? RangeError : TypeError;
    throw new Failure(
      `Cannot ${action}: ${name} must be a finite number or a bigint, received ${describe(value)}`,
    );
  }
  const [mantissa, exponent = "0"] = String(value).split("e");
  const [whole, decimals = ""] = mantissa!.split(".");
  const digits = BigInt(whole! + decimals);
  const power = Number(exponent) - decimals.length;
  return power < 0 ? [digits, 10n ** BigInt(-power)] : [digits * 10n ** BigInt(power), 1n];
}

/** `amount` of `unit`, to the nearest nanosecond. */
export function scale(action: string, name: string, amount: unknown, unit: bigint): bigint {
  const [numerator, denominator] = fractionOf(action, name, amount);
  return divideRounded(numerator * unit, denominator);
}

/** A non-negative `nanoseconds` in a `unit` that is a power of ten, without trailing zeros. */
export function decimal(nanoseconds: bigint, unit: bigint): string {
  const fraction = String(unit + nanoseconds % unit).slice(1).replace(/0+$/, "");
  return `${nanoseconds / unit}${fraction && "."}${fraction}`;
}

/** The monotonic clock, as finely as the runtime gives it. */
export function ticks(): bigint {
  const time = now();
  const whole = Math.floor(time);
  return BigInt(whole) * MILLISECOND + BigInt(Math.round((time - whole) * 1e6));
}

/** Throws unless `text` is a string short enough to be a time. */
export function checkTimeText(action: string, text: unknown): void {
  if (typeof text !== "string") {
    throw new TypeError(`Cannot ${action}: text must be a string, received ${describe(text)}`);
  }
  if (text.length > 256) {
    throw new RangeError(`Cannot ${action}: text has ${text.length} characters, past 256`);
  }
}

/** The error for `text` that lacks what was `expected` at `offset`. */
export function badText(action: string, text: string, offset: number, expected: string): Error {
  return new SyntaxError(
    `Cannot ${action}: expected ${expected} at offset ${offset} of ${describe(text)}`,
  );
}
