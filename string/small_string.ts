/**
 * A reusable text builder in a fixed buffer.
 *
 * @module
 */
import { checkInteger, describe } from "../_internal/arguments.ts";
import type { ByteBuffer } from "../_internal/byte_buffer.ts";
import { Opaque } from "../_internal/opaque.ts";
import { viewBytes } from "../_internal/text_decoding.ts";
import { checkString } from "./_conversion.ts";
import { decodeUtf8 } from "./_source.ts";
import { sprintf } from "./sprintf.ts";

const BUILD = "build text";

/** The longest string that every engine can hold. */
const MAX_LENGTH = 2 ** 29 - 24;

/** How many units go to `fromCharCode` in one call. */
const CHUNK = 4096;

/**
 * Text that is edited in place, in a buffer of UTF-16 units that is allocated once. Text that
 * outgrows it spills to a larger one, until {@linkcode SmallString.clear}. Indexes count UTF-16
 * units, as a string's do. A call that throws changes nothing.
 *
 * @example
 * ```ts
 * import { SmallString } from "@bobbin/kit/string/small-string";
 * import { assertEquals } from "@std/assert";
 *
 * const line = new SmallString(64);
 * line.append("café").appendFormat(" %.2f", 3.5);
 * assertEquals(line.toString(), "café 3.50");
 * assertEquals(line.toUtf8().length, 10);
 * assertEquals(line.clear().append("again").spilled, false);
 * ```
 */
export class SmallString extends Opaque {
  readonly #fixed: Uint16Array;
  #units: Uint16Array;
  #length = 0;
  /** The whole text as a string, kept from one edit to the next so that searches share it. */
  #text: string | undefined;

  /** Makes an empty builder whose fixed buffer holds `capacity` units. */
  constructor(capacity: number = 256) {
    super();
    checkInteger("create small string", "capacity", capacity, 0, MAX_LENGTH);
    this.#units = this.#fixed = new Uint16Array(capacity);
  }

  /** The length of the text. */
  get length(): number {
    return this.#length;
  }

  /** The size of the fixed buffer. */
  get capacity(): number {
    return this.#fixed.length;
  }

  /** Whether the text has left the fixed buffer. */
  get spilled(): boolean {
    return this.#units !== this.#fixed;
  }

  /** The unit at `index`, as a string's `at` gives it. */
  at(index: number): string | undefined {
    const unit = this.#units.subarray(0, this.#length).at(index);
    return unit === undefined ? undefined : String.fromCharCode(unit);
  }

  /** The text from `start` up to `end`, as a string's `slice` gives it. */
  slice(start?: number, end?: number): string {
    const units = this.#units.subarray(0, this.#length).subarray(start, end);
    let text = "";
    for (let at = 0; at < units.length; at += CHUNK) {
      text += String.fromCharCode.apply(
        null,
        units.subarray(at, at + CHUNK) as unknown as number[],
      );
    }
    return text;
  }

  /** Where `text` first stands at or after `from`, or -1. */
  indexOf(text: string | SmallString, from?: number): number {
    return this.toString().indexOf(textOf(text), from);
  }

  /** Where `text` last stands at or before `from`, or -1. */
  lastIndexOf(text: string | SmallString, from?: number): number {
    return this.toString().lastIndexOf(textOf(text), from);
  }

  /** Whether `text` stands anywhere in it. */
  includes(text: string | SmallString): boolean {
    return this.indexOf(text) >= 0;
  }

  /** Whether it starts with `text`. */
  startsWith(text: string | SmallString): boolean {
    const start = textOf(text);
    return this.slice(0, start.length) === start;
  }

  /** Whether it ends with `text`. */
  endsWith(text: string | SmallString): boolean {
    const end = textOf(text);
    return end.length <= this.#length && this.slice(this.#length - end.length) === end;
  }

  /** Whether it has the same text as `other`. */
  equals(other: string | SmallString): boolean {
    const text = textOf(other);
    return text.length === this.#length && this.toString() === text;
  }

