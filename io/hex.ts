/**
 * Hexadecimal: two digits for each byte.
 *
 * @module
 */
import { checkOptions } from "../_internal/arguments.ts";
import type { ByteBuffer, ByteSource } from "../_internal/byte_buffer.ts";
import { bytesOf, decodedText, isOther } from "../_internal/bytes.ts";
import { borrowed, encodeAs, encodedText, encodeInto, owned, roomFor } from "./_codec.ts";
import { DECODE, decode, ENCODE, encode, encoderFor } from "./_hex.ts";

/** How to write hex. */
export interface HexEncodeOptions {
  /** The case of the letters. The default is `"lower"`. */
  case?: "lower" | "upper";
}

/**
 * Encodes bytes, or a string as UTF-8, as hex.
 *
 * @example
 * ```ts
 * import { encodeHex } from "@bobbin/kit/io/hex";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(encodeHex("jk"), "6a6b");
 * assertEquals(encodeHex(new Uint8Array([1, 254]), { case: "upper" }), "01FE");
 * ```
 *
 * @throws {RangeError} If the text would be longer than 536,870,888 characters.
 */
export function encodeHex(
  data: ByteSource,
  options?: HexEncodeOptions & { output?: "text" },
): string;
/** Encodes as hex, and returns the digits as ASCII bytes, of any number. */
export function encodeHex(
  data: ByteSource,
  options: HexEncodeOptions & { output: "bytes" },
): Uint8Array<ArrayBuffer>;
export function encodeHex(
  data: ByteSource,
  options?: HexEncodeOptions & { output?: string },
): string | Uint8Array<ArrayBuffer> {
  const bytes = bytesOf(ENCODE, data);
  // The usual call: no options to read, and far from the longest string.
  if (options === undefined && bytes.length < 1e8) return encode(bytes);
  return encodeAs(ENCODE, bytes, bytes.length * 2, options?.output, encoderFor(options));
}

/**
 * Writes hex as ASCII bytes at the start of `target`, and returns how many.
 *
 * @example
 * ```ts
 * import { encodeHexInto } from "@bobbin/kit/io/hex";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(encodeHexInto("hi", new Uint8Array(16)), 4);
 * ```
 *
 * @throws {RangeError} If `target` is too small. Nothing has been written.
 */
export function encodeHexInto(
  data: ByteSource,
  target: ArrayBufferView | ArrayBufferLike | ByteBuffer,
  options?: HexEncodeOptions,
): number {
  const bytes = bytesOf(ENCODE, data);
  return encodeInto(ENCODE, bytes, bytes.length * 2, target, encoderFor(options));
}

/**
 * Decodes hex in either case, given as a string or as ASCII bytes. The result owns its whole
 * buffer.
 *
 * @example
 * ```ts
 * import { decodeHex } from "@bobbin/kit/io/hex";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(decodeHex("01fE"), new Uint8Array([1, 254]));
 * assertEquals(decodeHex("6869", { output: "text" }), "hi");
 * ```
 *
 * @throws {SyntaxError} With the offset, for anything but pairs of digits.
 */
export function decodeHex(
  text: ByteSource,
  options?: { output?: "bytes" },
): Uint8Array<ArrayBuffer>;
/** Decodes hex whose bytes are UTF-8, and returns that text. Other bytes are a `SyntaxError`. */
export function decodeHex(text: ByteSource, options: { output: "text" }): string;
export function decodeHex(
  text: ByteSource,
  options?: { output?: string },
): string | Uint8Array<ArrayBuffer> {
  checkOptions(DECODE, options);
  const asText = isOther(DECODE, "output", options?.output, "bytes", "text");
  const bytes = decode(encodedText(DECODE, text), asText ? borrowed : owned);
  return asText ? decodedText(DECODE, bytes) : bytes;
}

/**
 * Decodes hex to the start of `target`, and returns how many bytes that made. If it throws, nothing
 * has been written.
 *
 * @example
 * ```ts
 * import { decodeHexInto } from "@bobbin/kit/io/hex";
 * import { assertEquals } from "@std/assert";
 *
 * const target = new Uint8Array(3);
 * assertEquals(decodeHexInto("0102", target), 2);
 * assertEquals(target, new Uint8Array([1, 2, 0]));
 * ```
 *
 * @throws {RangeError} If `target` is too small.
 */
export function decodeHexInto(
  text: ByteSource,
  target: ArrayBufferView | ArrayBufferLike | ByteBuffer,
): number {
  const bytes = decode(encodedText(DECODE, text), borrowed);
  roomFor(DECODE, bytes.length, target).set(bytes);
  return bytes.length;
}
