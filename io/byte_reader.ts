/**
 * Reading values from bytes, one after another.
 *
 * @module
 */
import { checkInteger } from "../_internal/arguments.ts";
import type { ByteBuffer } from "../_internal/byte_buffer.ts";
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
} from "./_layout.ts";
import { tuple } from "./_layout_groups.ts";
import { bytes, fixedLength, items, text } from "./_layout_runs.ts";
import { explain, Fault, type Format, Input } from "./_wire.ts";

const READ = "read";

/**
 * Reads numbers, text and layouts from bytes, and moves on. A read that fails has not moved.
 * Running out of bytes is a `RangeError`, or `undefined` from a try form; bytes that make no sense
 * are a `SyntaxError` from both.
 *
 * @example
 * ```ts
 * import { ByteReader } from "@bobbin/kit/io/byte-reader";
 * import { assertEquals } from "@std/assert";
 *
 * const reader = new ByteReader(new Uint8Array([2, 0, 104, 105, 1, 255]), { endian: "little" });
 * assertEquals(reader.readText(reader.read("u16")), "hi");
 * assertEquals(reader.tryRead("u32"), undefined);
 * assertEquals(reader.readMany(["bool", "i8"]), [true, -1]);
 * ```
 */
export class ByteReader extends Opaque {
  readonly #input: Input;
  readonly #little: boolean;

  /** Reads `source` in place, from its start. */
  constructor(source: ArrayBufferView | ArrayBufferLike | ByteBuffer, options?: EndianOptions) {
    super();
    this.#input = new Input(memoryOf("create reader", "source", source));
    this.#little = littleIn("create reader", options);
  }

  /** The offset of the next byte. */
  get position(): number {
    return this.#input.at;
  }

  /** How many bytes are left. */
  get remaining(): number {
    return this.#input.end - this.#input.at;
  }

  /** Moves to an offset from the start, at most the size of the source. */
  seek(position: number): this {
    this.#input.at = checkInteger("seek", "position", position, 0, this.#input.end);
    return this;
  }

  /** Moves on by `count` bytes, or back if it is negative. */
  skip(count: number): this {
    this.#input.at += checkInteger("skip", "count", count, 0 - this.position, this.remaining);
    return this;
  }

  /** Reads a scalar or a layout. */
  read<Type extends BinaryType>(type: Type, options?: EndianOptions): BinaryValue<Type> {
    return this.#read(formatOfType(READ, type), options, true) as BinaryValue<Type>;
  }

  /** Reads a scalar or a layout, if all its bytes are there. */
  tryRead<Type extends BinaryType>(
    type: Type,
    options?: EndianOptions,
  ): BinaryValue<Type> | undefined {
    return this.#read(formatOfType(READ, type), options, false) as BinaryValue<Type>;
  }

  /** Reads one value of each type: all of them or none. */
  readMany<const Types extends readonly BinaryType[]>(
    types: Types,
    options?: EndianOptions,
  ): BinaryValues<Types> {
    return this.#read(tuple(formatsOfTypes(READ, types)), options, true) as BinaryValues<Types>;
  }

  /** Reads one value of each type, if all are there. */
  tryReadMany<const Types extends readonly BinaryType[]>(
    types: Types,
    options?: EndianOptions,
  ): BinaryValues<Types> | undefined {
    return this.#read(tuple(formatsOfTypes(READ, types)), options, false) as BinaryValues<Types>;
  }

  /** Reads `count` values of one type: all of them or none. */
  readArray<Type extends BinaryType>(
    type: Type,
    count: number,
    options?: EndianOptions,
  ): BinaryValue<Type>[] {
    return this.#read(arrayOf(type, count), options, true) as BinaryValue<Type>[];
  }

  /** Reads `count` values of one type, if all are there. */
  tryReadArray<Type extends BinaryType>(
    type: Type,
    count: number,
    options?: EndianOptions,
  ): BinaryValue<Type>[] | undefined {
    return this.#read(arrayOf(type, count), options, false) as BinaryValue<Type>[] | undefined;
  }

  /** Reads a copy of `size` bytes, by default all that are left. */
  readBytes(size: number = this.remaining): Uint8Array<ArrayBuffer> {
    return this.#read(bytes(lengthOf("size", size)), undefined, true)!;
  }

  /** Reads a copy of `size` bytes, if they are there. */
  tryReadBytes(size: number): Uint8Array<ArrayBuffer> | undefined {
    return this.#read(bytes(lengthOf("size", size)), undefined, false);
  }

  /** Reads `size` bytes, by default all that are left, as UTF-8. */
  readText(size: number = this.remaining): string {
    return this.#read(text(lengthOf("size", size)), undefined, true)!;
  }

  /** Reads `size` bytes as UTF-8, if they are there. */
  tryReadText(size: number): string | undefined {
    return this.#read(text(lengthOf("size", size)), undefined, false);
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { bytes: this.#input.bytes };
  }

  #read<T>(format: Format<T>, options: EndianOptions | undefined, must: boolean): T | undefined {
    const little = littleIn(READ, options, this.#little);
    const input = this.#input;
    const start = input.at;
    if (input.bytes.length < input.end) {
      throw new TypeError(`Cannot ${READ}: the source has shrunk or been transferred`);
    }
    if (!must && format.minSize > this.remaining) return undefined;
    try {
      input.take(format.minSize);
      input.at = start;
      return format.read(input, little);
    } catch (thrown) {
      input.at = start;
      if (thrown instanceof Fault && thrown.short) {
        if (!must) return undefined;
        thrown.Failure = RangeError;
      }
      throw explain(READ, thrown);
    }
  }
}

function lengthOf(name: string, length: number): ReturnType<typeof fixedLength> {
  return fixedLength(checkInteger(READ, name, length, 0));
}

function arrayOf(type: BinaryType, count: number): Format<unknown[]> {
  const item = formatOfType(READ, type);
  // A count that was read from the input could then ask for any amount of memory.
  if (item.minSize === 0) throw new TypeError(`Cannot ${READ}: an array's items must take a byte`);
  return items(item, lengthOf("count", count));
}
