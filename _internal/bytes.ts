import { describe } from "./arguments.ts";
import { type Bytes, unshared, utf8Length, viewBytes } from "./text_decoding.ts";

/** Which end of a number comes first: `"big"`, as on networks, or `"little"`. */
export type Endian = "big" | "little";

let encoder: TextEncoder | undefined;
let strictDecoder: TextDecoder | undefined;

/** The thread's one encoder. */
export function utf8Encoder(): TextEncoder {
  return encoder ??= new TextEncoder();
}

/** The bytes of `data`. Only a string is copied. */
export function bytesOf(action: string, data: string | Bytes): Uint8Array {
  return typeof data === "string" ? utf8Encoder().encode(data) : viewBytes(data, action);
}

/** A view of memory to read or write in place, which no string can be. */
export function memoryOf(
  action: string,
  name: string,
  memory: Bytes,
): Uint8Array {
  if (typeof memory === "object" && memory !== null) return viewBytes(memory, action);
  throw new TypeError(`Cannot ${action}: ${name} must be bytes, received ${describe(memory)}`);
}

/** Whether `value` is `other` and not `usual`, which it is when left out. */
export function isOther<T>(
  action: string,
  name: string,
  value: unknown,
  usual: T,
  other: T,
): boolean {
  if (value === undefined || value === usual) return false;
  if (value === other) return true;
  const choices = `${describe(usual)} or ${describe(other)}`;
  throw new TypeError(`Cannot ${action}: ${name} must be ${choices}, received ${describe(value)}`);
}

/** Whether `endian`, which is big when left out, is little. */
export function isLittle(action: string, endian: Endian | undefined): boolean {
  return isOther(action, "endian", endian, "big", "little");
}

/**
 * The text of a range of bytes with any byte-order mark kept, or `undefined` if it is not UTF-8.
 */
export function utf8Text(bytes: Uint8Array, start: number, end: number): string | undefined {
  // Under this length, a loop is faster than a call to the decoder.
  if (end - start <= 12) {
    let text = "";
    let at = start;
    while (at < end && bytes[at]! < 0x80) text += String.fromCharCode(bytes[at++]!);
    if (at === end) return text;
  }
  strictDecoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  try {
    return strictDecoder.decode(unshared(bytes.subarray(start, end)));
  } catch (cause) {
    if (end - start <= MAX_TEXT) return undefined;
    throw new RangeError(`Cannot decode text: ${end - start} bytes do not fit a string`, { cause });
  }
}

/** Decoded bytes as the text that they must be. */
export function decodedText(action: string, bytes: Uint8Array): string {
  const text = utf8Text(bytes, 0, bytes.length);
  if (text !== undefined) return text;
  let at = 0;
  while (utf8Length(bytes, at) > 0) at += utf8Length(bytes, at);
  throw new SyntaxError(`Cannot ${action}: the decoded bytes are not UTF-8 at offset ${at}`);
}

/** The longest string in V8, and so the limit on every runtime. */
export const MAX_TEXT = 536_870_888;
