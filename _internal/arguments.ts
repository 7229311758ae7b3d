/** A short form of any value, for the "received ..." part of an error message. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  }
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "an array" : "an object";
}

/** What was thrown, in a few words, for another error's message. */
export function summarize(thrown: unknown): string {
  const { name, message } = Object(thrown) as Partial<Error>;
  return typeof message === "string" ? `${name}: ${message}` : describe(thrown);
}

/** Returns `value` if it is a number other than `NaN`. */
export function checkNumber(action: string, name: string, value: unknown): number {
  if (typeof value === "number" && !Number.isNaN(value)) return value;
  const Failure = typeof value === "number" ? RangeError : TypeError;
  throw new Failure(`Cannot ${action}: ${name} must be a number, received ${describe(value)}`);
}

/** Returns `value` if it is zero or more, `Infinity` included. */
export function checkNonNegative(action: string, name: string, value: unknown): number {
  if (checkNumber(action, name, value) >= 0) return value as number;
  throw new RangeError(`Cannot ${action}: ${name} must not be negative, received ${value}`);
}

/**
 * Returns the milliseconds of a number or a `Duration`, of either sign. A `Duration`, or a clone of
 * one, is known by its only property, so that taking one does not bundle the class.
 */
export function checkMilliseconds(action: string, name: string, value: unknown): number {
  if (typeof value !== "object" || value === null) return checkNumber(action, name, value);
  const { nanoseconds } = value as { nanoseconds?: unknown };
  if (typeof nanoseconds === "bigint" && Object.keys(value).length === 1) {
    return Number(nanoseconds) / 1e6;
  }
  throw new TypeError(
    `Cannot ${action}: ${name} must be a number or a Duration, received ${describe(value)}`,
  );
}

/** Returns the milliseconds of a number or a `Duration` that is zero or more, or `Infinity`. */
export function checkDuration(action: string, name: string, value: unknown): number {
  return checkNonNegative(action, name, checkMilliseconds(action, name, value));
}

/** Returns `value` if it is from 0 to 1. */
export function checkFraction(action: string, name: string, value: unknown): number {
  if (checkNumber(action, name, value) >= 0 && (value as number) <= 1) return value as number;
  throw new RangeError(`Cannot ${action}: ${name} must be from 0 to 1, received ${value}`);
}

/** Returns `value` if it is an integer from `min` to `max`. */
export function checkInteger(
  action: string,
  name: string,
  value: unknown,
  min: number = 1,
  max: number = Number.MAX_SAFE_INTEGER,
): number {
  if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) {
    return value as number;
  }
  const expected = max !== Number.MAX_SAFE_INTEGER || (min !== 0 && min !== 1)
    ? `an integer from ${min} to ${max}`
    : `a ${min === 1 ? "positive" : "non-negative"} integer`;
  const Failure = typeof value === "number" ? RangeError : TypeError;
  throw new Failure(`Cannot ${action}: ${name} must be ${expected}, received ${describe(value)}`);
}

/** Returns `value` if it is an integer of at least `min`, or `Infinity` for no limit. */
export function checkLimit(action: string, name: string, value: unknown, min: number = 1): number {
  return value === Infinity ? value : checkInteger(action, name, value, min);
}

/**
 * Returns the Unix time of a valid `Date` or of a `TimePoint`, in whole milliseconds. A `TimePoint`
 * is rounded up, so that nothing is due early.
 */
export function checkDate(action: string, name: string, value: unknown): number {
  const exact = (value as { unixNanoseconds?: unknown } | null | undefined)?.unixNanoseconds;
  if (typeof exact === "bigint") return Number(exact / 1_000_000n) + Number(exact % 1_000_000n > 0);
  // Not instanceof: a fake clock replaces the class.
  if (Object.prototype.toString.call(value) !== "[object Date]") {
    throw new TypeError(
      `Cannot ${action}: ${name} must be a Date or a TimePoint, received ${describe(value)}`,
    );
  }
  const time = (value as Date).getTime();
  if (Number.isNaN(time)) throw new RangeError(`Cannot ${action}: ${name} is an invalid Date`);
  return time;
}

/** Throws unless `value` is a function. */
export function checkFunction(action: string, name: string, value: unknown): void {
  if (typeof value === "function") return;
  throw new TypeError(`Cannot ${action}: ${name} must be a function, received ${describe(value)}`);
}

/**
 * Throws unless `options` is an object or absent. A bare number, signal or time would be ignored.
 */
export function checkOptions(action: string, options: unknown): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null) {
    throw new TypeError(
      `Cannot ${action}: options must be an object, received ${describe(options)}`,
    );
  }
  if ("throwIfAborted" in options || "onStop" in options) {
    throw new TypeError(
      `Cannot ${action}: options must be an object such as { signal }, received a signal`,
    );
  }
  if ("toISOString" in options) {
    throw new TypeError(`Cannot ${action}: options must name what they give, received a bare time`);
  }
}

/** Whether `await` would wait for `value`. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && value !== null &&
    typeof (value as PromiseLike<unknown>).then === "function";
}
