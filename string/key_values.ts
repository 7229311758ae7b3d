/**
 * Files of `key = value` lines, read as people save them.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { checkString } from "./_conversion.ts";
import { inputText, locate, type LocatedIterator, originOf, type TextInput } from "./_located.ts";
import { LIKE_A_PATH, SettingsReader } from "./_settings_reader.ts";

/**
 * Reads `key = value` lines, lazily and in order. Bytes may be UTF-8, UTF-16 or Windows-1252.
 *
 * - A line is cut at its first `=`, and both sides are trimmed. Without one, the value is `""`.
 * - `#` and `;` start a comment at the start of a line or after a blank. `color = #f80` is a value.
 * - Quotes keep a key or value exactly. Double quotes have the escapes of JSON; single quotes none.
 * - A quoted value may run over several lines, as in a `.env` file.
 *
 * The iterator's `line` and `column` give the place of the latest key. An unclosed quote, or text
 * after a closing one, is a `SyntaxError` with `line` and `column`.
 *
 * @example
 * ```ts
 * import { parseKeyValues } from "@bobbin/kit/string/key-values";
 * import { assertEquals } from "@std/assert";
 *
 * const pairs = parseKeyValues("# mine\r\nurl = a?b=c ; why\r\nname = ' Zoë '\r\n");
 * assertEquals(Object.fromEntries(pairs), { url: "a?b=c", name: " Zoë " });
 * assertEquals(pairs.line, 3);
 * ```
 */
export function parseKeyValues(input: TextInput): LocatedIterator<[key: string, value: string]> {
  const action = "parse key-values";
  const reader = new SettingsReader(action, inputText(action, input), originOf(input), false);
  return locate(function* (position) {
    while (reader.skipToContent(true)) {
      position.line = reader.line;
      position.column = reader.column;
      const key = reader.field("=");
      let value = "";
      if (reader.code === 0x3d) {
        reader.at++;
        value = reader.value();
      }
      yield [key, value];
    }
  });
}

/**
 * Writes lines that {@linkcode parseKeyValues} reads back exactly, with quotes only where needed.
 *
 * @example
 * ```ts
 * import { formatKeyValues } from "@bobbin/kit/string/key-values";
 * import { assertEquals } from "@std/assert";
 *
 * const text = formatKeyValues(Object.entries({ speed: "12", motto: "two\nlines" }));
 * assertEquals(text, 'speed=12\nmotto="two\\nlines"\n');
 * ```
 */
export function formatKeyValues(pairs: Iterable<readonly [key: string, value: string]>): string {
  if (typeof Object(pairs)[Symbol.iterator] !== "function") throw notPairs(pairs);
  let text = "";
  for (const pair of pairs) {
    if (!Array.isArray(pair)) throw notPairs(pair);
    const [key, value] = pair;
    checkString("format key-values", "a key", key);
    checkString("format key-values", "a value", value);
    text += `${protect(key, key === "" || key.includes("="))}=${protect(value, false)}\n`;
  }
  return text;
}

function notPairs(value: unknown): TypeError {
  return new TypeError(
    "Cannot format key-values: expected [key, value] pairs, as Object.entries gives, " +
      `received ${describe(value)}`,
  );
}

function protect(text: string, always: boolean): string {
  if (!always && !/^[\s"'#;]|\s$|\s[#;]|[\p{Cc}\p{Cs}]/u.test(text)) return text;
  const quoted = JSON.stringify(text);
  if (!LIKE_A_PATH.test(quoted)) return quoted;
  // With its first character as an escape, it cannot be taken for a path.
  return `"\\u00${text.charCodeAt(0).toString(16)}${JSON.stringify(text.slice(1)).slice(1)}`;
}
