import { checkOptions } from "../_internal/arguments.ts";
import { isOther } from "../_internal/bytes.ts";
import { runtime } from "../_internal/runtime.ts";
import {
  type Allocate,
  bufferMethods,
  fitted,
  isBlank,
  owned,
  unexpected,
  WIDE,
  withoutBlanks,
} from "./_codec.ts";

export const ENCODE = "encode base64";
export const DECODE = "decode base64";

const SHARED_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
const PAD = 61;

type Bytes = Uint8Array<ArrayBuffer>;
type Options = { alphabet?: string; padding?: boolean } | undefined;

/** Whether the options choose the URL alphabet. */
export function isUrl(action: string, options: Options): boolean {
  checkOptions(action, options);
  return isOther(action, "alphabet", options?.alphabet, "base64", "base64url");
}

/** Whether the options ask for padding. */
export function isPadded(options: Options, url: boolean): boolean {
  return isOther(ENCODE, "padding", options?.padding, !url, url) === url;
}

/** How many characters `size` bytes take. */
export function encodedSize(size: number, padded: boolean): number {
  return padded ? Math.ceil(size / 3) * 4 : Math.ceil(size * 4 / 3);
}

function digitsOf(url: boolean): string {
  return SHARED_DIGITS + (url ? "-_" : "+/");
}

/** Encodes by the fastest path that this runtime has. */
export function encode(bytes: Uint8Array, url: boolean, padded: boolean): string {
  // `toBase64` costs more to call than `Buffer`, and less for each byte.
  return (bytes.length < 32768 ? undefined : encodeBuiltIn(bytes, url, padded)) ??
    encodeWithBuffer(bytes, url, padded) ?? encodeBuiltIn(bytes, url, padded) ??
    encodePortable(bytes, url, padded);
}

export function encodeBuiltIn(
  bytes: Uint8Array,
  url: boolean,
  padded: boolean,
): string | undefined {
  return (bytes as { toBase64?(options?: object): string }).toBase64?.(
    padded && !url ? undefined : { alphabet: url ? "base64url" : "base64", omitPadding: !padded },
  );
}

export function encodeWithBuffer(
  bytes: Uint8Array,
  url: boolean,
  padded: boolean,
): string | undefined {
  const text = bufferMethods()[url ? "base64urlSlice" : "base64Slice"]?.call(
    bytes,
    0,
    bytes.length,
  );
  const size = encodedSize(bytes.length, padded);
  return text?.length === size ? text : text?.slice(0, size).padEnd(size, "=");
}

export function encodePortable(bytes: Uint8Array, url: boolean, padded: boolean): string {
  const digits = digitsOf(url);
  const codes = new Uint8Array(encodedSize(bytes.length, padded));
  for (let at = 0, out = 0; at < bytes.length; at += 3) {
    const group = bytes[at]! << 16 | (bytes[at + 1] ?? 0) << 8 | (bytes[at + 2] ?? 0);
    // Writes past the end, where there is no padding, are dropped.
    for (let shift = 18; shift >= 0; shift -= 6) {
      codes[out++] = digits.charCodeAt(group >> shift & 63);
    }
  }
  return new TextDecoder().decode(codes.fill(PAD, encodedSize(bytes.length, false)));
}

/**
 * Text of 64 bytes at most. Node allocates so few cheaply, as long as native code never sees them.
 */
const SHORT = 88;

/** The lengths of text at which this runtime changes paths. */
interface Thresholds {
  /** Up to this length, a loop is faster than any call to native code. */
  readonly loop: number;
  /** Below this length, `Buffer` is faster than `fromBase64`, or is all there is. */
  readonly buffer: number;
}

let thresholds: Thresholds | undefined;

function findThresholds(): Thresholds {
  if (!("fromBase64" in Uint8Array)) return { loop: SHORT, buffer: Infinity };
  // On Deno no array is cheap to allocate, however short.
  if (runtime() === "deno") return { loop: 16, buffer: 8192 };
  // Bun takes longer to look for wide characters than to decode.
  return { loop: runtime() === "bun" ? 44 : SHORT, buffer: 0 };
}

/** Decodes all of `text`, by the fastest path that this runtime has. */
export function decode(text: string, url: boolean, allocate: Allocate): Bytes {
  const { loop } = thresholds ??= findThresholds();
  return (text.length > loop
    ? decodeQuickly(text, url, allocate)
    : decodeShort(text, url, allocate)) ??
    decodePortable(text, url);
}

function decodeQuickly(text: string, url: boolean, allocate: Allocate): Bytes | undefined {
  const { buffer } = thresholds ??= findThresholds();
  return (text.length < buffer ? decodeWithBuffer(text, url, allocate) : undefined) ??
    (buffer === Infinity
      ? decodeWithBuffer(withoutBlanks(text), url, allocate)
      : decodeBuiltIn(text, url));
}

export function decodeBuiltIn(text: string, url: boolean): Bytes | undefined {
  try {
    return (Uint8Array as { fromBase64?(text: string, options?: object): Bytes }).fromBase64?.(
      text,
      url ? { alphabet: "base64url" } : undefined,
    );
  } catch {
    return undefined;
  }
}

