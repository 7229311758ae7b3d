/**
 * A line of arguments, with quotes, as words or as a typed tuple.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { isSpace } from "./_characters.ts";
import {
  checkString,
  checkTypes,
  Mismatch,
  read,
  type TextType,
  type TextValues,
} from "./_conversion.ts";
import { errorAt, positionOf } from "./_located.ts";
import { textOf, type TextWindow } from "./_window.ts";

const PARSE = "parse arguments";

/**
 * Splits a line at white space outside quotes. Inside double quotes, `\"` and `\\` are escapes;
 * every other backslash is itself. Single quotes have no escapes, so they suit a path that starts
 * with `\\` or ends in `\`. An unclosed quote is a `SyntaxError` with `line` and `column`.
 *
 * @example
 * ```ts
 * import { splitArguments } from "@bobbin/kit/string/arguments";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(splitArguments(`say --to="Ada L" 'a "b"' ""`), ["say", "--to=Ada L", 'a "b"', ""]);
 * ```
 */
export function splitArguments(line: string | TextWindow): string[] {
  line = textOf(PARSE, "line", line);
  return Array.from(words(line), ({ text }) => text);
}

/**
 * Writes a line that {@linkcode splitArguments} reads back exactly. It is not quoting for a shell.
 *
 * @example
 * ```ts
 * import { joinArguments } from "@bobbin/kit/string/arguments";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(joinArguments(["give", "iron sword", ""]), 'give "iron sword" ""');
 * ```
 */
export function joinArguments(words: readonly string[]): string {
  if (!Array.isArray(words)) {
    throw new TypeError(
      `Cannot join arguments: words must be an array, received ${describe(words)}`,
    );
  }
  return words.map((word) => {
    checkString("join arguments", "an argument", word);
    return word === "" || /[\s"']/.test(word) ? `"${word.replace(/["\\]/g, "\\$&")}"` : word;
  }).join(" ");
}

/**
 * Splits a line as {@linkcode splitArguments} does and converts each word as `fromText` does. Too
 * few words, too many, or an unfit one is an error with `line` and `column`.
 *
 * @example
 * ```ts
 * import { parseArguments } from "@bobbin/kit/string/arguments";
 * import { assertEquals } from "@std/assert";
 *
 * const order: [string, number, boolean] = parseArguments('"iron sword" 3 yes', [
 *   "string",
 *   "u8",
 *   "boolean",
 * ]);
 * assertEquals(order, ["iron sword", 3, true]);
 * ```
 */
export function parseArguments<const Types extends readonly TextType[]>(
  line: string | TextWindow,
  types: Types,
): TextValues<Types> {
  line = textOf(PARSE, "line", line);
  checkTypes(PARSE, types);
  const values: unknown[] = [];
  for (const { text, start } of words(line)) {
    const type = types[values.length];
    const name = `argument ${values.length + 1}`;
    if (type === undefined) {
      throw errorAt(PARSE, `${name}, ${describe(text)}, is one too many`, positionOf(line, start));
    }
    const value = typeof type === "function" ? type(text) : read(text, type);
    if (value instanceof Mismatch) {
      const cause = `${name} must be ${value.expected}, received ${describe(text)}`;
      throw errorAt(PARSE, cause, positionOf(line, start), value.Failure);
    }
    values.push(value);
  }
  if (values.length === types.length) return values as TextValues<Types>;
  const cause = `argument ${values.length + 1} of ${types.length} is missing`;
  throw errorAt(PARSE, cause, positionOf(line, line.length));
}

function* words(line: string): IterableIterator<{ text: string; start: number }> {
  for (let at = 0; at < line.length; at++) {
    const start = at;
    let text = "";
    let plain = at;
    for (; at < line.length && !isSpace(line.charCodeAt(at)); at++) {
      const quote = line[at];
      if (quote !== '"' && quote !== "'") continue;
      const close = closingQuote(line, at);
      const body = line.slice(at + 1, close);
      text += line.slice(plain, at) + (quote === "'" ? body : body.replace(/\\(["\\])/g, "$1"));
      at = close;
      plain = close + 1;
    }
    if (at > start) yield { text: text + line.slice(plain, at), start };
  }
}

function closingQuote(line: string, open: number): number {
  const quote = line[open];
  for (let at = open + 1; at < line.length; at++) {
    if (line[at] === quote) return at;
    if (quote === '"' && line[at] === "\\") at++;
  }
  throw errorAt(PARSE, "a quote is not closed", positionOf(line, open));
}
