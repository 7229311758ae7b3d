import { describe } from "./arguments.ts";
import { heldBytes } from "./held_bytes.ts";
import {
  findNarrowText,
  findWideText,
  isControl,
  SAMPLE,
  type Utf16,
  utf16Order,
} from "./utf16_detection.ts";
import { surveyUtf8 } from "./utf8_survey.ts";

export { utf8Length } from "./utf8_survey.ts";

/** What bytes 0x80 to 0x9F mean in Windows-1252. Node 20's decoder reads them as Latin-1. */
export const WINDOWS_1252 = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";

/**
 * Reads bytes as the text that a person saved: UTF-8 or UTF-16 (a leading byte-order mark is
 * dropped), or else Windows-1252. Line ends are left as they are.
 *
 * What would only come out garbled is a `SyntaxError` that starts `Cannot ${action}:` and gives the
 * offset and the line: damaged UTF-8 or UTF-16, a mixture of encodings, UTF-32, binary data, and
 * text evidently in another code page. `saysWestern` is for text that declares Windows-1252.
 */
export function decodeText(
  data: Bytes,
  action: string = "decode text",
  saysWestern: boolean = false,
): string {
  const bytes = unshared(viewBytes(data, action));
  const [a, b, c, d] = bytes;
  if (
    a === 0xff && b === 0xfe && c === 0 && d === 0 || a === 0 && b === 0 && c === 0xfe && d === 0xff
  ) {
    throw refusal(action, "it has the byte-order mark of UTF-32", bytes, 0);
  }
  const order = utf16Order(bytes);
  if (order !== undefined) return decodeUtf16(bytes, order, action);

  let text: string;
  try {
    text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch (cause) {
    const { invalid, firstInvalid, meant, firstMeant } = surveyUtf8(bytes);
    if (invalid === 0) {
      throw new RangeError(`Cannot ${action}: ${bytes.length} bytes do not fit a string`, {
        cause,
      });
    }
    // The error points at whichever kind of text is the rarer.
    if (meant >= invalid || (a === 0xef && b === 0xbb && c === 0xbf)) {
      const reason = `it is UTF-8 with the invalid byte ${hex(bytes[firstInvalid]!)}`;
      throw refusal(action, reason, bytes, firstInvalid);
    }
    if (!saysWestern) checkWestern(bytes, action);
    const western = decodeWindows1252(bytes, action);
    if (meant === 0) return western;
    throw refusal(action, "it mixes a code page with UTF-8", bytes, firstMeant);
  }
  if (saysWestern && text.length < bytes.length) {
    const { valid, western } = surveyUtf8(bytes);
    if (western === valid) return decodeWindows1252(bytes, action);
  }
  checkNotBinary(bytes, action);
  const wide = findWideText(text);
  if (wide < 0) return text;
  const offset = bytes.length - new TextEncoder().encode(text.slice(wide)).length;
  throw refusal(action, "it mixes UTF-8 with UTF-16", bytes, offset);
}

/** A buffer, any view of one, or a `ByteBuffer`. */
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
  const held = heldBytes(data);
  if (held !== undefined) return held;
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

function decodeUtf16(bytes: Uint8Array, order: Utf16, action: string): string {
  const [start, end] = findNarrowText(bytes, order) ?? [];
  if (start === 0) {
    // The text changes its encoding on the line of the first zero byte.
    const wide = Math.max(bytes.indexOf(0), end!);
    throw refusal(action, "it mixes UTF-8 or a code page with UTF-16", bytes, wide);
  }
  if (start !== undefined) {
    throw refusal(action, "it mixes UTF-16 with UTF-8 or a code page", bytes, start, order);
  }
  if (bytes.length % 2 === 1) {
    const cause = "it is UTF-16 that ends in half a character";
    throw refusal(action, cause, bytes, bytes.length - 1, order);
  }
  try {
    return new TextDecoder(order, { fatal: true }).decode(bytes);
  } catch (cause) {
    const kind = (at: number) => bytes[order === "utf-16le" ? at + 1 : at]! & 0xfc;
    for (let at = 0; at < bytes.length; at += 2) {
      if (kind(at) === 0xd8 && kind(at + 2) === 0xdc) at += 2;
      else if (kind(at) === 0xd8 || kind(at) === 0xdc) {
        throw refusal(action, "it is UTF-16 with half a surrogate pair", bytes, at, order);
      }
    }
    throw new RangeError(`Cannot ${action}: ${bytes.length} bytes do not fit a string`, { cause });
  }
}

function decodeWindows1252(bytes: Uint8Array, action: string): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += SAMPLE) {
    const units = new Uint16Array(bytes.subarray(start, start + SAMPLE));
    for (let i = 0; i < units.length; i++) {
      const byte = units[i]!;
      if (byte >= 0x80 && byte < 0xa0) units[i] = WINDOWS_1252.charCodeAt(byte - 0x80);
      if (isControl(units[i]!)) {
        const cause = `it is not UTF-8, UTF-16 or Windows-1252 text: it has the byte ${hex(byte)}`;
        throw refusal(action, cause, bytes, start + i);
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
    throw refusal(action, "it is in a code page other than Windows-1252", bytes, first);
  }
}

/** A few zero bytes can separate pieces of text. A third of all bytes is binary data, or UTF-32. */
function checkNotBinary(bytes: Uint8Array, action: string): void {
  const sample = bytes.subarray(0, SAMPLE);
  const first = sample.indexOf(0);
  if (first < 0 || sample.length < 8) return;
  if (sample.filter(isControl).length * 3 > sample.length) {
    throw refusal(action, "it is binary data, with a zero byte", bytes, first);
  }
}

function hex(byte: number): string {
  return `0x${byte.toString(16).toUpperCase().padStart(2, "0")}`;
}

/** The error for bytes that cannot be read. It has the `line` that holds `offset`. */
export function refusal(
  action: string,
  cause: string,
  bytes: Uint8Array,
  offset: number,
  order?: Utf16,
): SyntaxError {
  const width = order === undefined ? 1 : 2;
  const low = order === "utf-16be" ? 1 : 0;
  let line = 1;
  for (let at = 0, returns = 0; at + width <= offset; at += width) {
    const unit = width === 1 || bytes[at + 1 - low] === 0 ? bytes[at + low] : undefined;
    // An LF makes one line end of itself and all the CRs just before it.
    if (unit === 0x0a) line += 1 - returns;
    if (unit === 0x0d) line++;
    returns = unit === 0x0d ? returns + 1 : 0;
  }
  const message = `Cannot ${action}: ${cause} at offset ${offset}, on line ${line}`;
  return Object.assign(new SyntaxError(`${message}; save it as UTF-8`), { line });
}
