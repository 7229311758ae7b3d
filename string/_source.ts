import { decodeText, unshared, utf8Length, viewBytes } from "../_internal/text_decoding.ts";
import { utf16Order } from "../_internal/utf16_detection.ts";
import type { CharacterSet } from "./_characters.ts";
import { isWindow, originOf, positionOf, type TextInput, type TextPosition } from "./_located.ts";

const REPLACEMENT = 0xfffd;

/** Up to this many bytes, a loop makes a string sooner than a call to the decoder. */
const SHORT = 12;

/** How many units lie between two of the places that a source remembers. */
const STRIDE = 512;

let decoder: TextDecoder | undefined;

/**
 * A string or UTF-8 bytes behind one face. Offsets count its own units. A byte that belongs to no
 * valid sequence is a character of its own, so that searches can pass it.
 */
export class Source {
  readonly text: string = "";
  readonly bytes: Uint8Array | undefined;
  /** Where the content starts: after the byte-order mark, if there is one. */
  readonly start: number;
  readonly end: number;
  readonly #origin: TextPosition;
  /** A known place for each stride, as far as places have been asked for. */
  #marks: { at: number; position: TextPosition }[] | undefined;

  constructor(action: string, input: TextInput) {
    this.#origin = originOf(input);
    if (typeof input === "string" || isWindow(input)) this.text = input.toString();
    else {
      const bytes = viewBytes(input, action);
      // decodeText refuses UTF-32, whose digits would otherwise read as one number each.
      const utf32 = bytes[0] === 0 && bytes[1] === 0 && bytes[2] === 0xfe && bytes[3] === 0xff;
      if (!utf32 && utf16Order(bytes) === undefined) this.bytes = bytes;
      else this.text = decodeText(bytes, action);
    }
    this.end = (this.bytes ?? this.text).length;
    this.start = this.end > 0 && this.codeAt(0) === 0xfeff ? this.after(0) : 0;
  }

  unit(at: number): number {
    const { bytes } = this;
    return bytes === undefined ? this.text.charCodeAt(at) : bytes[at]!;
  }

  /** The code point that starts at `at`. */
  codeAt(at: number): number {
    const { bytes } = this;
    if (bytes === undefined) return this.text.codePointAt(at)!;
    const length = utf8Length(bytes, at);
    if (length < 2) return length === 0 ? REPLACEMENT : bytes[at]!;
    let code = bytes[at]! & 0x7f >> length;
    for (let i = 1; i < length; i++) code = code << 6 | bytes[at + i]! & 0x3f;
    return code;
  }

  /** Where the character that starts at `at` ends. */
  after(at: number): number {
    const { bytes } = this;
    if (bytes !== undefined) return at + (utf8Length(bytes, at) || 1);
    return at + (this.text.codePointAt(at)! > 0xffff ? 2 : 1);
  }

  /** Where the character that holds the unit at `at` starts. */
  align(at: number): number {
    if (at >= this.end || this.unit(at) < 0x80) return at;
    for (let from = at - 1; from >= 0 && from > at - 4; from--) {
      if (this.after(from) > at) return from;
    }
    return at;
  }

  /** The first character whose presence in `set` is `wanted`, or else `to`. */
  seek(set: CharacterSet, wanted: boolean, from: number, to: number): number {
    while (from < to) {
      const unit = this.unit(from);
      if (set.has(unit < 0x80 ? unit : this.codeAt(from)) === wanted) return from;
      from = unit < 0x80 ? from + 1 : this.after(from);
    }
    return to;
  }

  /** The end of the last character whose presence in `set` is `wanted`, or else `from`. */
  seekBack(set: CharacterSet, wanted: boolean, from: number, to: number): number {
    while (to > from) {
      const last = this.align(to - 1);
      if (set.has(this.codeAt(last)) === wanted) return to;
      to = last;
    }
    return from;
  }

  /** `text` in the units of this source. */
  encode(text: string): string | Uint8Array {
    if (this.bytes === undefined) return text;
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) {
      if (text.charCodeAt(i) >= 0x80) return new TextEncoder().encode(text);
      bytes[i] = text.charCodeAt(i);
    }
    return bytes;
  }

  /** Whether what {@linkcode Source.encode} gave stands at `at`. */
  holds(needle: string | Uint8Array, at: number): boolean {
    if (typeof needle === "string") {
      return this.text.startsWith(needle, at) && this.#whole(at, needle.length);
    }
    for (let i = 0; i < needle.length; i++) if (this.bytes![at + i] !== needle[i]) return false;
    return true;
  }

  #whole(at: number, length: number): boolean {
    return this.align(at) === at && this.align(at + length) === at + length;
  }

  /** The first place of `needle`, or -1. It never looks past `to`, which keeps loops linear. */
  find(needle: string | Uint8Array, from: number, to: number): number {
    if (typeof needle === "string") {
      const window = this.text.slice(from, to);
      for (let at = -1; (at = window.indexOf(needle, at + 1)) >= 0;) {
        if (this.#whole(from + at, needle.length)) return from + at;
      }
      return -1;
    }
    for (let at = from; at <= to - needle.length; at++) if (this.holds(needle, at)) return at;
    return -1;
  }

  findLast(needle: string | Uint8Array, from: number, to: number): number {
    for (let at = to - needle.length; at >= from; at--) if (this.holds(needle, at)) return at;
    return -1;
  }

  /** Copies out text. Invalid UTF-8 is a `SyntaxError`, or U+FFFD if `lenient`. */
  slice(from: number, to: number, lenient: boolean = false): string {
    const { bytes } = this;
    if (bytes === undefined) return this.text.slice(from, to);
    if (to - from <= SHORT) {
      let text = "";
      let at = from;
      while (at < to && bytes[at]! < 0x80) text += String.fromCharCode(bytes[at++]!);
      if (at === to) return text;
    }
    return lenient ? decodeLeniently(bytes, from, to) : decodeUtf8("scan text", bytes, from, to);
  }

  /** The line and column of `at`. All calls together count through the text only once. */
  position(at: number): TextPosition {
    const marks = this.#marks ??= [{ at: this.start, position: this.#origin }];
    let index = Math.floor((at - this.start) / STRIDE);
    while (marks.length <= index) {
      const last = marks.at(-1)!;
      let next = Math.max(this.align(this.start + marks.length * STRIDE), last.at);
      // What a CR means depends on what follows it, so no mark comes straight after one.
      while (next < this.end && this.unit(next - 1) === 0x0d) next = this.after(next);
      marks.push({ at: next, position: this.#count(last.at, last.position, next) });
    }
    while (marks[index]!.at > at) index--;
    return this.#count(marks[index]!.at, marks[index]!.position, at);
  }

  #count(from: number, origin: TextPosition, to: number): TextPosition {
    const text = this.slice(from, to, true);
    return positionOf(text, text.length, origin);
  }
}

function decodeLeniently(bytes: Uint8Array, from: number, to: number): string {
  decoder ??= new TextDecoder("utf-8", { ignoreBOM: true });
  return decoder.decode(unshared(bytes.subarray(from, to)));
}

/** Decodes part of `bytes`, or throws a `SyntaxError` with the offset of the first invalid one. */
export function decodeUtf8(action: string, bytes: Uint8Array, from: number, to: number): string {
  const text = decodeLeniently(bytes, from, to);
  if (!text.includes("\ufffd")) return text;
  for (let at = from, length; at < to; at += length) {
    if ((length = utf8Length(bytes, at)) > 0) continue;
    throw new SyntaxError(
      `Cannot ${action}: the byte at offset ${at} is not UTF-8; save the text as UTF-8`,
    );
  }
  return text;
}
