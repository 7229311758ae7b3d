/**
 * Files of `key value` lines in nested `{ }` blocks, read as people save them.
 *
 * @module
 */
import { isSpace } from "./_characters.ts";
import { inputText, originOf, type TextInput, type TextPosition } from "./_located.ts";
import { SettingsReader } from "./_settings_reader.ts";

const OPEN = 0x7b;
const CLOSE = 0x7d;
const EQUALS = 0x3d;
const MAX_DEPTH = 1000;

/** One item of a bracketed text, and where it starts. */
export interface BracketEntry extends TextPosition {
  /** `"open"` heads a block, `"close"` ends one, and `"value"` is any other entry. */
  readonly kind: "value" | "open" | "close";
  /** How many blocks are round it. A block's head and its end have the same depth. */
  readonly depth: number;
  /** The first word. It is `"}"` at the end of a block, and `""` for a block with no head. */
  readonly key: string;
  /** The rest, trimmed; `""` if there is none. */
  readonly value: string;
}

/**
 * Reads entries and blocks, lazily and in order. Bytes may be UTF-8, UTF-16 or Windows-1252.
 *
 * An entry is a key, an optional `=`, and a value that runs to the end of the line or to a brace.
 * A `{` after it, on that line or a later one, makes it the head of a block. Quotes and comments
 * are as for `parseKeyValues`, and `//` starts a comment too. Quote a value that holds a brace.
 *
 * A brace without its partner is a `SyntaxError`, and more than 1,000 levels a `RangeError`. Both
 * have `line` and `column`.
 *
 * @example
 * ```ts
 * import { parseBrackets } from "@bobbin/kit/string/brackets";
 * import { assertEquals } from "@std/assert";
 *
 * const entries = [...parseBrackets("ship Nova {\n  crew 12 // all told\n}")];
 * assertEquals(entries.map(({ kind, depth, key, value }) => [kind, depth, key, value]), [
 *   ["open", 0, "ship", "Nova"],
 *   ["value", 1, "crew", "12"],
 *   ["close", 0, "}", ""],
 * ]);
 * ```
 */
export function parseBrackets(input: TextInput): IterableIterator<BracketEntry> {
  const action = "parse brackets";
  return entries(new SettingsReader(action, inputText(action, input), originOf(input), true));
}

function* entries(reader: SettingsReader): IterableIterator<BracketEntry> {
  const open: TextPosition[] = [];
  while (reader.skipToContent(true)) {
    const { line, column } = reader;
    if (reader.code === CLOSE) {
      if (open.pop() === undefined) throw reader.error("a } closes no block");
      reader.at++;
      yield { kind: "close", depth: open.length, key: "}", value: "", line, column };
      continue;
    }
    const depth = open.length;
    const key = readKey(reader);
    const value = reader.field("{}");
    const heads = reader.skipToContent(true) && reader.code === OPEN;
    if (heads) {
      if (depth === MAX_DEPTH) {
        throw reader.error(`blocks nest deeper than ${MAX_DEPTH}`, reader, RangeError);
      }
      open.push({ line: reader.line, column: reader.column });
      reader.at++;
    }
    yield { kind: heads ? "open" : "value", depth, key, value, line, column };
  }
  if (open.length > 0) throw reader.error("a { is never closed", open.pop());
}

/** Reads the key, and the `=` after it if there is one. */
function readKey(reader: SettingsReader): string {
  const start = reader.at;
  let key;
  if (reader.atQuote) {
    key = reader.quoted();
    if (!endsKey(reader.code)) throw reader.error("text follows a closing quote");
  } else {
    while (!endsKey(reader.code)) reader.at++;
    key = reader.text.slice(start, reader.at);
  }
  reader.skipBlanks();
  if (reader.code === EQUALS) reader.at++;
  return key;
}

function endsKey(code: number): boolean {
  return isSpace(code) || code === OPEN || code === CLOSE || code === EQUALS;
}
