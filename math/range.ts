/**
 * Evenly spaced numbers, bigints and letters.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { printAs } from "../_internal/inspect.ts";
import { checkArrayLike, checkSafeInteger, wrongType } from "./_checks.ts";
import { bigints, letters, numbers, type Progression } from "./_progressions.ts";
import { RandomSource } from "./random_source.ts";

/** How a {@linkcode range} advances and ends. */
export interface RangeOptions<Step extends number | bigint = number> {
  /** The distance between values, 1 by default. A range counts down only with a negative step. */
  step?: Step;
  /** Whether the end itself belongs, if a step lands on it. Default `false`. */
  inclusive?: boolean;
}

/** What {@linkcode range} returns. It never changes, and can be iterated any number of times. */
export interface ValueRange<T> extends Iterable<T> {
  /** How many values it has, or `Infinity`. A count past 2^53 - 1 is a `RangeError`. */
  readonly length: number;
  /** The value at `index`, counting from the end if negative, or `undefined` outside the range. */
  at(index: number): T | undefined;
  /** Whether iterating would give `value`. For "between two ends", use an `Interval`. */
  contains(value: T): boolean;
  /** Draws one of its values, each as likely as any other, by default with Web Crypto. */
  random(source?: RandomSource): T;
  /** Draws a value for each place of `target`. A typed array that would wrap one is refused. */
  fillRandom<Target extends { length: number; [index: number]: T }>(
    target: Target,
    source?: RandomSource,
  ): Target;
}

class Steps<T> implements ValueRange<T> {
  private static readonly printer: void = /* @__PURE__ */ printAs(Steps, (it) => it.#outline());

  readonly #values: Progression<T>;

  constructor(values: Progression<T>) {
    this.#values = values;
  }

  get length(): number {
    const { count } = this.#values;
    if (Number.isSafeInteger(count) || count === Infinity) return count;
    throw new RangeError("Cannot count range: it has more than 2^53 - 1 values");
  }

  at(index: number): T | undefined {
    const { count, at } = this.#values;
    const inside = checkSafeInteger("read range", "index", index) < 0
      ? -index <= count && count !== Infinity
      : index < count;
    return inside ? at(index) : undefined;
  }

  contains(value: T): boolean {
    return this.#values.contains(value);
  }

  random(source: RandomSource = new RandomSource()): T {
    const { count, draw } = this.#values;
    if (count > 0 && count < Infinity) return draw(source);
    throw new RangeError(`Cannot draw from range: it is ${count === 0 ? "empty" : "endless"}`);
  }

  fillRandom<Target extends { length: number; [index: number]: T }>(
    target: Target,
    source: RandomSource = new RandomSource(),
  ): Target {
    const length = checkArrayLike("fill from range", "target", target);
    if (ArrayBuffer.isView(target)) this.#checkFits(target);
    for (let i = 0; i < length; i++) target[i] = this.random(source);
    return target;
  }

  /** If the first two values and the last are integers that fit, so is every one between. */
  #checkFits(target: ArrayBufferView): void {
    const kind = target.constructor as new (length: number) => unknown[];
    const name = (target as Uint8Array)[Symbol.toStringTag];
    const probe = new kind(1);
    for (const value of [this.at(0), this.at(1), this.at(-1)]) {
      if (value === undefined || name.startsWith("Float") && typeof value === "number") continue;
      if (typeof value === typeof probe[0]) probe[0] = value;
      if (probe[0] === value) continue;
      throw new RangeError(`Cannot fill from range: ${name} cannot hold ${describe(value)}`);
    }
  }

  [Symbol.iterator](): IterableIterator<T> {
    return new Cursor(this.#values);
  }

  #outline(): string {
    const { count, at } = this.#values;
    const shown = [0, 1, 2].filter((index) => index < count).map((index) => describe(at(index)));
    if (count > 4) shown.push("…");
    if (count > 3 && count < Infinity) shown.push(describe(at(-1)));
    return `range [${shown.join(", ")}]`;
  }
}

/** Not a generator, because engines can inline this into the loop that reads it. */
class Cursor<T> implements IterableIterator<T> {
  readonly #values: Progression<T>;
  #index = 0;

  constructor(values: Progression<T>) {
    this.#values = values;
  }

  next(): IteratorResult<T> {
    const done = this.#index >= this.#values.count;
    return { done, value: done ? undefined : this.#values.at(this.#index++) } as IteratorResult<T>;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

/**
 * Counts from `start` (or 0) up to, but not including, `end`, which may be `Infinity`. Each value
 * is computed from its place, so no error builds up, and decimal steps give the decimals you would
 * write. A step too fine for numbers of that size is a `RangeError`.
 *
 * @example
 * ```ts
 * import { range } from "@bobbin/kit/math/range";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([...range(3)], [0, 1, 2]);
 * assertEquals([...range(0, 0.3, { step: 0.1, inclusive: true })], [0, 0.1, 0.2, 0.3]);
 * assertEquals([...range(3n, 0n, { step: -1n })], [3n, 2n, 1n]);
 * assertEquals([...range("Y", "c")], ["Y", "Z", "a", "b"]);
 * ```
 */
export function range(start: number, end: number, options?: RangeOptions): ValueRange<number>;
/** Counts from 0 up to, but not including, `end`. */
export function range(end: number): ValueRange<number>;
/** Counts in bigints, of any size. */
export function range(
  start: bigint,
  end: bigint,
  options?: RangeOptions<bigint>,
): ValueRange<bigint>;
/** Counts from `0n` up to, but not including, `end`. */
export function range(end: bigint): ValueRange<bigint>;
/** Counts letters of any script in code point order, passing over what is not a letter. */
export function range(start: string, end: string, options?: RangeOptions): ValueRange<string>;
export function range(...given: unknown[]): ValueRange<unknown> {
  if (given.length === 1 && typeof given[0] !== "string") {
    given.unshift(typeof given[0] === "bigint" ? 0n : 0);
  }
  const [start, end, options = {}] = given;
  if (typeof options !== "object" || options === null) {
    throw wrongType("create range", "options", "an object such as { step: 2 }", options);
  }
  const { step, inclusive = false } = options as RangeOptions;
  const kind = typeof start === "bigint" ? bigints : typeof start === "string" ? letters : numbers;
  return new Steps<unknown>(kind(start as never, end as never, step as never, inclusive));
}
