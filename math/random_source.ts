/**
 * Random integers and floats without bias, from Web Crypto or from a seed.
 *
 * @module
 */
import { checkOptions } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import { checkBigInt, checkFinite, checkSafeInteger, wrongType } from "./_checks.ts";
import { lerp } from "./_lerp.ts";
import { cryptoWord, seededWords } from "./_random_words.ts";

const WORD = 2 ** 32;

function checkOrder(action: string, min: number | bigint, end: number | bigint): void {
  if (min >= end) throw new RangeError(`Cannot ${action}: min ${min} must be below end ${end}`);
}

/**
 * A source of random values. Without a seed it reads Web Crypto. With one it runs xoshiro128**,
 * which gives the same values on every runtime and is not for secrets. Every range includes `min`
 * and excludes `end`, and each integer in it is equally likely.
 *
 * @example
 * ```ts
 * import { RandomSource } from "@bobbin/kit/math/random-source";
 * import { assert, assertEquals } from "@std/assert";
 *
 * const die = new RandomSource().integer(1, 7);
 * assert(die >= 1 && die <= 6);
 *
 * assertEquals(new RandomSource({ seed: 7 }).u64(), new RandomSource({ seed: 7 }).u64());
 * ```
 */
export class RandomSource extends Opaque {
  readonly #word: () => number;

  /** Creates a source. A seed is a safe integer, or a bigint that fits 64 bits. */
  constructor(options: { seed?: number | bigint } = {}) {
    super();
    const action = "create random source";
    checkOptions(action, options);
    const { seed } = options;
    if (typeof seed !== "bigint") checkSafeInteger(action, "seed", seed === undefined ? 0 : seed);
    else if (seed < -(2n ** 63n) || seed >= 2n ** 64n) {
      throw new RangeError(`Cannot ${action}: seed must fit 64 bits, received ${seed}n`);
    }
    this.#word = seed === undefined ? cryptoWord : seededWords(BigInt(seed));
  }

  /** An integer from 0 to 255. */
  u8(): number {
    return this.#word() >>> 24;
  }

  /** An integer from 0 to 65,535. */
  u16(): number {
    return this.#word() >>> 16;
  }

  /** An integer from 0 to 2^32 - 1. */
  u32(): number {
    return this.#word();
  }

  /** An integer from 0 to 2^64 - 1. */
  u64(): bigint {
    return BigInt(this.#word()) << 32n | BigInt(this.#word());
  }

  /** An integer from `min` up to, but not including, `end`. Both are safe integers. */
  integer(min: number, end: number): number {
    const action = "draw an integer";
    checkOrder(action, checkSafeInteger(action, "min", min), checkSafeInteger(action, "end", end));
    const span = end - min;
    if (span > WORD) return Number(this.bigint(BigInt(min), BigInt(end)));
    // Words past the last whole multiple of the span would favour the low values.
    const limit = WORD - WORD % span;
    let word = this.#word();
    while (word >= limit) word = this.#word();
    return min + word % span;
  }

  /** A bigint from `min` up to, but not including, `end`, of any size. */
  bigint(min: bigint, end: bigint): bigint {
    const action = "draw a bigint";
    checkOrder(action, checkBigInt(action, "min", min), checkBigInt(action, "end", end));
    const largest = end - min - 1n;
    const bits = largest.toString(2).length;
    while (true) {
      let value = 0n;
      for (let drawn = 0; drawn < bits; drawn += 32) value = value << 32n | BigInt(this.#word());
      value = BigInt.asUintN(bits, value);
      if (value <= largest) return min + value;
    }
  }

  /** A float from 0 up to, but not including, 1, with 53 random bits. */
  float(): number;
  /** A float from `min` up to, but not including, `end`. */
  float(min: number, end: number): number;
  float(min?: number, end?: number): number {
    if (min === undefined && end === undefined) {
      return ((this.#word() >>> 11) * WORD + this.#word()) / 2 ** 53;
    }
    const action = "draw a float";
    min = checkFinite(action, "min", min);
    end = checkFinite(action, "end", end);
    checkOrder(action, min, end);
    while (true) {
      // Rounding can land on the end itself.
      const value = lerp(min, end, this.float());
      if (value < end) return value;
    }
  }

  /** Fills `bytes`, of any length, and returns it. */
  fill<T extends Uint8Array>(bytes: T): T {
    if (!(bytes instanceof Uint8Array)) throw wrongType("fill", "bytes", "a Uint8Array", bytes);
    for (let i = 0, word = 0; i < bytes.length; i++, word >>>= 8) {
      if (i % 4 === 0) word = this.#word();
      bytes[i] = word;
    }
    return bytes;
  }
}
