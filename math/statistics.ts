/**
 * Sums, means and variances that read their items once and keep their precision. Each takes
 * numbers, or any items with a function that gives each one's number. `NaN` in gives `NaN` out.
 *
 * @module
 */
import { checkFunction } from "../_internal/arguments.ts";
import { checkIterable, wrongType } from "./_checks.ts";

type Key = ((item: never) => number) | undefined;

/** Neumaier's summation: what each addition rounds away is kept, and added back at the end. */
class Total {
  count = 0;
  #sum = 0;
  #lost = 0;
  /** What each value is multiplied by. It drops once the sum would overflow. */
  #scale = 1;

  add(value: number): void {
    if (this.#scale === 1 && !Number.isFinite(this.#sum + value)) {
      this.#scale = 2 ** -64;
      this.#sum *= this.#scale;
      this.#lost *= this.#scale;
    }
    const old = this.#sum, term = value * this.#scale, sum = old + term;
    this.#lost += Math.abs(old) >= Math.abs(term) ? old - sum + term : term - sum + old;
    this.#sum = sum;
    this.count++;
  }

  over(divisor: number): number {
    const sum = Number.isFinite(this.#sum) ? this.#sum + this.#lost : this.#sum;
    return sum / divisor / this.#scale;
  }
}

/** Welford's method, on distances from the first value so that a large offset costs no digits. */
class Spread {
  #count = 0;
  #origin = 0;
  #mean = 0;
  #squares = 0;
  #finite = true;

  add(value: number): void {
    this.#finite &&= Number.isFinite(value);
    if (this.#count === 0) this.#origin = value;
    const shifted = value - this.#origin, distance = shifted - this.#mean;
    this.#mean += distance / ++this.#count;
    this.#squares += distance * (shifted - this.#mean);
  }

  variance(correction: 0 | 1): number | undefined {
    if (this.#count <= correction) return undefined;
    // Of finite values, only an overflow makes the squares anything but finite.
    if (this.#finite && !Number.isFinite(this.#squares)) return Infinity;
    return this.#squares / (this.#count - correction);
  }
}

function feed<T extends Total | Spread>(
  into: T,
  action: string,
  items: Iterable<unknown>,
  key: Key,
): T {
  checkIterable(action, "items", items);
  if (key !== undefined) checkFunction(action, "key", key);
  for (const item of items) {
    const value = key ? key(item as never) : item;
    if (typeof value !== "number") throw wrongType(action, "each value", "a number", value);
    into.add(value);
  }
  return into;
}

/**
 * Adds numbers, making up for the rounding of each addition. The sum of none is 0.
 *
 * @example
 * ```ts
 * import { sum } from "@bobbin/kit/math/statistics";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(sum([1e100, 1, -1e100]), 1);
 * assertEquals(sum(["ab", "c"], (word) => word.length), 3);
 * ```
 */
export function sum(items: Iterable<number>): number;
/** The same, of the number that `key` gives for each item. */
export function sum<T>(items: Iterable<T>, key: (item: T) => number): number;
export function sum(items: Iterable<unknown>, key?: Key): number {
  return feed(new Total(), "sum", items, key).over(1);
}

/**
 * Returns the arithmetic mean, or `undefined` of no items.
 *
 * @example
 * ```ts
 * import { mean } from "@bobbin/kit/math/statistics";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(mean([1, 2, 6]), 3);
 * ```
 */
export function mean(items: Iterable<number>): number | undefined;
/** The same, of the number that `key` gives for each item. */
export function mean<T>(items: Iterable<T>, key: (item: T) => number): number | undefined;
export function mean(items: Iterable<unknown>, key?: Key): number | undefined {
  const total = feed(new Total(), "find mean", items, key);
  return total.count === 0 ? undefined : total.over(total.count);
}

/**
 * Returns the variance of a whole population (dividing by n), or `undefined` of no items.
 *
 * @example
 * ```ts
 * import { variance } from "@bobbin/kit/math/statistics";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(variance([1e9 + 1, 1e9 + 3]), 1);
 * ```
 */
export function variance(items: Iterable<number>): number | undefined;
/** The same, of the number that `key` gives for each item. */
export function variance<T>(items: Iterable<T>, key: (item: T) => number): number | undefined;
export function variance(items: Iterable<unknown>, key?: Key): number | undefined {
  return feed(new Spread(), "find variance", items, key).variance(0);
}

/**
 * Estimates variance from a sample (dividing by n - 1), or gives `undefined` of under two items.
 *
 * @example
 * ```ts
 * import { sampleVariance } from "@bobbin/kit/math/statistics";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(sampleVariance([1, 3]), 2);
 * ```
 */
export function sampleVariance(items: Iterable<number>): number | undefined;
/** The same, of the number that `key` gives for each item. */
export function sampleVariance<T>(items: Iterable<T>, key: (item: T) => number): number | undefined;
export function sampleVariance(items: Iterable<unknown>, key?: Key): number | undefined {
  return feed(new Spread(), "find variance", items, key).variance(1);
}
