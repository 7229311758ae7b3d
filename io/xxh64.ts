/**
 * XXH64, the fast 64-bit checksum that `xxhsum` prints by default.
 *
 * @module
 */
import type { ByteSource } from "../_internal/byte_buffer.ts";
import { Opaque } from "../_internal/opaque.ts";
import { checkUint64, HashKernel, HashStream } from "./_hash_kernel.ts";
import { XXH64_WASM } from "./_xxh64_wasm.ts";

let loaded: HashKernel | undefined;

function kernel(): HashKernel {
  return loaded ??= new HashKernel("xxh64", XXH64_WASM);
}

/**
 * Computes the XXH64 hash of bytes, or of a string as UTF-8. It detects accidents, not attacks: it
 * is not a cryptographic hash.
 *
 * @example
 * ```ts
 * import { xxh64 } from "@bobbin/kit/io/xxh64";
 * import { assertEquals } from "@std/assert";
 *
 * const hex = xxh64("abc").toString(16).padStart(16, "0");
 * assertEquals(hex, "44bc2cf5ad770999");
 * ```
 *
 * @param data A string, a buffer, or any view of a buffer.
 * @param seed From 0, the default, to 2^64 - 1.
 * @returns The hash, from 0 to 2^64 - 1.
 */
export function xxh64(data: ByteSource, seed: bigint = 0n): bigint {
  checkUint64(seed, "seed");
  return kernel().hash(data, seed);
}

/**
 * Computes {@linkcode xxh64} a chunk at a time, in constant memory. Any number of hashers can be
 * under way at once, and none needs closing.
 *
 * @example
 * ```ts
 * import { Xxh64, xxh64 } from "@bobbin/kit/io/xxh64";
 * import { assertEquals } from "@std/assert";
 *
 * const hasher = new Xxh64();
 * for await (const chunk of new Blob(["a", "bc"]).stream()) hasher.update(chunk);
 * assertEquals(hasher.digest(), xxh64("abc"));
 * ```
 */
export class Xxh64 extends Opaque {
  readonly #stream: HashStream;

  /** Starts a hash with a seed from 0, the default, to 2^64 - 1. */
  constructor(seed: bigint = 0n) {
    super();
    this.#stream = new HashStream(kernel(), seed);
  }

  /** Adds bytes, or a string as UTF-8. The chunk can be reused at once. */
  update(data: ByteSource): this {
    this.#stream.update(data);
    return this;
  }

  /** Returns the hash of everything added so far. More can be added after. */
  digest(): bigint {
    return this.#stream.digest();
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { digest: this.digest() };
  }
}
