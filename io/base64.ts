/**
 * Base64 as RFC 4648 defines it, in the standard and the URL alphabet.
 *
 * @module
 */
import type { ByteBuffer, ByteSource } from "../_internal/byte_buffer.ts";
import { bytesOf, decodedText, isOther } from "../_internal/bytes.ts";
import { DECODE, decode, ENCODE, encode, encodedSize, isPadded, isUrl } from "./_base64.ts";
import { borrowed, encodeAs, encodedText, encodeInto, owned, roomFor } from "./_codec.ts";

/** How to read base64. */
export interface Base64DecodeOptions {
  /** `"base64"`, the default, ends in `+` and `/`. `"base64url"` ends in `-` and `_`. */
  alphabet?: "base64" | "base64url";
}

/** How to write base64. */
export interface Base64EncodeOptions extends Base64DecodeOptions {
  /** Whether `=` fills the last group. By default it does, except in the URL alphabet. */
  padding?: boolean;
}

/**
 * Encodes bytes, or a string as UTF-8, as base64.
 *
 * @example
 * ```ts
 * import { encodeBase64 } from "@bobbin/kit/io/base64";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(encodeBase64("ready?"), "cmVhZHk/");
 * assertEquals(encodeBase64("ready?!", { alphabet: "base64url" }), "cmVhZHk_IQ");
 * ```
 *
 * @throws {RangeError} If the text would be longer than 536,870,888 characters.
 */
export function encodeBase64(
  data: ByteSource,
  options?: Base64EncodeOptions & { output?: "text" },
): string;
/** Encodes as base64, and returns the characters as ASCII bytes, of any number. */
export function encodeBase64(
  data: ByteSource,
  options: Base64EncodeOptions & { output: "bytes" },
): Uint8Array<ArrayBuffer>;
export function encodeBase64(
  data: ByteSource,
  options?: Base64EncodeOptions & { output?: string },
): string | Uint8Array<ArrayBuffer> {
  const bytes = bytesOf(ENCODE, data);
  // The usual call: no options to read, and far from the longest string.
  if (options === undefined && bytes.length < 1e8) return encode(bytes, false, true);
  const url = isUrl(ENCODE, options);
  const padded = isPadded(options, url);
  const size = encodedSize(bytes.length, padded);
  return encodeAs(ENCODE, bytes, size, options?.output, (piece) => encode(piece, url, padded));
}

/**
 * Writes base64 as ASCII bytes at the start of `target`, and returns how many.
 *
 * @example
 * ```ts
 * import { encodeBase64Into } from "@bobbin/kit/io/base64";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(encodeBase64Into("hi", new Uint8Array(16)), 4);
 * ```
 *
 * @throws {RangeError} If `target` is too small. Nothing has been written.
 */
export function encodeBase64Into(
  data: ByteSource,
  target: ArrayBufferView | ArrayBufferLike | ByteBuffer,
  options?: Base64EncodeOptions,
): number {
  const bytes = bytesOf(ENCODE, data);
  const url = isUrl(ENCODE, options);
  const padded = isPadded(options, url);
  const size = encodedSize(bytes.length, padded);
  return encodeInto(ENCODE, bytes, size, target, (piece) => encode(piece, url, padded));
}

/**
 * Decodes base64, given as a string or as ASCII bytes. Padding is optional, and spaces, tabs and
 * line ends are skipped, as PEM and MIME need. The result owns its whole buffer.
 *
 * @example
 * ```ts
 * import { decodeBase64 } from "@bobbin/kit/io/base64";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(decodeBase64("AQID\r\nBA=="), new Uint8Array([1, 2, 3, 4]));
 * assertEquals(decodeBase64("aGk", { output: "text" }), "hi");
 * ```
 *
 * @throws {SyntaxError} With the offset, for any other character, wrong padding or a cut-off byte.
 */
export function decodeBase64(
  text: ByteSource,
  options?: Base64DecodeOptions & { output?: "bytes" },
): Uint8Array<ArrayBuffer>;
/** Decodes base64 whose bytes are UTF-8, and returns that text. Other bytes are a `SyntaxError`. */
export function decodeBase64(
  text: ByteSource,
  options: Base64DecodeOptions & { output: "text" },
): string;
export function decodeBase64(
  text: ByteSource,
  options?: Base64DecodeOptions & { output?: string },
): string | Uint8Array<ArrayBuffer> {
  const url = isUrl(DECODE, options);
  const asText = isOther(DECODE, "output", options?.output, "bytes", "text");
  const bytes = decode(encodedText(DECODE, text), url, asText ? borrowed : owned);
  return asText ? decodedText(DECODE, bytes) : bytes;
}

/**
 * Decodes base64 to the start of `target`, and returns how many bytes that made. If it throws,
 * nothing has been written.
 *
 * @example
 * ```ts
 * import { decodeBase64Into } from "@bobbin/kit/io/base64";
 * import { assertEquals } from "@std/assert";
 *
 * const target = new Uint8Array(4);
 * assertEquals(decodeBase64Into("AQI=", target), 2);
 * assertEquals(target, new Uint8Array([1, 2, 0, 0]));
 * ```
 *
 * @throws {RangeError} If `target` is too small.
 */
export function decodeBase64Into(
  text: ByteSource,
  target: ArrayBufferView | ArrayBufferLike | ByteBuffer,
  options?: Base64DecodeOptions,
): number {
  const bytes = decode(encodedText(DECODE, text), isUrl(DECODE, options), borrowed);
  roomFor(DECODE, bytes.length, target).set(bytes);
  return bytes.length;
}
