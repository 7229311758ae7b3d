/**
 * The lines of a text, however it was saved.
 *
 * @module
 */
import {
  checkNoZero,
  inputText,
  locate,
  type LocatedIterator,
  type TextInput,
} from "./_located.ts";
import { stripEnd } from "./strip.ts";

/** How {@linkcode parseLines} reads. */
export interface ParseLinesOptions {
  /** Trims each line, and leaves out those that are blank or start with `#` or `;`. */
  contentOnly?: boolean;
}

/**
 * Reads lines, lazily and without their ends. Bytes may be UTF-8, UTF-16 or Windows-1252.
 *
 * A line ends at LF, with any CRs before it. In a text that has no LF, it ends at CR. The last line
 * needs no end. The iterator's `line` and `column` give the place of the latest line.
 *
 * @example
 * ```ts
 * import { parseLines } from "@bobbin/kit/string/lines";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([...parseLines("one\r\n\n two\n")], ["one", "", " two"]);
 *
 * const hosts = parseLines("# mine\n\n  alpha\n", { contentOnly: true });
 * assertEquals([hosts.next().value, hosts.line, hosts.column], ["alpha", 3, 3]);
 * ```
 */
export function parseLines(
  input: TextInput,
  { contentOnly = false }: ParseLinesOptions = {},
): LocatedIterator<string> {
  const text = inputText("parse lines", input);
  checkNoZero("parse lines", text);
  const ending = text.includes("\n") ? "\n" : "\r";
  return locate(function* (position) {
    for (let start = 0, number = 1; start < text.length; number++) {
      const found = text.indexOf(ending, start);
      const end = found < 0 ? text.length : found;
      const whole = text.slice(start, end);
      const line = contentOnly ? whole.trim() : stripEnd(whole, "\r");
      start = end + 1;
      if (contentOnly && (line === "" || line[0] === "#" || line[0] === ";")) continue;
      position.line = number;
      position.column = contentOnly ? whole.length - whole.trimStart().length + 1 : 1;
      yield line;
    }
  });
}
