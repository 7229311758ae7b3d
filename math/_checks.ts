import { checkInteger, checkNumber, describe } from "../_internal/arguments.ts";

/** Returns `value` if it is a number other than `NaN` and the infinities. */
export function checkFinite(action: string, name: string, value: unknown): number {
  if (Number.isFinite(checkNumber(action, name, value))) return value as number;
  throw new RangeError(`Cannot ${action}: ${name} must be finite, received ${value}`);
}

/** Returns `value` if it is an integer that a number holds exactly. */
export function checkSafeInteger(action: string, name: string, value: unknown): number {
  return checkInteger(action, name, value, Number.MIN_SAFE_INTEGER);
}

/** The error for an argument of the wrong shape. */
export function wrongType(action: string, name: string, wanted: string, value: unknown): TypeError {
  return new TypeError(`Cannot ${action}: ${name} must be ${wanted}, received ${describe(value)}`);
}

/** Returns `value` if it is a bigint. */
export function checkBigInt(action: string, name: string, value: unknown): bigint {
  if (typeof value === "bigint") return value;
  throw wrongType(action, name, "a bigint", value);
}

/** Throws unless `for...of` can read `value`. */
export function checkIterable(action: string, name: string, value: unknown): void {
  if (typeof Object(value)[Symbol.iterator] === "function") return;
  throw wrongType(action, name, "iterable", value);
}

/** Returns the length of an array, a typed array or anything like them. */
export function checkArrayLike(action: string, name: string, value: unknown): number {
  const { length } = Object(value) as ArrayLike<unknown>;
  if (Number.isSafeInteger(length) && typeof value !== "function") return length;
  throw wrongType(action, name, "an array", value);
}

/** Throws unless `array` has `count` places from `offset` on. */
export function checkSpan(action: string, array: unknown, offset: number, count: number): void {
  const length = checkArrayLike(action, "the array", array);
  if (checkInteger(action, "offset", offset, 0) + count <= length) return;
  throw new RangeError(
    `Cannot ${action}: it takes ${count} numbers from offset ${offset}, ` +
      `and the array has ${length}`,
  );
}

/** Turns an index that may count from the end into one from the start, or -1 if it is outside. */
export function resolveIndex(action: string, index: number, length: number): number {
  const place = checkSafeInteger(action, "index", index) < 0 ? index + length : index;
  return place >= 0 && place < length ? place : -1;
}
