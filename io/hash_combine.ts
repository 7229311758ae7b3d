/**
 * One hash from several.
 *
 * @module
 */
import { checkUint64 } from "./_hash_kernel.ts";

const GOLDEN_RATIO = 0x9e3779b9n;
const MULTIPLIER = 0xe9846af9b1a615dn;

/**
 * Combines 64-bit hashes into one, in which their order and number count. The result is that of
 * 64-bit `boost::hash_combine` (Boost 1.81), applied to each in turn from a seed of 0.
 *
 * @example
 * ```ts
 * import { hashCombine } from "@bobbin/kit/io/hash-combine";
 * import { xxh3 } from "@bobbin/kit/io/xxh3";
 * import { assertNotEquals } from "@std/assert";
 *
 * const key = (...parts: string[]) => hashCombine(...parts.map((p) => xxh3(p)));
 * assertNotEquals(key("ab", "c"), key("a", "bc"));
 * assertNotEquals(key("ab", "c"), key("c", "ab"));
 * ```
 *
 * @param hashes Hashes or other integers, each from 0 to 2^64 - 1.
 * @returns The combined hash, from 0 to 2^64 - 1.
 */
export function hashCombine(...hashes: bigint[]): bigint {
  // The first hash is not the seed: the step adds its two inputs, so two hashes
  // would then give the same result in either order.
  let seed = 0n;
  for (const hash of hashes) {
    checkUint64(hash, "each value");
    let x = BigInt.asUintN(64, seed + GOLDEN_RATIO + hash);
    x = BigInt.asUintN(64, (x ^ x >> 32n) * MULTIPLIER);
    x = BigInt.asUintN(64, (x ^ x >> 32n) * MULTIPLIER);
    seed = x ^ x >> 28n;
  }
  return seed;
}
