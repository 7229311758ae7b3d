import { POWERS_OF_TEN } from "./_powers.ts";
import type { Source } from "./_source.ts";

const PLUS = 0x2b;
const HYPHEN = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const MINUS_SIGN = 0x2212;

/** The part of a source that is left to read. */
export interface Span {
  readonly source: Source;
  /** Where the span began. Nothing before it is ever looked at. */
  readonly floor: number;
  start: number;
  end: number;
}

function isDigit(unit: number): boolean {
  return unit >= ZERO && unit <= ZERO + 9;
}

/** The first digit in the span, or its end. */
export function findDigit({ source, start, end }: Span): number {
  while (start < end && !isDigit(source.unit(start))) start++;
  return start;
}

/** Where the digits that start at `at` end. */
export function passDigits({ source, end }: Span, at: number): number {
  while (at < end && isDigit(source.unit(at))) at++;
  return at;
}

/** Whether a minus stands before `at`. One that follows a digit is a hyphen, as in a date. */
export function isNegative({ source, floor, start }: Span, at: number): boolean {
  if (at === start) return false;
  let sign = at - 1;
  const unit = source.unit(sign);
  if (unit !== HYPHEN) {
    if (unit < 0x80 || source.codeAt(sign = source.align(sign)) !== MINUS_SIGN) return false;
  }
  return sign === floor || !isDigit(source.unit(sign - 1));
}

/** Reads the integer whose first digit is at `first`. If it is not safe, nothing moves. */
export function readInteger(span: Span, first: number): number | undefined {
  const { source, end } = span;
  let value = 0;
  let at = first;
  for (let unit; at < end && isDigit(unit = source.unit(at)); at++) {
    value = value * 10 + (unit - ZERO);
  }
  if (value > Number.MAX_SAFE_INTEGER) return undefined;
  if (isNegative(span, first)) value = 0 - value;
  span.start = at;
  return value;
}

/** Reads the float whose first digit is at `first`. */
export function readFloat(span: Span, first: number): number {
  const { source, end } = span;
  if (first > span.start && source.unit(first - 1) === POINT) first--;
  let digits = 0;
  let exponent = 0;
  let at = first;
  let unit = 0;
  for (; at < end && isDigit(unit = source.unit(at)); at++) digits = digits * 10 + (unit - ZERO);
  if (at < end && unit === POINT) {
    const fraction = ++at;
    for (; at < end && isDigit(unit = source.unit(at)); at++) digits = digits * 10 + (unit - ZERO);
    exponent = fraction - at;
  }
  if (at + 1 < end && (unit | 0x20) === 0x65) {
    const sign = source.unit(at + 1);
    const from = sign === PLUS || sign === HYPHEN ? at + 2 : at + 1;
    const to = passDigits(span, from);
    let power = 0;
    for (let i = from; i < to; i++) power = power * 10 + (source.unit(i) - ZERO);
    exponent += sign === HYPHEN ? -power : power;
    if (to > from) at = to;
  }
  // One operation on two exact values is correctly rounded. The rest is left to the engine.
  const value = digits > Number.MAX_SAFE_INTEGER || exponent < -22 || exponent > 22
    ? Number(source.slice(first, at))
    : exponent < 0
    ? digits / POWERS_OF_TEN[-exponent]!
    : digits * POWERS_OF_TEN[exponent]!;
  const negative = isNegative(span, first);
  span.start = at;
  return negative ? -value : value;
}