/** How many characters come before well-formed padding, or -1 if the length is impossible. */
function digitCount(text: string): number {
  let count = text.length;
  if (count % 4 === 0 && count > 0 && text.charCodeAt(count - 1) === PAD) {
    count -= text.charCodeAt(count - 2) === PAD ? 2 : 1;
  }
  return count % 4 === 1 ? -1 : count;
}

/** `Buffer` skips what it does not know, so a full count of bytes shows that it knew everything. */
export function decodeWithBuffer(
  text: string,
  url: boolean,
  allocate: Allocate,
): Bytes | undefined {
  const write = bufferMethods().base64Write;
  const count = digitCount(text);
  if (write === undefined || count <= 0) return undefined;
  // It also takes either alphabet.
  if (text.includes(url ? "+" : "-") || text.includes(url ? "/" : "_") || WIDE.test(text)) {
    return undefined;
  }
  const bytes = allocate(Math.floor(count * 3 / 4));
  return write.call(bytes, text, 0, bytes.length) === bytes.length ? bytes : undefined;
}

const tables: Int8Array[] = [];

/** The value of each ASCII character, or -1. */
function valuesOf(url: boolean): Int8Array {
  return tables[+url] ??= Int8Array.from(
    { length: 128 },
    (_, code) => digitsOf(url).indexOf(String.fromCharCode(code)),
  );
}

/** Decodes text that has no blanks, with one test for all of it. */
export function decodeShort(text: string, url: boolean, allocate: Allocate): Bytes | undefined {
  const count = digitCount(text);
  if (count < 0) return undefined;
  const values = valuesOf(url);
  const bytes = allocate(count * 3 >> 2);
  let codes = 0;
  let groups = 0;
  for (let at = 0, out = 0; at < count; at += 4, out += 3) {
    const a = text.charCodeAt(at);
    const b = text.charCodeAt(at + 1);
    const c = at + 2 < count ? text.charCodeAt(at + 2) : 65;
    const d = at + 3 < count ? text.charCodeAt(at + 3) : 65;
    const group = values[a & 127]! << 18 | values[b & 127]! << 12 | values[c & 127]! << 6 |
      values[d & 127]!;
    codes |= a | b | c | d;
    groups |= group;
    bytes[out] = group >> 16;
    if (at + 2 < count) bytes[out + 1] = group >> 8;
    if (at + 3 < count) bytes[out + 2] = group;
  }
  return codes < 128 && groups >= 0 ? bytes : undefined;
}

export function decodePortable(text: string, url: boolean): Bytes {
  const decoder = new Base64Decoder(url);
  const bytes = decoder.scan(text);
  decoder.end();
  return bytes;
}

/** Decodes text that comes in pieces. It is the one place that words a refusal. */
export class Base64Decoder {
  readonly #url: boolean;
  #offset = 0;
  /** The digits so far of the group of four under way, and their bits. */
  #digits = 0;
  #bits = 0;
  #pads = 0;

  constructor(url: boolean) {
    this.#url = url;
  }

  /** The bytes that `text` completes. */
  push(text: string): Bytes[] {
    // A built-in can take the whole groups in the middle, unless they hide blanks or padding.
    const start = (4 - this.#digits) % 4;
    const end = text.length - (text.length - start) % 4;
    if (end - start <= SHORT) return [this.scan(text)];
    const head = this.scan(text.slice(0, start));
    const clean = this.#digits === 0 && this.#pads === 0;
    const middle = clean ? decodeQuickly(text.slice(start, end), this.#url, owned) : undefined;
    if (middle?.length !== (end - start) / 4 * 3) return [head, this.scan(text.slice(start))];
    this.#offset += end - start;
    return [head, middle, this.scan(text.slice(end))];
  }

  /** {@linkcode push}, a character at a time. */
  scan(text: string): Bytes {
    const values = valuesOf(this.#url);
    const bytes = new Uint8Array(Math.ceil(text.length * 3 / 4));
    let size = 0;
    let digits = this.#digits;
    let bits = this.#bits;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      const value = code < 128 ? values[code]! : -1;
      if (value >= 0 && this.#pads === 0) {
        bits = bits << 6 | value;
        if (digits > 0) bytes[size++] = bits >> 6 - 2 * digits;
        digits = digits + 1 & 3;
      } else if (code === PAD && digits >= 2 && digits + this.#pads < 4) {
        this.#pads++;
      } else if (!isBlank(code)) {
        throw unexpected(DECODE, code, this.#offset + at, this.#hint(text[at]!));
      }
    }
    this.#digits = digits;
    this.#bits = bits;
    this.#offset += text.length;
    return fitted(bytes, size);
  }

  /** Throws if the text stopped where it cannot. */
  end(): void {
    if (this.#digits !== 1 && (this.#pads === 0 || this.#digits + this.#pads === 4)) return;
    const missing = this.#digits === 1 ? "in the middle of a byte" : "in the middle of its padding";
    throw new SyntaxError(`Cannot ${DECODE}: the text ends ${missing} at offset ${this.#offset}`);
  }

  #hint(character: string): string {
    if (this.#pads > 0) return ", after the padding";
    if (!digitsOf(!this.#url).includes(character)) return "";
    return `; it belongs to the alphabet "${this.#url ? "base64" : "base64url"}"`;
  }
}
