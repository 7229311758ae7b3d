/**
 * Pieces of text that read as one string.
 *
 * @module
 */
import { Opaque } from "../_internal/opaque.ts";
import { checkString } from "./_conversion.ts";

/** The text that `Pieces` make when joined: a literal type if each of them is one. */
export type JoinedFragments<Pieces extends readonly unknown[]> = Pieces extends readonly [] ? ""
  : Pieces extends readonly [infer First, ...infer Rest]
    ? `${First extends FragmentString<infer Text> ? Text : First & string}${JoinedFragments<Rest>}`
  : string;

/**
 * An immutable string that remembers its pieces, and has their joined text as its type. Joining
 * copies no text and takes no longer as the string grows.
 *
 * @example
 * ```ts
 * import { FragmentString } from "@bobbin/kit/string/fragment-string";
 * import { assertEquals } from "@std/assert";
 *
 * const greeting = FragmentString.of("Hello").concat(", ", "world");
 * const text: "Hello, world" = greeting.toString();
 * assertEquals(text, "Hello, world");
 * assertEquals(greeting.indexOf("o, w"), 4);
 * assertEquals(greeting.fragments(), ["Hello", ", ", "world"]);
 * ```
 */
export class FragmentString<Text extends string = string> extends Opaque {
  readonly #pieces: readonly (string | FragmentString)[];
  /** Engines keep a sum of strings as a tree, until something reads across it. */
  readonly #text: string = "";

  private constructor(pieces: readonly (string | FragmentString)[]) {
    super();
    this.#pieces = pieces;
    for (const piece of pieces) {
      if (!(piece instanceof FragmentString)) checkString("join fragments", "a piece", piece);
      this.#text += piece.toString();
    }
  }

  /** Joins strings and other fragment strings. */
  static of<const Pieces extends readonly (string | FragmentString)[]>(
    ...pieces: Pieces
  ): FragmentString<JoinedFragments<Pieces>> {
    return new FragmentString(pieces);
  }

  /** A new fragment string with `pieces` after this one's. */
  concat<const Pieces extends readonly (string | FragmentString)[]>(
    ...pieces: Pieces
  ): FragmentString<`${Text}${JoinedFragments<Pieces>}`> {
    return new FragmentString([this, ...pieces]);
  }

  /** The length of the joined text. */
  get length(): number {
    return this.#text.length;
  }

  /** The strings that it was made of, in order. */
  fragments(): string[] {
    const strings: string[] = [];
    const left: (string | FragmentString)[] = [this];
    for (let piece; (piece = left.pop()) !== undefined;) {
      if (typeof piece === "string") strings.push(piece);
      else for (const inner of piece.#pieces) left.push(inner);
    }
    return strings.reverse();
  }

  /** As a string's `at`. */
  at(index: number): string | undefined {
    return this.#text.at(index);
  }

  /** As a string's `slice`. */
  slice(start?: number, end?: number): string {
    return this.#text.slice(start, end);
  }

  /** As a string's `indexOf`. */
  indexOf(text: string, from?: number): number {
    return this.#text.indexOf(text, from);
  }

  /** As a string's `lastIndexOf`. */
  lastIndexOf(text: string, from?: number): number {
    return this.#text.lastIndexOf(text, from);
  }

  /** As a string's `includes`. */
  includes(text: string): boolean {
    return this.#text.includes(text);
  }

  /** As a string's `startsWith`. */
  startsWith(text: string): boolean {
    return this.#text.startsWith(text);
  }

  /** As a string's `endsWith`. */
  endsWith(text: string): boolean {
    return this.#text.endsWith(text);
  }

  /** Whether `other` has the same text, however either is cut. */
  equals(other: string | FragmentString): boolean {
    return this.#text === (other instanceof FragmentString ? other.#text : other);
  }

  /** The code points of the joined text. */
  [Symbol.iterator](): IterableIterator<string> {
    return this.#text[Symbol.iterator]();
  }

  /** The joined text. */
  override toString(): Text {
    return this.#text as Text;
  }

  /** The joined text, for `JSON.stringify`. */
  toJSON(): Text {
    return this.toString();
  }

  /** The text, so that `<` and `>` order it as they do a string. */
  override valueOf(): string {
    return this.toString();
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { text: this.toString() };
  }
}
