/**
 * A window on text that reads tokens and numbers, and copies nothing until asked.
 *
 * @module
 */
import { checkInteger, checkLimit, checkOptions, describe } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import { type Characters, characterSet } from "./_characters.ts";
import {
  checkString,
  checkTypes,
  MAX_DIGITS,
  Mismatch,
  read,
  type TextType,
  type TextValues,
} from "./_conversion.ts";
import { LineEnds } from "./_line_ends.ts";
import { errorAt, type TextInput, type TextPosition } from "./_located.ts";
import { findDigit, isNegative, passDigits, readFloat, readInteger } from "./_numbers.ts";
import type { Span } from "./_numbers.ts";
import { Source } from "./_source.ts";
import { foldCase } from "./case.ts";

const SCAN = "scan text";

/** The most units of a source that can fold into one UTF-16 unit. */
const UNITS_PER_FOLDED = 12;

/** How a {@linkcode Scanner} compares text. */
export interface ScannerMatchOptions {
  /** Compares as `equalsIgnoreCase` does. */
  ignoreCase?: boolean;
}

/**
 * A window on a string or on UTF-8 bytes. Reading, skipping and trimming narrow the window; the
 * text itself is neither changed nor copied. A call that throws leaves the window as it was.
 *
 * Lengths and indexes count from the start of the window, in UTF-16 units for a string and in bytes
 * for bytes. A leading byte-order mark is skipped, and UTF-16 bytes are decoded to a string first.
 * Invalid UTF-8 is a `SyntaxError` once its text is asked for.
 *
 * @example
 * ```ts
 * import { Scanner } from "@bobbin/kit/string/scanner";
 * import { assertEquals } from "@std/assert";
 *
 * const scanner = new Scanner("object root 192 -7.5");
 * assertEquals(scanner.skipAfter(" ").next(" "), "root");
 * assertEquals([scanner.nextInt(), scanner.nextFloat()], [192, -7.5]);
 * assertEquals(scanner.nextFloat(), undefined);
 * ```
 */
export class Scanner extends Opaque {
  #span: Span;
  /** Where the latest token's delimiter ended: a token starts there even if the window is empty. */
  #tokenAt = -1;
  /** Where `nextUntil` last stopped. */
  #stoppedAt = -1;

  /** Opens a window on all of `input`. */
  constructor(input: TextInput) {
    super();
    const source = input instanceof Source ? input : new Source(SCAN, input);
    this.#span = { source, floor: source.start, start: source.start, end: source.end };
  }

  /** The size of the window. */
  get length(): number {
    return this.#span.end - this.#span.start;
  }

  /** Whether the window holds nothing but white space. */
  get isBlank(): boolean {
    const { source, start, end } = this.#span;
    return source.seek(characterSet(SCAN, undefined), false, start, end) === end;
  }

  /** Where the window starts in the whole input. */
  get offset(): number {
    return this.#span.start;
  }

  /** The line and column where the window starts. */
  position(): TextPosition {
    return this.#span.source.position(this.#span.start);
  }

  /** The text in the window. */
  override toString(): string {
    return this.#span.source.slice(this.#span.start, this.#span.end);
  }

  /**
   * Takes the text before the first of `delimiters`, and that delimiter. Tokens may be empty, as
   * with `split`, but an empty text has none. Without `delimiters` it takes the next word, passing
   * any white space before it.
   */
  next(delimiters?: Characters): string | undefined {
    const from = this.#tokenStart(delimiters);
    if (from < 0) return this.#finish();
    const to = this.#seek(delimiters, from);
    const token = this.#span.source.slice(from, to);
    this.#passDelimiter(to);
    return token;
  }

  /** As {@linkcode Scanner.next}, but the token is a window, so nothing is copied. */
  nextWindow(delimiters?: Characters): Scanner | undefined {
    const from = this.#tokenStart(delimiters);
    if (from < 0) return this.#finish();
    const to = this.#seek(delimiters, from);
    this.#passDelimiter(to);
    return this.#window(from, to);
  }

