// What base64 and hex share. Each has several paths, chosen by runtime and size. A built-in path
// only ever says yes or no, and the portable one words every refusal, so all refuse alike.

import type { ByteBuffer, ByteSource } from "../_internal/byte_buffer.ts";
import { isOther, MAX_TEXT, memoryOf, utf8Encoder } from "../_internal/bytes.ts";
import { isPlainMemory, unshared, viewBytes } from "../_internal/text_decoding.ts";

/** The methods behind `Buffer`'s own. They take any `Uint8Array`, which saves wrapping it. */
interface BufferMethods {
  base64Slice?(this: Uint8Array, start: number, end: number): string;
  base64urlSlice?(this: Uint8Array, start: number, end: number): string;
  hexSlice?(this: Uint8Array, start: number, end: number): string;
  base64Write?(this: Uint8Array, text: string, offset: number, length: number): number;
  hexWrite?(this: Uint8Array, text: string, offset: number, length: number): number;
}

let methods: BufferMethods | undefined;

/** `Buffer`'s codecs. Browsers, and the `Buffer` that bundlers add to them, have none. */
export function bufferMethods(): BufferMethods {
  return methods ??= (globalThis as { Buffer?: { prototype: BufferMethods } }).Buffer?.prototype ??
    {};
}

/** Makes the array that a decoder fills. */
export type Allocate = (size: number) => Uint8Array<ArrayBuffer>;

/** Memory that the caller can keep. */
export const owned: Allocate = (size) => new Uint8Array(size);

let scratch: Uint8Array<ArrayBuffer> | undefined;

/** Memory that the next call reuses. */
export const borrowed: Allocate = (size) =>
  size > 65536 ? owned(size) : (scratch ??= owned(65536)).subarray(0, size);

/** `Buffer` reads only the low byte of a character. V8 answers this at once for Latin-1 text. */
// deno-lint-ignore no-control-regex
export const WIDE = /[^\x00-\xff]/;

/**
 * Whether the character is one that line-wrapping adds: tab, line feed, form feed, return, space.
 */
export function isBlank(code: number): boolean {
  return code === 32 || code === 10 || code === 13 || code === 9 || code === 12;
}

/** `text` without what {@linkcode isBlank} accepts. */
export function withoutBlanks(text: string): string {
  return text.replace(/[\t\n\f\r ]+/g, "");
}

/** Bytes to encode at a time: a multiple of three, and small enough to stay in cache. */
const PIECE = 49152;

/** Writes the encoded form of `bytes` to `target`, which has room, in constant memory. */
export function encodePieces(
  bytes: Uint8Array,
  target: Uint8Array,
  encode: (piece: Uint8Array) => string,
): void {
  const direct = isPlainMemory(target);
  for (let at = 0, written = 0; at < bytes.length; at += PIECE) {
    const text = encode(bytes.subarray(at, at + PIECE));
    if (direct) utf8Encoder().encodeInto(text, target.subarray(written));
    else target.set(utf8Encoder().encode(text), written);
    written += text.length;
  }
}

/** Encodes `bytes` to `size` characters, in the form that `output` names. */
export function encodeAs(
  action: string,
  bytes: Uint8Array,
  size: number,
  output: unknown,
  encode: (piece: Uint8Array) => string,
): string | Uint8Array<ArrayBuffer> {
  if (isOther(action, "output", output, "text", "bytes")) {
    const target = new Uint8Array(size);
    encodePieces(bytes, target, encode);
    return target;
  }
  if (size > MAX_TEXT) throw tooLong(action, size);
  return encode(bytes);
}

/** Encodes `bytes` to `size` characters at the start of `target`, and returns `size`. */
export function encodeInto(
  action: string,
  bytes: Uint8Array,
  size: number,
  target: ArrayBufferView | ArrayBufferLike | ByteBuffer,
  encode: (piece: Uint8Array) => string,
): number {
  const room = roomFor(action, size, target);
  // The output outgrows the input, so in one buffer it would overtake what is still to be read.
  const overtakes = bytes.length > PIECE && room.buffer === bytes.buffer;
  encodePieces(overtakes ? new Uint8Array(bytes) : bytes, room, encode);
  return size;
}

/** The bytes of `target`, if it has `size` of them. */
export function roomFor(
  action: string,
  size: number,
  target: ArrayBufferView | ArrayBufferLike | ByteBuffer,
): Uint8Array {
  const room = memoryOf(action, "target", target);
  if (room.length >= size) return room;
  throw new RangeError(`Cannot ${action}: ${size} bytes do not fit a target of ${room.length}`);
}

function tooLong(action: string, size: number): RangeError {
  return new RangeError(`Cannot ${action}: ${size} characters do not fit a string; use a stream`);
}

/** Encoded input as a string. Up to its first bad byte it is ASCII, so offsets stay true. */
export function encodedText(action: string, input: ByteSource): string {
  if (typeof input === "string") return input;
  const bytes = viewBytes(input, action);
  if (bytes.length > MAX_TEXT) throw tooLong(action, bytes.length);
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(unshared(bytes));
}

/** The error for a character that the format has no use for. */
export function unexpected(action: string, code: number, offset: number, hint = ""): SyntaxError {
  const shown = code > 32 && code < 127
    ? JSON.stringify(String.fromCharCode(code))
    : `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  return new SyntaxError(`Cannot ${action}: unexpected ${shown} at offset ${offset}${hint}`);
}

/** The first `size` of `bytes`, in a buffer of exactly that size. */
export function fitted(bytes: Uint8Array<ArrayBuffer>, size: number): Uint8Array<ArrayBuffer> {
  return size === bytes.length ? bytes : bytes.slice(0, size);
}
