/**
 * Any data as JSON text, with no schema.
 *
 * @module
 */
import { MAX_DEPTH } from "../_internal/value/format.ts";
import { inputText, originOf, type TextInput } from "../string/_located.ts";
import { consumeJsonForm, toJsonForm } from "./_json_form.ts";
import { checkIndent, parseJson } from "./_json_text.ts";
import { Source } from "./_tree.ts";

/** Options for {@linkcode serialize}. */
export interface SerializeOptions {
  /** Spaces for each level of nesting, up to 10. With 0, the default, the text is one line. */
  indent?: number;
}

/**
 * Writes a value as JSON text that {@linkcode deserialize} reads back.
 *
 * Plain data is written as `JSON.stringify` would. `undefined`, `NaN`, the infinities, -0, bigints,
 * dates, maps, sets, bytes, typed arrays, regular expressions, URLs, arrays with holes and errors
 * are written as tags, and data that looks like a tag is escaped. An instance of any other class is
 * written as its own fields; `toJSON` is not called.
 *
 * @example
 * ```ts
 * import { serialize } from "@bobbin/kit/reflect/serialize";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(serialize({ id: 7n, tags: ["a"] }), '{"id":{"$bigint":"7"},"tags":["a"]}');
 * ```
 *
 * @throws {TypeError} For a cycle, or what is not data, such as a function. It gives the path.
 * @throws {RangeError} Past 1,000 levels of nesting, 10 million values or 256 MiB of bytes.
 */
export function serialize(value: unknown, options: SerializeOptions = {}): string {
  const indent = checkIndent("serialize", options.indent ?? 0);
  return JSON.stringify(toJsonForm(value), undefined, indent || undefined);
}

/**
 * Reads what {@linkcode serialize} wrote, from a string or a file's bytes. It runs no code that the
 * text names, and a `__proto__` key is a key like any other.
 *
 * @example
 * ```ts
 * import { deserialize, serialize } from "@bobbin/kit/reflect/serialize";
 * import { assertEquals } from "@std/assert";
 *
 * const value = new Map([[new Date(0), new Set([1n, undefined, NaN])]]);
 * assertEquals(deserialize(serialize(value)), value);
 * ```
 *
 * @throws {SyntaxError} For text that is not JSON, with its line, or a bad tag, with its path.
 * @throws {RangeError} Past 1,000 levels of nesting.
 */
export function deserialize(input: TextInput): unknown {
  const text = inputText("deserialize", input);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // Slower, but it accepts comments, and names the line of a fault on every runtime.
    return consumeJsonForm(parseJson(new Source("deserialize", text, originOf(input)), false));
  }
  // Text this short cannot nest too deeply, and with no "$", plain or escaped, it has no tag.
  const plain = text.length <= 2 * MAX_DEPTH && !text.includes("$") && !text.includes("\\u");
  return plain ? json : consumeJsonForm(json);
}
