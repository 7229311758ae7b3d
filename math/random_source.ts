/**
 * Random integers and floats without bias, from Web Crypto or from a seed.
 *
 * @module
 */
import { checkOptions } from "../_internal/arguments.ts";
import type { ByteBuffer } from "../_internal/byte_buffer.ts";
import { heldBytes } from "../_internal/held_bytes.ts";
import { Opaque } from "../_internal/opaque.ts";
import {
  checkArrayLike,
  checkBigInt,
  checkFinite,
  checkSafeInteger,
  wrongType,
} from "./_checks.ts";
import { lerp } from "./_lerp.ts";
import { cryptoWord, seededWords } from "./_random_words.ts";

const WORD = 2 ** 32;

/** If a float type has a value between two ends, about a third of all draws or more round to one. */
const MAX_MISSES = 1000;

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

  /** Fills `target`, of any length, with bytes, and returns it. */
  fill<T extends Uint8Array | ByteBuffer>(target: T): T {
    const bytes = target instanceof Uint8Array ? target : heldBytes(target);
    if (bytes === undefined) throw wrongType("fill", "bytes", "a Uint8Array", target);
    for (let i = 0, word = 0; i < bytes.length; i++, word >>>= 8) {
      if (i % 4 === 0) word = this.#word();
      bytes[i] = word;
    }
    return target;
  }

  /**
   * Fills an array, or a typed array of floats, with numbers from `min` (0) up to but not including
   * `end` (1), and returns it. The ends hold even where the array rounds to 32 bits.
   *
   * @example
   * ```ts
   * import { RandomSource } from "@bobbin/kit/math/random-source";
   * import { assert } from "@std/assert";
   *
   * const noise = new RandomSource().fillFloats(new Float32Array(8), { min: -500, end: 500 });
   * assert(noise.every((value) => value >= -500 && value < 500));
   * ```
   */
  fillFloats<Target extends { length: number; [index: number]: number }>(
    target: Target,
    options: { min?: number; end?: number } = {},
  ): Target {
    const action = "fill with floats";
    checkOptions(action, options);
    const { min = 0, end = 1 } = options;
    checkOrder(action, checkFinite(action, "min", min), checkFinite(action, "end", end));
    const length = checkArrayLike(action, "target", target);
    const type = ArrayBuffer.isView(target)
      ? (target as unknown as Float32Array)[Symbol.toStringTag]
      : undefined;
    if (type?.startsWith("Float") === false) {
      throw new TypeError(`Cannot ${action}: a ${type} holds only integers`);
    }
    // One element of the target's type shows what storing a value would make of it.
    const probe = type === undefined ? [0] : new (Reflect.get(globalThis, type))(1);
    for (let i = 0, misses = 0; i < length;) {
      probe[0] = this.float(min, end);
      if (probe[0] >= min && probe[0] < end) {
        target[i++] = probe[0];
        misses = 0;
      } else if (++misses > MAX_MISSES) {
        throw new RangeError(
          `Cannot ${action}: a ${type} cannot hold numbers from ${min} to ${end}`,
        );
      }
    }
    return target;
  }
}
