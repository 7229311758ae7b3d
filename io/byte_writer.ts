/**
 * Writing values as bytes, one after another.
 *
 * @module
 */
import { checkInteger } from "../_internal/arguments.ts";
import { memoryOf } from "../_internal/bytes.ts";
import { Opaque } from "../_internal/opaque.ts";
import {
  type BinaryType,
  type BinaryValue,
  type BinaryValues,
  type EndianOptions,
  formatOfType,
  formatsOfTypes,
  littleIn,
  type WithBuffers,
} from "./_layout.ts";
import { tuple } from "./_layout_groups.ts";
import { items, restLength, text } from "./_layout_runs.ts";
import { counted, draft, type Format } from "./_wire.ts";
import { ByteBuffer } from "./byte_buffer.ts";

const WRITE = "write";

/**
 * Writes numbers, text and layouts to memory of a fixed size or to a `ByteBuffer`, which grows. A
 * write that fails has changed nothing. Running out of room is a `RangeError`, or `false` from a
 * try form; a value that does not fit its type is an error from both.
 *
 * @example
 * ```ts
 * import { ByteWriter } from "@bobbin/kit/io/byte-writer";
 * import { assertEquals } from "@std/assert";
 *
 * const writer = new ByteWriter(new Uint8Array(6));
 * writer.write("u16", 2).writeText("hi");
 * assertEquals(writer.tryWriteMany(["u8", "u16"], [1, 2]), false);
 * assertEquals(writer.bytes, new Uint8Array([0, 2, 104, 105]));
 * ```
 */
export class ByteWriter extends Opaque {
  readonly #target: Uint8Array | ByteBuffer;
  readonly #little: boolean;
  #position: number;
  /** The furthest that a write has reached. */
  #end = 0;

  /** Writes from the start of fixed memory, or from the end of a buffer, by default a new one. */
  constructor(
    target: ArrayBufferView | ArrayBufferLike | ByteBuffer = new ByteBuffer(),
    options?: EndianOptions,
  ) {
    super();
    this.#target = target instanceof ByteBuffer
      ? target
      : memoryOf("create writer", "target", target);
    this.#little = littleIn("create writer", options);
    this.#position = target instanceof ByteBuffer ? target.size : 0;
  }

  /** The offset of the next byte. */
  get position(): number {
    return this.#position;
  }

  /** How many more bytes fit: `Infinity` in a `ByteBuffer`. */
  get remaining(): number {
    return this.#target instanceof ByteBuffer ? Infinity : this.#target.length - this.#position;
  }

  /** The target up to the furthest byte written, without a copy. */
  get bytes(): Uint8Array {
    const target = this.#target;
    return target instanceof ByteBuffer ? target.bytes : target.subarray(0, this.#end);
  }

  /** Moves to an offset from the start, at most the size of the target. */
  seek(position: number): this {
    const target = this.#target;
    const size = target instanceof ByteBuffer ? target.size : target.length;
    this.#position = checkInteger("seek", "position", position, 0, size);
    return this;
  }

  /** Writes a scalar or a layout. */
  write<Type extends BinaryType>(
    type: Type,
    value: BinaryValue<Type> | WithBuffers<BinaryValue<Type>>,
    options?: EndianOptions,
  ): this {
    this.#write(formatOfType(WRITE, type), value, options, true);
    return this;
  }

  /** Writes a scalar or a layout, if there is room. */
  tryWrite<Type extends BinaryType>(
    type: Type,
    value: BinaryValue<Type> | WithBuffers<BinaryValue<Type>>,
    options?: EndianOptions,
  ): boolean {
    return this.#write(formatOfType(WRITE, type), value, options, false);
  }

  /** Writes one value of each type: all of them or none. */
  writeMany<const Types extends readonly BinaryType[]>(
    types: Types,
    values: Readonly<BinaryValues<Types>> | Readonly<WithBuffers<BinaryValues<Types>>>,
    options?: EndianOptions,
  ): this {
    this.#write(tuple(formatsOfTypes(WRITE, types)), values, options, true);
    return this;
  }

  /** Writes one value of each type, if there is room for all. */
  tryWriteMany<const Types extends readonly BinaryType[]>(
    types: Types,
    values: Readonly<BinaryValues<Types>> | Readonly<WithBuffers<BinaryValues<Types>>>,
    options?: EndianOptions,
  ): boolean {
    return this.#write(tuple(formatsOfTypes(WRITE, types)), values, options, false);
  }

  /** Writes an array or typed array of one type, with no count: all of it or none. */
  writeArray<Type extends BinaryType>(
    type: Type,
    values: ArrayLike<BinaryValue<Type> | WithBuffers<BinaryValue<Type>>>,
    options?: EndianOptions,
  ): this {
    this.#write(items(formatOfType(WRITE, type), restLength(Infinity)), values, options, true);
    return this;
  }

  /** Writes an array or typed array of one type, if there is room for all of it. */
  tryWriteArray<Type extends BinaryType>(
    type: Type,
    values: ArrayLike<BinaryValue<Type> | WithBuffers<BinaryValue<Type>>>,
    options?: EndianOptions,
  ): boolean {
    return this.#write(
      items(formatOfType(WRITE, type), restLength(Infinity)),
      values,
      options,
      false,
    );
  }

  /** Writes bytes as they are. */
  writeBytes(data: ArrayBufferView | ArrayBufferLike | ByteBuffer): this {
    const bytes = memoryOf(WRITE, "data", data);
    this.#put(bytes, bytes.length, true);
    return this;
  }

  /** Writes bytes as they are, if there is room. */
  tryWriteBytes(data: ArrayBufferView | ArrayBufferLike | ByteBuffer): boolean {
    const bytes = memoryOf(WRITE, "data", data);
    return this.#put(bytes, bytes.length, false);
  }

  /** Writes text as UTF-8, with no count. */
  writeText(value: string): this {
    this.#write(text(restLength(Infinity)), value, undefined, true);
    return this;
  }

  /** Writes text as UTF-8, if there is room for all of it. */
  tryWriteText(value: string): boolean {
    return this.#write(text(restLength(Infinity)), value, undefined, false);
  }

  #write(
    format: Format,
    value: unknown,
    options: EndianOptions | undefined,
    must: boolean,
  ): boolean {
    const little = littleIn(WRITE, options, this.#little);
    const { bytes, at } = draft(WRITE, format, value, little, this.#position);
    return this.#put(bytes, at, must);
  }

  /** Writes the first `size` of `bytes`. */
  #put(bytes: Uint8Array, size: number, must: boolean): boolean {
    const target = this.#target;
    const at = this.#position;
    if (size > this.remaining) {
      if (!must) return false;
      const room = `room for ${counted(size, "byte")}, found ${this.remaining}`;
      throw new RangeError(`Cannot ${WRITE}: expected ${room}, at offset ${at}`);
    }
    if (target instanceof ByteBuffer) target.set(at, bytes.subarray(0, size));
    // For a number, a view would cost more than the copy. Whole arrays may overlap the target.
    else if (size <= 8 && size < bytes.length) {
      for (let i = 0; i < size; i++) target[at + i] = bytes[i]!;
    } else target.set(bytes.subarray(0, size), at);
    this.#position = at + size;
    this.#end = Math.max(this.#end, at + size);
    return true;
  }
}
