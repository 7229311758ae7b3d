// The three kinds of range, each reduced to a count and a way between places and values.
import { checkNumber, describe } from "../_internal/arguments.ts";
import { checkBigInt, checkFinite, checkSafeInteger, wrongType } from "./_checks.ts";
import type { RandomSource } from "./random_source.ts";

const ACTION = "create range";

/** Evenly spaced values. */
export interface Progression<T> {
  /** `Infinity` if endless, and rounded if past the safe integers. */
  readonly count: number;
  /** The value at a place within the count. A negative place counts from the end. */
  at(index: number): T;
  contains(value: unknown): boolean;
  /** Only for a count that is positive and finite. */
  draw(source: RandomSource): T;
}

function checkStep<T extends number | bigint>(step: T): T {
  if (Number(step) !== 0) return step;
  throw new RangeError(`Cannot ${ACTION}: step must not be 0`);
}

function counted<T>(
  count: number,
  valueAt: (index: number) => T,
  contains: (value: unknown) => boolean,
): Progression<T> {
  return {
    count,
    at: (index) => valueAt(index < 0 ? index + count : index),
    contains,
    draw: (source) => valueAt(source.integer(0, count)),
  };
}

/** The digits after the point in the shortest decimal that reads as `value`. */
function decimalPlaces(value: number): number {
  if (Number.isInteger(value)) return 0;
  const [digits, exponent] = value.toExponential().split("e") as [string, string];
  return (digits.split(".")[1]?.length ?? 0) - Number(exponent);
}

/** Numbers, each computed from its place so that no error builds up. */
export function numbers(
  start: number,
  end: number,
  step: number = 1,
  inclusive: boolean,
): Progression<number> {
  checkNumber(ACTION, "end", end);
  checkFinite(ACTION, "start", start);
  checkStep(checkFinite(ACTION, "step", step));

  // 3 * 0.1 is not 0.3, but 3 / 10 is: short decimals are scaled to integers, which are exact.
  const places = Math.max(decimalPlaces(start), decimalPlaces(step));
  const far = Number.isFinite(end) ? end : start;
  const reach = Math.max(Math.abs(start), Math.abs(far));
  const power = Number(`1e${places}`);
  const exact = places === 0
    ? Math.max(reach, Math.abs(far - start)) <= 2 ** 53
    : places <= 22 && Math.max(reach, Math.abs(step)) * power < 1e15;
  const scale = exact ? power : 1;
  const [first, stride] = exact
    ? [Math.round(start * scale), Math.round(step * scale)]
    : [start, step];
  const computed = (index: number) => (first + index * stride) / scale;

  const steps = (end - start) / step;
  const before = (a: number, b: number) => step > 0 ? a < b : a > b;
  const noise = exact && places === 0 ? 0 : 2 * Number.EPSILON * reach;
  if (before(start, end)) {
    const tooMany = Number.isFinite(end) ? steps >= Number.MAX_SAFE_INTEGER : computed(1) === start;
    if (tooMany || Math.abs(step) <= 2 * noise) {
      throw new RangeError(
        `Cannot ${ACTION}: numbers cannot hold every step of ${step} from ${start} to ${end}, ` +
          "so use bigints or a larger step",
      );
    }
  }

  // A step of 1 / 49 or an end of 3 * 0.1 is rounded, so a value that close to the end is the end.
  const nearest = Math.round(steps);
  const lands = Number.isFinite(steps) &&
    Math.abs(computed(nearest) - end) <= (nearest === 0 ? 0 : noise);
  const keepsNearest = lands ? inclusive : before(computed(nearest), end);
  const count = Math.max(0, nearest + (keepsNearest ? 1 : 0));
  const valueAt = (index: number) => lands && index === nearest ? end : computed(index);
  return counted(count, valueAt, (value) => {
    if (typeof value !== "number") return false;
    const index = Math.round((value - start) / step);
    return index >= 0 && index < count && valueAt(index) === value;
  });
}

/** Bigints, however many. */
export function bigints(
  start: bigint,
  end: bigint,
  step: bigint = 1n,
  inclusive: boolean,
): Progression<bigint> {
  checkBigInt(ACTION, "end", end);
  const sign = checkStep(checkBigInt(ACTION, "step", step)) > 0n ? 1n : -1n;
  const span = (end - start) * sign - (inclusive ? 0n : 1n);
  const count = span < 0n ? 0n : span / (step * sign) + 1n;
  return {
    count: Math.min(Number(count), Number.MAX_VALUE),
    at: (index) => start + (BigInt(index) + (index < 0 ? count : 0n)) * step,
    contains(value) {
      if (typeof value !== "bigint" || (value - start) % step !== 0n) return false;
      const index = (value - start) / step;
      return index >= 0n && index < count;
    },
    draw: (source) => start + source.bigint(0n, count) * step,
  };
}

const LETTER = /^\p{L}$/u;

function codeOfLetter(name: string, letter: string): number {
  if (typeof letter !== "string") throw wrongType(ACTION, name, "a letter", letter);
  if (LETTER.test(letter)) return letter.codePointAt(0)!;
  throw new RangeError(
    `Cannot ${ACTION}: ${name} must be one letter, received ${describe(letter)}`,
  );
}

/** Letters in code point order, passing over whatever else lies between them. */
export function letters(
  start: string,
  end: string,
  step: number = 1,
  inclusive: boolean,
): Progression<string> {
  const sign = Math.sign(checkStep(checkSafeInteger(ACTION, "step", step)));
  const first = codeOfLetter("start", start);
  const last = codeOfLetter("end", end) - (inclusive ? 0 : sign);
  const found: string[] = [];
  for (let code = first, seen = 0; (last - code) * sign >= 0; code += sign) {
    const character = String.fromCodePoint(code);
    if (LETTER.test(character) && seen++ % step === 0) found.push(character);
  }
  const members = new Set<unknown>(found);
  return counted(found.length, (index) => found[index]!, (value) => members.has(value));
}
