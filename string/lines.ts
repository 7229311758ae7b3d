/**
 * The lines of a text, however it was saved.
 *
 * @module
 */
import { checkOptions } from "../_internal/arguments.ts";
import { LineEnds } from "./_line_ends.ts";
import {
  checkNoZero,
  inputText,
  locate,
  type LocatedIterator,
  originOf,
  type TextInput,
} from "./_located.ts";
import { Source } from "./_source.ts";

/** How {@linkcode parseLines} reads. */
export interface ParseLinesOptions {
  /** Trims each line, and leaves out those that are blank or start with `#` or `;`. */
  contentOnly?: boolean;
}

/**
 * Reads lines, lazily and without their ends. Bytes may be UTF-8, UTF-16 or Windows-1252.
 *
 * Lines end in LF, CRLF or CR, in any mixture, and the last needs no end. CR CR LF, which is CRLF
 * converted twice, is one end, and a CR between it and the LF before it is text. The iterator's
 * `line` and `column` give the place of the latest line.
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
  options: ParseLinesOptions = {},
): LocatedIterator<string> {
  checkOptions("parse lines", options);
  const { contentOnly = false } = options;
  const text = inputText("parse lines", input);
  const origin = originOf(input);
  checkNoZero("parse lines", text, origin);
  const ends = new LineEnds(new Source("parse lines", text));
  return locate(function* (position) {
    for (let start = 0, number = origin.line; start < text.length; number++) {
      const whole = text.slice(start, ends.find(start, text.length));
      const line = contentOnly ? whole.trim() : whole;
      start = ends.next;
      if (contentOnly && (line === "" || line[0] === "#" || line[0] === ";")) continue;
      position.line = number;
      position.column = (number === origin.line ? origin.column : 1) +
        (contentOnly ? whole.length - whole.trimStart().length : 0);
      yield line;
    }
  });
}
