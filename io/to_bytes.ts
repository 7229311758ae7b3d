/**
 * One number as bytes, and back.
 *
 * @module
 */
import type { ByteBuffer } from "../_internal/byte_buffer.ts";
import { memoryOf } from "../_internal/bytes.ts";
import { type EndianOptions, littleIn } from "./_layout.ts";
import { scalar, type ScalarType, type ScalarValue } from "./_scalars.ts";
import { decodeWhole, draft, encodeWhole, Input } from "./_wire.ts";

/**
 * The bytes of a number or boolean.
 *
 * @example
 * ```ts
 * import { toBytes } from "@bobbin/kit/io/to-bytes";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(toBytes("u16", 0x1234, { endian: "little" }), new Uint8Array([0x34, 0x12]));
 * ```
 *
 * @throws {RangeError} If the value does not fit the type.
 */
export function toBytes<Type extends ScalarType>(
  type: Type,
  value: ScalarValue<Type>,
  options?: EndianOptions,
): Uint8Array<ArrayBuffer> {
  const action = "convert to bytes";
  return encodeWhole(action, scalar(action, type), value, littleIn(action, options));
}

/**
 * The number or boolean that some bytes are.
 *
 * @example
 * ```ts
 * import { fromBytes } from "@bobbin/kit/io/to-bytes";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fromBytes("i16", new Uint8Array([0xff, 0xfe])), -2);
 * ```
 *
 * @throws {SyntaxError} Unless there are exactly as many bytes as the type takes.
 */
export function fromBytes<Type extends ScalarType>(
  type: Type,
  bytes: ArrayBufferView | ArrayBufferLike | ByteBuffer,
  options?: EndianOptions,
): ScalarValue<Type> {
  const action = "convert from bytes";
  const input = memoryOf(action, "input", bytes);
  return decodeWhole(action, scalar(action, type), input, littleIn(action, options));
}

/**
 * The integer whose bytes are those of `value` in reverse.
 *
 * @example
 * ```ts
 * import { byteSwap } from "@bobbin/kit/io/to-bytes";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(byteSwap("u32", 0x12345678), 0x78563412);
 * ```
 */
export function byteSwap<Type extends Exclude<ScalarType, "f32" | "f64" | "bool">>(
  type: Type,
  value: ScalarValue<Type>,
): ScalarValue<Type> {
  const action = "swap bytes";
  const format = scalar(action, type);
  // A float's reversed bytes can be a NaN, whose bits JavaScript does not keep.
  if (format.range === undefined) {
    throw new TypeError(`Cannot ${action}: ${type} is not an integer`);
  }
  return format.read(new Input(draft(action, format, value, false).bytes), true);
}
