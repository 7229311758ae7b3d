/**
 * Simple 64-bit hashes whose whole state is the hash, so that one call can continue another. They
 * give the answers of small-cpp-utils' `qhash` family.
 *
 * @module
 */
import type { ByteSource } from "../_internal/byte_buffer.ts";
import { checkUint64, HashKernel, textOrBytes } from "./_hash_kernel.ts";
import { QHASH131_WASM } from "./_qhash131_wasm.ts";
import { QHASH_WASM } from "./_qhash_wasm.ts";

let fnv1a: HashKernel | undefined;
let times131: HashKernel | undefined;

/**
 * Computes the 64-bit FNV-1a hash of bytes, or of a string as UTF-8. It is not a cryptographic
 * hash.
 *
 * @example
 * ```ts
 * import { qhash } from "@bobbin/kit/io/qhash";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(qhash("a"), 0xaf63dc4c8601ec8cn);
 * assertEquals(qhash("text", qhash("some ")), qhash("some text"));
 * ```
 *
 * @param data A string, a buffer, or any view of a buffer.
 * @param previous The hash of what came before. 0, the default, starts afresh.
 * @returns The hash, from 0 to 2^64 - 1.
 */
export function qhash(data: ByteSource, previous: bigint = 0n): bigint {
  checkUint64(previous, "previous");
  return (fnv1a ??= new HashKernel("qhash", QHASH_WASM)).hash(data, previous);
}

/**
 * Computes {@linkcode qhash} of what comes before the first zero byte, as in a C string, or of all
 * the data if it has none.
 *
 * @example
 * ```ts
 * import { qhash, qhashz } from "@bobbin/kit/io/qhash";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(qhashz("name\0padding"), qhash("name"));
 * ```
 *
 * @param data A string, a buffer, or any view of a buffer.
 * @param previous The hash of what came before. 0, the default, starts afresh.
 * @returns The hash, from 0 to 2^64 - 1.
 */
export function qhashz(data: ByteSource, previous: bigint = 0n): bigint {
  return qhash(beforeZero(data), previous);
}

/**
 * Computes `hash * 131 + byte`, modulo 2^64, over bytes or a string as UTF-8. It mixes poorly and
 * ignores leading zero bytes: use it to match stored values.
 *
 * @example
 * ```ts
 * import { qhash131 } from "@bobbin/kit/io/qhash";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(qhash131("ab"), 97n * 131n + 98n);
 * assertEquals(qhash131("b", qhash131("a")), qhash131("ab"));
 * ```
 *
 * @param data A string, a buffer, or any view of a buffer.
 * @param previous The hash of what came before. 0, the default, starts afresh.
 * @returns The hash, from 0 to 2^64 - 1.
 */
export function qhash131(data: ByteSource, previous: bigint = 0n): bigint {
  checkUint64(previous, "previous");
  times131 ??= new HashKernel("qhash131", QHASH131_WASM);
  return times131.hash(data, previous);
}

/**
 * Computes {@linkcode qhash131} of what comes before the first zero byte, as in a C string, or of
 * all the data if it has none.
 *
 * @example
 * ```ts
 * import { qhash131, qhash131z } from "@bobbin/kit/io/qhash";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(qhash131z(new Uint8Array([97, 0, 98])), qhash131("a"));
 * ```
 *
 * @param data A string, a buffer, or any view of a buffer.
 * @param previous The hash of what came before. 0, the default, starts afresh.
 * @returns The hash, from 0 to 2^64 - 1.
 */
export function qhash131z(data: ByteSource, previous: bigint = 0n): bigint {
  return qhash131(beforeZero(data), previous);
}

function beforeZero(input: ByteSource): string | Uint8Array {
  const data = textOrBytes(input);
  const end = typeof data === "string" ? data.indexOf("\0") : data.indexOf(0);
  if (end < 0) return data;
  return typeof data === "string" ? data.slice(0, end) : data.subarray(0, end);
}
