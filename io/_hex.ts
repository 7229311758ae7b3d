import { checkOptions } from "../_internal/arguments.ts";
import { isOther } from "../_internal/bytes.ts";
import { type Allocate, bufferMethods, unexpected, WIDE } from "./_codec.ts";

export const ENCODE = "encode hex";
export const DECODE = "decode hex";

type Bytes = Uint8Array<ArrayBuffer>;

/** The encoder that the options ask for. */
export function encoderFor(options: { case?: string } | undefined): (bytes: Uint8Array) => string {
  checkOptions(ENCODE, options);
  return isOther(ENCODE, "case", options?.case, "lower", "upper") ? encodeUpper : encode;
}

export function encode(bytes: Uint8Array): string {
  return encodeBuiltIn(bytes) ?? encodeWithBuffer(bytes) ?? encodePortable(bytes);
}

function encodeUpper(bytes: Uint8Array): string {
  return encode(bytes).toUpperCase();
}

export function encodeBuiltIn(bytes: Uint8Array): string | undefined {
  return (bytes as { toHex?(): string }).toHex?.();
}

export function encodeWithBuffer(bytes: Uint8Array): string | undefined {
  return bufferMethods().hexSlice?.call(bytes, 0, bytes.length);
}

export function encodePortable(bytes: Uint8Array): string {
  const codes = new Uint8Array(bytes.length * 2);
  for (let at = 0; at < bytes.length; at++) {
    codes[2 * at] = "0123456789abcdef".charCodeAt(bytes[at]! >> 4);
    codes[2 * at + 1] = "0123456789abcdef".charCodeAt(bytes[at]! & 15);
  }
  return new TextDecoder().decode(codes);
}

/**
 * Text of 64 bytes at most. Node allocates so few cheaply, as long as native code never sees them.
 */
const SHORT = 128;

/** Decodes all of `text`, which begins at `offset` of the whole input. */
export function decode(text: string, allocate: Allocate, offset = 0): Bytes {
  return decodeBuiltIn(text) ??
    (text.length > SHORT ? decodeWithBuffer(text, allocate) : undefined) ??
    decodePortable(text, offset);
}

export function decodeBuiltIn(text: string): Bytes | undefined {
  try {
    return (Uint8Array as { fromHex?(text: string): Bytes }).fromHex?.(text);
  } catch {
    return undefined;
  }
}

/**
 * `Buffer` stops at what it does not know, so a full count of bytes shows that it knew everything.
 */
export function decodeWithBuffer(text: string, allocate: Allocate): Bytes | undefined {
  const write = bufferMethods().hexWrite;
  if (write === undefined || text === "" || text.length % 2 === 1 || WIDE.test(text)) {
    return undefined;
  }
  const bytes = allocate(text.length / 2);
  return write.call(bytes, text, 0, bytes.length) === bytes.length ? bytes : undefined;
}

let table: Int8Array | undefined;

/** The value of each ASCII character, or -1. */
function digitValues(): Int8Array {
  return table ??= Int8Array.from(
    { length: 128 },
    (_, code) => "0123456789abcdef".indexOf(String.fromCharCode(code).toLowerCase()),
  );
}

export function decodePortable(text: string, offset = 0): Bytes {
  const values = digitValues();
  const bytes = new Uint8Array(text.length >>> 1);
  for (let at = 0; at < bytes.length; at++) {
    const high = text.charCodeAt(2 * at);
    const low = text.charCodeAt(2 * at + 1);
    const byte = values[high & 127]! << 4 | values[low & 127]!;
    if (byte < 0 || (high | low) > 127) throw refusal(text, 2 * at, offset);
    bytes[at] = byte;
  }
  if (text.length % 2 === 1) throw refusal(text, text.length - 1, offset);
  return bytes;
}

/** The error for the pair of characters at `at`. */
function refusal(text: string, at: number, offset: number): SyntaxError {
  if ((digitValues()[text.charCodeAt(at)] ?? -1) >= 0) at++;
  if (at < text.length) return unexpected(DECODE, text.charCodeAt(at), offset + at);
  return new SyntaxError(
    `Cannot ${DECODE}: the text ends in the middle of a byte at offset ${offset + at}`,
  );
}