  /** -1, 0 or 1 as it sorts before, with or after `other`, unit by unit. */
  compare(other: string | SmallString): -1 | 0 | 1 {
    const [ours, theirs] = [this.toString(), textOf(other)];
    return ours < theirs ? -1 : ours > theirs ? 1 : 0;
  }

  /** The code points of the text as it is at this call. */
  [Symbol.iterator](): IterableIterator<string> {
    return this.toString()[Symbol.iterator]();
  }

  /** Adds `text` at the end. */
  append(text: string): this {
    return this.#put(this.#length, this.#length, text);
  }

  /** Adds what `sprintf` makes of `format` and `values`. */
  appendFormat(format: string, ...values: unknown[]): this {
    return this.append(sprintf(format, ...values));
  }

  /** Adds whole UTF-8 characters. Anything else is a `SyntaxError` with its offset. */
  appendUtf8(bytes: ArrayBufferView | ArrayBufferLike | ByteBuffer): this {
    const view = viewBytes(bytes, BUILD);
    return this.append(decodeUtf8(BUILD, view, 0, view.length));
  }

  /** Adds UTF-16 units. */
  appendUtf16(units: Uint16Array): this {
    if (!(units instanceof Uint16Array)) {
      throw new TypeError(
        `Cannot ${BUILD}: units must be a Uint16Array, received ${describe(units)}`,
      );
    }
    const start = this.#length;
    this.#resize(start, start, units.length);
    this.#units.set(units, start);
    return this;
  }

  /** Puts `text` before the unit at `index`. */
  insert(index: number, text: string): this {
    return this.splice(index, 0, text);
  }

  /** Removes `count` units from `index` on, and puts `text` in their place. */
  splice(index: number, count: number, text: string = ""): this {
    checkInteger(BUILD, "index", index, 0, this.#length);
    checkInteger(BUILD, "count", count, 0, this.#length - index);
    return this.#put(index, index + count, text);
  }

  /** Keeps at most the first `length` units. */
  truncate(length: number): this {
    this.#length = Math.min(this.#length, checkInteger(BUILD, "length", length, 0));
    this.#text = undefined;
    return this;
  }

  /** Empties the text and returns to the fixed buffer. */
  clear(): this {
    this.#units = this.#fixed;
    this.#length = 0;
    this.#text = undefined;
    return this;
  }

  /** The text. */
  override toString(): string {
    return this.#text ??= this.slice();
  }

  /** The text, for `JSON.stringify`. */
  toJSON(): string {
    return this.toString();
  }

  /** The text as new UTF-8 bytes. Half a surrogate pair has none, so it is a `SyntaxError`. */
  toUtf8(): Uint8Array<ArrayBuffer> {
    const text = this.toString();
    const half = text.search(/\p{Cs}/u);
    if (half < 0) return new TextEncoder().encode(text);
    throw new SyntaxError(`Cannot encode text: it has half a surrogate pair at offset ${half}`);
  }

  /** A copy of the text's UTF-16 units. */
  toUtf16(): Uint16Array<ArrayBuffer> {
    return this.#units.slice(0, this.#length);
  }

  /** The text, so that `<` and `>` order it as they do a string. */
  override valueOf(): string {
    return this.toString();
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { text: this.toString() };
  }

  #put(start: number, end: number, text: string): this {
    checkString(BUILD, "text", text);
    this.#resize(start, end, text.length);
    const units = this.#units;
    for (let i = 0; i < text.length; i++) units[start + i] = text.charCodeAt(i);
    return this;
  }

  /** Makes the stretch from `start` to `end` hold `size` units, and moves what follows it. */
  #resize(start: number, end: number, size: number): void {
    const length = this.#length + size - (end - start);
    if (length > this.#units.length) {
      checkInteger(BUILD, "its length", length, 0, MAX_LENGTH);
      const larger = new Uint16Array(Math.min(length * 2, MAX_LENGTH));
      larger.set(this.#units);
      this.#units = larger;
    }
    if (end < this.#length) this.#units.copyWithin(start + size, end, this.#length);
    this.#length = length;
    this.#text = undefined;
  }
}

function textOf(text: string | SmallString): string {
  if (text instanceof SmallString) return text.toString();
  checkString("compare text", "the other text", text);
  return text;
}