  /** What {@linkcode Scanner.next} would give, without taking it. */
  peek(delimiters?: Characters): string | undefined {
    const from = this.#tokenStart(delimiters);
    return from < 0 ? undefined : this.#span.source.slice(from, this.#seek(delimiters, from));
  }

  /**
   * Takes the text before the first of `delimiters`, and leaves that delimiter in the window.
   * Called again at once, it steps over the delimiter, so a loop always ends.
   */
  nextUntil(delimiters: Characters): string | undefined {
    const { source, start, end } = this.#span;
    if (start === end) return undefined;
    let from = start;
    let to = this.#seek(delimiters, from);
    if (to === this.#stoppedAt) to = this.#seek(delimiters, from = source.after(start));
    const token = source.slice(from, to);
    this.#span.start = this.#stoppedAt = to;
    return token;
  }

  /** Takes each line as a window, without its end. Lines end as they do for `parseLines`. */
  *lines(): IterableIterator<Scanner> {
    const span = this.#span;
    const ends = new LineEnds(span.source);
    while (span.start < span.end) {
      const line = this.#window(span.start, ends.find(span.start, span.end));
      span.start = ends.next;
      yield line;
    }
  }

  /**
   * Passes whatever is no digit, then takes a decimal integer. A `-` straight after a digit is a
   * hyphen, not a sign. An integer that is not safe is a `RangeError`.
   */
  nextInt(): number | undefined {
    const first = this.#findDigit();
    if (first < 0) return undefined;
    return readInteger(this.#span, first) ?? this.#refuseInteger(first, "a safe integer");
  }

  /** As {@linkcode Scanner.nextInt}, for up to 100,000 digits. */
  nextBigInt(): bigint | undefined {
    const span = this.#span;
    const first = this.#findDigit();
    if (first < 0) return undefined;
    const end = passDigits(span, first);
    if (end - first > MAX_DIGITS) this.#refuseInteger(first, `at most ${MAX_DIGITS} digits`);
    const value = BigInt(span.source.slice(first, end)) * (isNegative(span, first) ? -1n : 1n);
    span.start = end;
    return value;
  }

  /**
   * As {@linkcode Scanner.nextInt}, with a fraction and an exponent. The value is exactly what
   * `Number` gives. Words such as `nan` are passed like any other text.
   */
  nextFloat(): number | undefined {
    const first = this.#findDigit();
    return first < 0 ? undefined : readFloat(this.#span, first);
  }

  /**
   * Takes one token for each of `types` and converts it strictly, as `fromText` does. Further
   * tokens stay in the window. A missing or unfit token is an error with `line` and `column`.
   */
  decompose<const Types extends readonly TextType[]>(
    delimiters: Characters | undefined,
    types: Types,
  ): TextValues<Types> {
    const action = "decompose text";
    checkTypes(action, types);
    const rest = this.slice();
    rest.#tokenAt = this.#tokenAt;
    const values = types.map((type, index) => {
      const token = rest.nextWindow(delimiters);
      if (token === undefined) {
        throw errorAt(action, `field ${index + 1} of ${types.length} is missing`, rest.position());
      }
      const text = token.toString();
      const value = typeof type === "function" ? type(text) : read(text, type);
      if (!(value instanceof Mismatch)) return value;
      const cause = `field ${index + 1} must be ${value.expected}, received ${describe(text)}`;
      throw errorAt(action, cause, token.position(), value.Failure);
    });
    this.#span.start = rest.offset;
    this.#tokenAt = rest.#tokenAt;
    return values as TextValues<Types>;
  }

  /** Drops up to `count` units from the start; by default, one character. */
  skip(count?: number): this {
    const { source, start, end } = this.#span;
    const to = count === undefined ? source.after(start) : start + checkCount(count);
    this.#span.start = this.#cut(Math.min(to, end));
    return this;
  }

  /** Drops up to `count` units from the end; by default, one character. */
  chomp(count?: number): this {
    const { source, start, end } = this.#span;
    const to = count === undefined ? source.align(end - 1) : end - checkCount(count);
    this.#span.end = this.#cut(Math.max(to, start));
    return this;
  }

  /** Drops what comes before `text`, or everything if it is absent. */
  skipUntil(text: string): this {
    const index = this.indexOf(text);
    return this.skip(index < 0 ? this.length : index);
  }

  /** Drops `text` and what comes before it, or everything if it is absent. */
  skipAfter(text: string): this {
    return this.skipUntil(text).skip(this.#encode(text).length);
  }

  /** Takes the first character. */
  popFirst(): string | undefined {
    const { source, start, end } = this.#span;
    if (start === end) return undefined;
    const character = source.slice(start, source.after(start));
    this.skip();
    return character;
  }

  /** Takes the last character. */
  popLast(): string | undefined {
    const { source, start, end } = this.#span;
    if (start === end) return undefined;
    const character = source.slice(source.align(end - 1), end);
    this.chomp();
    return character;
  }

  /** Drops `characters`, or white space, from both ends. */
  trim(characters?: Characters): this {
    return this.trimStart(characters).trimEnd(characters);
  }

  /** Drops `characters`, or white space, from the start. */
  trimStart(characters?: Characters): this {
    const span = this.#span;
    span.start = span.source.seek(characterSet(SCAN, characters), false, span.start, span.end);
    return this;
  }

  /** Drops `characters`, or white space, from the end. */
  trimEnd(characters?: Characters): this {
    const span = this.#span;
    span.end = span.source.seekBack(characterSet(SCAN, characters), false, span.start, span.end);
    return this;
  }

  /** The first index of `text`, or -1. */
  indexOf(text: string): number {
    const { source, start, end } = this.#span;
    return Math.max(source.find(this.#encode(text), start, end) - start, -1);
  }

  /** The last index of `text`, or -1. */
  lastIndexOf(text: string): number {
    const { source, start, end } = this.#span;
    return Math.max(source.findLast(this.#encode(text), start, end) - start, -1);
  }

  /** The first index of any of `characters`, or -1. */
  indexOfAny(characters: Characters): number {
    const { start, end } = this.#span;
    const at = this.#seek(characters, start);
    return at === end ? -1 : at - start;
  }

  /** The last index of any of `characters`, or -1. */
  lastIndexOfAny(characters: Characters): number {
    const { source, start, end } = this.#span;
    const after = source.seekBack(characterSet(SCAN, characters), true, start, end);
    return after === start ? -1 : source.align(after - 1) - start;
  }

  /** Whether `text` is in the window. */
  includes(text: string): boolean {
    return this.indexOf(text) >= 0;
  }

  /** How often `text`, which must not be empty, occurs without overlapping. */
  count(text: string): number {
    const { source, start, end } = this.#span;
    const needle = this.#encode(text);
    if (text === "") throw new RangeError("Cannot count text: it must not be empty");
    let count = 0;
    for (let at = start; (at = source.find(needle, at, end)) >= 0; at += needle.length) count++;
    return count;
  }

  /** Whether the window starts with `text`. */
  startsWith(text: string, options?: ScannerMatchOptions): boolean {
    const { source, start, end } = this.#span;
    if (ignoresCase(options)) {
      const folded = foldCase(text);
      return this.#folded(start, Math.min(start + reach(folded), end)).startsWith(folded);
    }
    const needle = this.#encode(text);
    return needle.length <= this.length && source.holds(needle, start);
  }

  /** Whether the window ends with `text`. */
  endsWith(text: string, options?: ScannerMatchOptions): boolean {
    const { source, start, end } = this.#span;
    if (ignoresCase(options)) {
      const folded = foldCase(text);
      return this.#folded(Math.max(end - reach(folded), start), end).endsWith(folded);
    }
    const needle = this.#encode(text);
    return needle.length <= this.length && source.holds(needle, end - needle.length);
  }

  /** Whether the window holds exactly `text`. */
  equals(text: string, options?: ScannerMatchOptions): boolean {
    const { source, start, end } = this.#span;
    if (ignoresCase(options)) {
      const folded = foldCase(text);
      return this.length <= reach(folded) && this.#folded(start, end) === folded;
    }
    const needle = this.#encode(text);
    return needle.length === this.length && source.holds(needle, start);
  }

  /**
   * New windows on what is before and after the first `separator`; without one, all and nothing.
   */
  splitOnce(separator: string): [before: Scanner, after: Scanner] {
    const after = this.slice().skipUntil(separator);
    const before = this.#window(this.offset, after.offset);
    return [before, after.skip(this.#encode(separator).length)];
  }

  /**
   * A new window on part of this one, or on all of it. Indexes are as for a string's `slice`, but
   * one inside a character is a `RangeError`.
   */
  slice(start: number = 0, end: number = this.length): Scanner {
    const from = this.#resolve("start", start);
    return this.#window(from, Math.max(from, this.#resolve("end", end)));
  }

  /** The text, so that `<` and `>` order it as they do a string. */
  override valueOf(): string {
    return this.toString();
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { text: this.#span.source.slice(this.#span.start, this.#span.end, true) };
  }

  #window(start: number, end: number): Scanner {
    const { source } = this.#span;
    const window = new Scanner(source as unknown as TextInput);
    window.#span = { source, floor: start, start, end };
    return window;
  }

  #resolve(name: string, index: number): number {
    const { start, end } = this.#span;
    if (index !== Infinity && index !== -Infinity) {
      checkInteger(SCAN, name, index, Number.MIN_SAFE_INTEGER);
    }
    return this.#cut(index < 0 ? Math.max(end + index, start) : Math.min(start + index, end));
  }

  #cut(at: number): number {
    if (this.#span.source.align(at) === at) return at;
    throw new RangeError(`Cannot ${SCAN}: index ${at - this.offset} is inside a character`);
  }

  #encode(text: string): string | Uint8Array {
    checkString(SCAN, "text", text);
    return this.#span.source.encode(text);
  }

  #folded(from: number, to: number): string {
    return foldCase(this.#span.source.slice(from, to, true));
  }

  #seek(characters: Characters | undefined, from: number): number {
    return this.#span.source.seek(characterSet(SCAN, characters), true, from, this.#span.end);
  }

  /** Where the next token starts, or -1 if there is none. */
  #tokenStart(delimiters: Characters | undefined): number {
    const { source, start, end } = this.#span;
    if (delimiters !== undefined) return start < end || start === this.#tokenAt ? start : -1;
    const word = source.seek(characterSet(SCAN, undefined), false, start, end);
    return word < end ? word : -1;
  }

  #passDelimiter(at: number): void {
    const span = this.#span;
    this.#tokenAt = at < span.end ? span.source.after(at) : -1;
    span.start = Math.max(this.#tokenAt, at);
  }

  /** The next digit. If there is none, the window is emptied and the answer is -1. */
  #findDigit(): number {
    const first = findDigit(this.#span);
    return first < this.#span.end ? first : this.#finish() ?? -1;
  }

  /** Empties the window, so that a loop on its length ends once there is nothing more to take. */
  #finish(): undefined {
    this.#span.start = this.#span.end;
  }

  #refuseInteger(first: number, expected: string): never {
    const { source } = this.#span;
    const digits = describe(source.slice(first, passDigits(this.#span, first)));
    const cause = `expected ${expected}, received ${digits}`;
    throw errorAt("scan integer", cause, source.position(first), RangeError);
  }
}

function checkCount(count: number): number {
  return checkLimit(SCAN, "count", count, 0);
}

function ignoresCase(options: ScannerMatchOptions | undefined): boolean | undefined {
  if (options !== undefined) checkOptions(SCAN, options);
  return options?.ignoreCase;
}

/** How many units hold every spelling of `folded`, and the character after it. */
function reach(folded: string): number {
  return (folded.length + 1) * UNITS_PER_FOLDED;
}
