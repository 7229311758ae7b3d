/**
 * Splitting text without its empty pieces, or one piece at a time.
 *
 * @module
 */
import { checkOptions, describe } from "../_internal/arguments.ts";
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
 * The pieces of {@linkcode splitNonEmpty}, each found when it is asked for. With `keepEmpty` they
 * are those of `String.split`, and with no separator each white-space character is one.
 *
 * @example
 * ```ts
 * import { splitLazily } from "@bobbin/kit/string/split";
 * import { assertEquals } from "@std/assert";
 *
 * const [first, second] = splitLazily("::a::b::c", "::");
 * assertEquals([first, second], ["a", "b"]);
 * assertEquals([...splitLazily("1,,2,", ",", { keepEmpty: true })], ["1", "", "2", ""]);
 * ```
 */
export function splitLazily(
  text: string,
  separator?: string,
  options: { keepEmpty?: boolean } = {},
): IterableIterator<string> {
  check(text, separator);
  checkOptions("split text", options);
  const { keepEmpty = false } = options;
  if (typeof keepEmpty !== "boolean") {
    throw new TypeError(
      `Cannot split text: keepEmpty must be a boolean, received ${describe(keepEmpty)}`,
    );
  }
  return separator === undefined ? words(text, keepEmpty) : pieces(text, separator, keepEmpty);
}

function check(text: string, separator: string | undefined): void {
  checkString("split text", "text", text);
  if (separator !== undefined) checkString("split text", "separator", separator);
  if (separator === "") throw new RangeError("Cannot split text: separator must not be empty");
}

function* words(text: string, keepEmpty: boolean): IterableIterator<string> {
  for (const [word] of text.matchAll(keepEmpty ? /(?<!\S)\S*/g : /\S+/g)) yield word;
}

function* pieces(text: string, separator: string, keepEmpty: boolean): IterableIterator<string> {
  for (let start = 0; start <= text.length;) {
    const found = text.indexOf(separator, start);
    const end = found < 0 ? text.length : found;
    if (keepEmpty || end > start) yield text.slice(start, end);
    start = end + separator.length;
  }
}
