import { describe } from "./arguments.ts";

/** What bytes 0x80 to 0x9F mean in Windows-1252. Node 20's decoder reads them as Latin-1. */
export const WINDOWS_1252 = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";

/** How many bytes are examined to recognise UTF-16 that has no byte-order mark. */
const SAMPLE = 4096;

type Utf16 = "utf-16le" | "utf-16be";

/**
 * Reads bytes as the text that a person saved: UTF-8 or UTF-16 (a leading byte-order mark is
 * dropped), or else Windows-1252. Line ends are left as they are.
 *
 * What would only come out garbled is a `SyntaxError` that starts `Cannot ${action}:` and gives the
 * offset: damaged UTF-8 or UTF-16, UTF-32, binary data, and text evidently in another code page.
 */
export function decodeText(
  data: Bytes,
  action: string = "decode text",
): string {
  const bytes = unshared(viewBytes(data, action));
  const [a, b, c, d] = bytes;
  if (
    a === 0xff && b === 0xfe && c === 0 && d === 0 || a === 0 && b === 0 && c === 0xfe && d === 0xff
  ) {
    throw refusal(action, "it has the byte-order mark of UTF-32", 0);
  }
  const order = utf16Order(bytes);
  if (order !== undefined) return decodeUtf16(bytes, order, action);

  let text: string;
  try {
    text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch (cause) {
    const { valid, invalid, first } = surveyUtf8(bytes);
    if (invalid === 0) {
      throw new RangeError(`Cannot ${action}: ${bytes.length} bytes do not fit a string`, {
        cause,
      });
    }
    // Windows-1252 forms a valid sequence only by accident, so many of them mean damaged UTF-8.
    if (valid >= invalid || (a === 0xef && b === 0xbb && c === 0xbf)) {
      throw refusal(action, `it is UTF-8 with the invalid byte ${hex(bytes[first]!)}`, first);
    }
    return decodeWindows1252(bytes, action);
  }
  checkNotBinary(bytes, action);
  return text;
}

/** A buffer, any view of one, or a `ByteBuffer`, which is not imported so as to keep this small. */
export type Bytes = ArrayBufferView | ArrayBufferLike | { readonly bytes: Uint8Array };

/** The bytes of `data`, without a copy. */
export function viewBytes(data: Bytes, action: string): Uint8Array {
  // An array that was transferred away looks empty, but viewing it again is a `TypeError`.
  if (data instanceof Uint8Array && data.length > 0) return data;
  if (ArrayBuffer.isView(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  }
  if (/^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(data))) {
    return new Uint8Array(data as ArrayBufferLike);
  }
  const { bytes } = Object(data);
  if (bytes instanceof Uint8Array && "~parts" in data) return bytes;
  throw new TypeError(`Cannot ${action}: input must be text or bytes, received ${describe(data)}`);
}

/** `bytes`, or a copy if they are in shared or resizable memory, which browsers will not decode. */
export function unshared(bytes: Uint8Array): Uint8Array {
  return isPlainMemory(bytes) ? bytes : new Uint8Array(bytes);
}

/** Whether a browser's `TextDecoder` and `TextEncoder` will touch this memory. */
export function isPlainMemory({ buffer }: Uint8Array): boolean {
  return buffer instanceof ArrayBuffer && !buffer.resizable;
}

/** The byte order, if a mark gives it or the first bytes are evidently UTF-16. */
export function utf16Order(bytes: Uint8Array): Utf16 | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, SAMPLE);
  if (!sample.includes(0) || sample.length === 3) return undefined;
  const little = utf16Evidence(sample, 1);
  const big = utf16Evidence(sample, 0);
  return little === big ? undefined : little > big ? "utf-16le" : "utf-16be";
}

/** How many units are Latin-1 when byte `high` of each is the upper one; 0 if that is not text. */
function utf16Evidence(sample: Uint8Array, high: 0 | 1): number {
  let latin = 0;
  let alphabetic = 0;
  let blanks = 0;
  for (let at = 0; at + 1 < sample.length; at += 2) {
    const unit = sample[at + high]! << 8 | sample[at + 1 - high]!;
    if (isControl(unit)) return 0;
    if (unit < 0x100) latin++;
    if (unit < 0x2000) alphabetic++;
    if (unit === 0x20 || unit === 0x0a || unit === 0x0d) blanks++;
  }
  // Chinese and Japanese have few small units, but they still have lines.
  return alphabetic * 2 > sample.length >> 1 || blanks > 0 ? latin : 0;
}

