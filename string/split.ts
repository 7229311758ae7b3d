/**
 * Splitting text into the pieces that are not empty.
 *
 * @module
 */
import { checkString } from "./_conversion.ts";

/**
 * Splits at each `separator`, or at white space, and drops empty pieces.
 *
 * @example
 * ```ts
 * import { splitNonEmpty } from "@bobbin/kit/string/split";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(splitNonEmpty("1,,,2,", ","), ["1", "2"]);
 * assertEquals(splitNonEmpty(" two\twords\n"), ["two", "words"]);
 * ```
 */
export function splitNonEmpty(text: string, separator?: string): string[] {
  check(text, separator);
  return text.split(separator ?? /\s+/).filter((piece) => piece !== "");
}

/**
 * The pieces of {@linkcode splitNonEmpty}, each found when it is asked for.
 *
 * @example
 * ```ts
 * import { splitLazily } from "@bobbin/kit/string/split";
 * import { assertEquals } from "@std/assert";
 *
 * const [first, second] = splitLazily("::a::b::c", "::");
 * assertEquals([first, second], ["a", "b"]);
 * ```
 */
export function splitLazily(text: string, separator?: string): IterableIterator<string> {
  check(text, separator);
  return separator === undefined ? words(text) : pieces(text, separator);
}

function check(text: string, separator: string | undefined): void {
  checkString("split text", "text", text);
  if (separator !== undefined) checkString("split text", "separator", separator);
  if (separator === "") throw new RangeError("Cannot split text: separator must not be empty");
}

function* words(text: string): IterableIterator<string> {
  for (const [word] of text.matchAll(/\S+/g)) yield word;
}

function* pieces(text: string, separator: string): IterableIterator<string> {
  for (let start = 0; start < text.length;) {
    const found = text.indexOf(separator, start);
    const end = found < 0 ? text.length : found;
    if (end > start) yield text.slice(start, end);
    start = end + separator.length;
  }
}
