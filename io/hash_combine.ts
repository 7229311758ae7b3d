/**
 * One hash from several values.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import type { ByteSource } from "../_internal/byte_buffer.ts";
import { xxh64 } from "./xxh64.ts";

const GOLDEN_RATIO = 0x9e3779b9n;
const MULTIPLIER = 0xe9846af9b1a615dn;

/**
 * Combines values into one hash, in which their order and number count. The result is that of 64-bit
 * `boost::hash_combine` (Boost 1.81), applied to the hash of each in turn from a seed of 0.
 *
 * As in C++, an integer or a boolean is its own hash, so hashes can be combined too. Text, bytes
 * and the eight little-endian bytes of any other number are hashed with `xxh64`.
 *
 * @example
 * ```ts
 * import { hashCombine } from "@bobbin/kit/io/hash-combine";
 * import { assertEquals, assertNotEquals } from "@std/assert";
 *
 * assertEquals(hashCombine("row", 7, true), hashCombine("row", 7n, 1));
 * assertNotEquals(hashCombine("ab", "c"), hashCombine("a", "bc"));
 * assertNotEquals(hashCombine("ab", "c"), hashCombine("c", "ab"));
 * ```
 *
 * @param values What to combine. A bigint must fit 64 bits, signed or not.
 * @returns The combined hash, from 0 to 2^64 - 1.
 */
export function hashCombine(...values: (bigint | number | boolean | ByteSource)[]): bigint {
  // The first hash is not the seed: the step adds its two inputs, so two hashes
  // would then give the same result in either order.
  let seed = 0n;
  for (const value of values) {
    let x = BigInt.asUintN(64, seed + GOLDEN_RATIO + hashOf(value));
    x = BigInt.asUintN(64, (x ^ x >> 32n) * MULTIPLIER);
    x = BigInt.asUintN(64, (x ^ x >> 32n) * MULTIPLIER);
    seed = x ^ x >> 28n;
  }
  return seed;
}

function hashOf(value: bigint | number | boolean | ByteSource): bigint {
  if (typeof value === "boolean" || Number.isSafeInteger(value)) return BigInt(value as number);
  if (typeof value === "bigint") {
    if (value >= -(2n ** 63n) && value < 2n ** 64n) return value;
    throw new RangeError(
      `Cannot hash: a bigint must be from -2^63 to 2^64 - 1, received ${describe(value)}`,
    );
  }
  if (typeof value !== "number") return xxh64(value);
  // NaN has many patterns of bits, and an engine may write any of them.
  if (Number.isNaN(value)) return xxh64("NaN");
  const bits = new DataView(new ArrayBuffer(8));
  bits.setFloat64(0, value, true);
  return xxh64(bits);
}