function decodeUtf16(bytes: Uint8Array, order: Utf16, action: string): string {
  if (bytes.length % 2 === 1) {
    throw refusal(action, "it is UTF-16 that ends in half a character", bytes.length - 1);
  }
  try {
    return new TextDecoder(order, { fatal: true }).decode(bytes);
  } catch (cause) {
    const kind = (at: number) => bytes[order === "utf-16le" ? at + 1 : at]! & 0xfc;
    for (let at = 0; at < bytes.length; at += 2) {
      if (kind(at) === 0xd8 && kind(at + 2) === 0xdc) at += 2;
      else if (kind(at) === 0xd8 || kind(at) === 0xdc) {
        throw refusal(action, "it is UTF-16 with half a surrogate pair", at);
      }
    }
    throw new RangeError(`Cannot ${action}: ${bytes.length} bytes do not fit a string`, { cause });
  }
}

/** The length of the valid UTF-8 sequence at `at`, or 0 if there is none. */
export function utf8Length(bytes: Uint8Array, at: number): number {
  const lead = bytes[at]!;
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const second = bytes[at + 1] ?? 0;
  // These bounds leave out overlong forms, surrogates and what lies past U+10FFFF.
  if (second < (lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80)) return 0;
  if (second > (lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf)) return 0;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  for (let i = 2; i < length; i++) if ((bytes[at + i]! & 0xc0) !== 0x80) return 0;
  return length;
}

/** Counts the valid sequences beyond ASCII and the invalid bytes, and finds the first of those. */
function surveyUtf8(bytes: Uint8Array): { valid: number; invalid: number; first: number } {
  let valid = 0;
  let invalid = 0;
  let first = -1;
  for (let at = 0; at < bytes.length;) {
    const length = utf8Length(bytes, at);
    if (length > 1) valid++;
    if (length === 0 && invalid++ === 0) first = at;
    at += length || 1;
    // A sequence that was cut short is one fault, however many of its bytes are left.
    if (length === 0 && bytes[at - 1]! >= 0xe0) { while ((bytes[at]! & 0xc0) === 0x80) at++; }
  }
  return { valid, invalid, first };
}

function decodeWindows1252(bytes: Uint8Array, action: string): string {
  checkWestern(bytes, action);
  let text = "";
  for (let start = 0; start < bytes.length; start += SAMPLE) {
    const units = new Uint16Array(bytes.subarray(start, start + SAMPLE));
    for (let i = 0; i < units.length; i++) {
      const byte = units[i]!;
      if (byte >= 0x80 && byte < 0xa0) units[i] = WINDOWS_1252.charCodeAt(byte - 0x80);
      if (isControl(units[i]!)) {
        const cause = `it is not UTF-8, UTF-16 or Windows-1252 text: it has the byte ${hex(byte)}`;
        throw refusal(action, cause, start + i);
      }
    }
    text += String.fromCharCode.apply(null, units as unknown as number[]);
  }
  return text;
}

/**
 * Western text has an accent here and there. Whole words of them are another script's code page.
 */
function checkWestern(bytes: Uint8Array, action: string): void {
  let all = 0;
  let inWords = 0;
  let first = 0;
  for (let at = 0, run = 0; at <= bytes.length; at++) {
    if (bytes[at]! >= 0x80) {
      if (bytes[at] !== bytes[at - 1]) run++;
      continue;
    }
    if (run >= 4) {
      if (inWords === 0) first = at - run;
      inWords += run;
    }
    all += run;
    run = 0;
  }
  if (inWords * 2 > all) {
    throw refusal(action, "it is in a code page other than Windows-1252", first);
  }
}

/** A few zero bytes can separate pieces of text. A third of all bytes is binary data, or UTF-32. */
function checkNotBinary(bytes: Uint8Array, action: string): void {
  const sample = bytes.subarray(0, SAMPLE);
  const first = sample.indexOf(0);
  if (first < 0 || sample.length < 8) return;
  if (sample.filter(isControl).length * 3 > sample.length) {
    throw refusal(action, "it is binary data, with a zero byte", first);
  }
}

/** Whether text has no use for this code. Bell to return, end-of-file and escape have one. */
function isControl(code: number): boolean {
  return code < 0x20 && (code < 0x07 || code > 0x0d) && code !== 0x1a && code !== 0x1b;
}

function hex(byte: number): string {
  return `0x${byte.toString(16).toUpperCase().padStart(2, "0")}`;
}

function refusal(action: string, cause: string, offset: number): SyntaxError {
  return new SyntaxError(`Cannot ${action}: ${cause} at offset ${offset}; save it as UTF-8`);
}
