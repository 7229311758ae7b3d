// This is here, and not in io/, because a channel rebuilds it and queue/ may not import from io/.

import { checkInteger, checkOptions, describe } from "./arguments.ts";
import { bytesOf, decodedText, isOther } from "./bytes.ts";
import type { Parts } from "./carried.ts";
import { Opaque } from "./opaque.ts";

/** Bytes as a buffer, any view of one or a `ByteBuffer`, or a string, which stands for its UTF-8. */
export type ByteSource = string | ArrayBufferView | ArrayBufferLike | ByteBuffer;

/** How a {@linkcode ByteBuffer} grows. */
export interface ByteBufferOptions {
  /** It grows to a multiple of this many bytes. The default is 4,096. */
  chunkSize?: number;
}

/**
 * A growable run of bytes. Data is copied in, a string as UTF-8, and may be a part of the buffer
 * itself. A call that throws changes nothing.
 *
 * @example
 * ```ts
 * import { ByteBuffer } from "@bobbin/kit/io/byte-buffer";
 * import { assertEquals } from "@std/assert";
 *
 * const buffer = new ByteBuffer("thread");
 * buffer.append("s!").set(0, "sp").erase(6, 1);
 * assertEquals(buffer.text(), "spread!");
 * assertEquals(buffer.extract().length, 7);
 * assertEquals(buffer.size, 0);
 * ```
 */
export class ByteBuffer extends Opaque {
  #store: Uint8Array<ArrayBuffer> = new Uint8Array(0);
  #size = 0;
  /** Past this, the store has never been written. */
  #used = 0;
  readonly #chunkSize: number;

  /** Starts with a copy of `data`, or empty. */
  constructor(data?: ByteSource, options?: ByteBufferOptions) {
    super();
    checkOptions("create buffer", options);
    this.#chunkSize = checkInteger("create buffer", "chunkSize", options?.chunkSize ?? 4096);
    if (data !== undefined) this.#put(0, bytesOf("create buffer", data));
  }

  /** How many bytes it holds. */
  get size(): number {
    return this.#size;
  }

  /** How many bytes it can hold before it has to grow. */
  get capacity(): number {
    return this.#store.length;
  }

  /** The content, without a copy. The view is good until the buffer next changes. */
  get bytes(): Uint8Array<ArrayBuffer> {
    return this.#store.subarray(0, this.#size);
  }

  /** The content as UTF-8. Other bytes are a `SyntaxError`. */
  text(): string {
    return decodedText("read buffer as text", this.bytes);
  }

  /** Replaces the content. */
  assign(data: ByteSource): this {
    const bytes = bytesOf("assign to buffer", data);
    this.#put(0, bytes);
    this.#size = bytes.length;
    return this;
  }

  /** Adds to the end. Many appends take time in proportion to their total size. */
  append(data: ByteSource): this {
    this.#put(this.#size, bytesOf("append to buffer", data));
    return this;
  }

  /** Overwrites from `offset`, which is at most `size`, and grows if the data runs past the end. */
  set(offset: number, data: ByteSource): this {
    checkInteger("set in buffer", "offset", offset, 0, this.#size);
    this.#put(offset, bytesOf("set in buffer", data));
    return this;
  }

  /** Puts data before the byte at `offset`, which is at most `size`. */
  insert(offset: number, data: ByteSource): this {
    checkInteger("insert in buffer", "offset", offset, 0, this.#size);
    let bytes = bytesOf("insert in buffer", data);
    // Opening the gap would move a part of this very buffer.
    if (bytes.buffer === this.#store.buffer) bytes = new Uint8Array(bytes);
    this.#grow(this.#size + bytes.length);
    this.#store.copyWithin(offset + bytes.length, offset, this.#size).set(bytes, offset);
    this.#size += bytes.length;
    return this;
  }

  /** Removes `length` bytes at `offset`, or all from there on. They must be there. */
  erase(offset: number, length: number = this.#size - offset): this {
    checkInteger("erase from buffer", "offset", offset, 0, this.#size);
    checkInteger("erase from buffer", "length", length, 0, this.#size - offset);
    this.#store.copyWithin(offset, offset + length, this.#size);
    this.#size -= length;
    return this;
  }

  /** Cuts the content to `size` bytes, or extends it with zeros. */
  resize(size: number): this {
    this.#grow(checkInteger("resize buffer", "size", size, 0));
    this.#store.fill(0, this.#size, size);
    this.#size = size;
    return this;
  }

  /** Makes room for `capacity` bytes in all. */
  reserve(capacity: number): this {
    this.#grow(checkInteger("reserve buffer", "capacity", capacity, 0));
    return this;
  }

  /** Empties the buffer. It keeps its memory unless told to `release` it. */
  clear(options?: { release?: boolean }): this {
    checkOptions("clear buffer", options);
    if (isOther("clear buffer", "release", options?.release, false, true)) {
      this.#store = new Uint8Array(0);
      this.#used = 0;
    }
    this.#size = 0;
    return this;
  }

  /**
   * Hands the content over without a copy, and leaves the buffer empty. The result starts its
   * `ArrayBuffer`, whose spare capacity is all zeros.
   */
  extract(): Uint8Array<ArrayBuffer> {
    const { bytes } = this;
    // What was erased must not travel with a transfer.
    this.#store.fill(0, this.#size, this.#used);
    this.clear({ release: true });
    return bytes;
  }

  /** -1, 0 or 1 as the content sorts before, with or after `other`, byte by byte. */
  compare(other: ByteBuffer | ByteSource): -1 | 0 | 1 {
    const ours = this.bytes;
    const theirs = bytesOf("compare buffer", other);
    const shared = Math.min(ours.length, theirs.length);
    for (let i = 0; i < shared; i++) {
      if (ours[i] !== theirs[i]) {
        return ours[i]! < theirs[i]! ? -1 : 1;
      }
    }
    return Math.sign(ours.length - theirs.length) as -1 | 0 | 1;
  }

  /** Whether the content is the same as `other`. */
  equals(other: ByteBuffer | ByteSource): boolean {
    return this.compare(other) === 0;
  }

  /** @ignore */
  protected override "~parts"(): Parts {
    return { kind: "ByteBuffer", state: { bytes: this.bytes, chunkSize: this.#chunkSize } };
  }

  /** @ignore Takes decoded bytes as the store, so that many small buffers cost no chunk each. */
  private static "~adopt"(bytes: unknown, chunkSize: number): ByteBuffer {
    if (!(bytes instanceof Uint8Array)) {
      throw new TypeError(`Cannot create buffer: expected bytes, received ${describe(bytes)}`);
    }
    const buffer = new ByteBuffer(undefined, { chunkSize });
    const isWhole = bytes.length === bytes.buffer.byteLength;
    buffer.#store = isWhole ? bytes as Uint8Array<ArrayBuffer> : new Uint8Array(bytes);
    buffer.#size = buffer.#used = bytes.length;
    return buffer;
  }

  #put(offset: number, bytes: Uint8Array): void {
    const end = offset + bytes.length;
    this.#grow(end);
    this.#store.set(bytes, offset);
    if (end > this.#size) this.#size = end;
  }

  #grow(needed: number): void {
    if (needed > this.#store.length) {
      // Growing by one chunk at a time would copy the content a quadratic number of times.
      const chunks = Math.ceil(Math.max(needed, this.#store.length * 2) / this.#chunkSize);
      const store = new Uint8Array(chunks * this.#chunkSize);
      store.set(this.bytes);
      this.#store = store;
    }
    if (needed > this.#used) this.#used = needed;
  }
}
