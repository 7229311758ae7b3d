/**
 * Described values, to and from lines of `path=value`.
 *
 * @module
 */
import type { FilePath } from "../io/_files.ts";
import type { TextInput } from "../string/_located.ts";
import { toText } from "../string/convert.ts";
import { formatKeyValues } from "../string/key_values.ts";
import {
  checkSize,
  type Format,
  type FromTextOptions,
  readDocument,
  writeDocument,
} from "./_document.ts";
import { parseKeyValueTree } from "./_key_value_tree.ts";
import type { Schema } from "./_schema/core.ts";
import { type SettingsFile, settingsFile } from "./_settings_file.ts";
import { Repeated, type StoredFields, type StoredValue } from "./_tree.ts";

const ESCAPES: Readonly<Record<string, string>> = { "%": "%25", ".": "%2E", "[": "%5B" };
const KEY_VALUES: Format = { medium: "key-values", parse: parseKeyValueTree, print };

/**
 * Writes a described object as lines of `path=value`. A path joins names and indices with dots.
 *
 * @example
 * ```ts
 * import { schema, toKeyValues } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const Server = schema.object({ ports: schema.list(schema.u16) });
 * assertEquals(toKeyValues(Server, { ports: [80, 443] }), "ports.0=80\nports.1=443\n");
 * ```
 *
 * @throws {SchemaError} If the value does not fit, or has a cycle.
 */
export function toKeyValues<T extends object>(schema: Schema<T>, value: NoInfer<T>): string {
  return writeDocument("write key-values", KEY_VALUES, schema, value);
}

/**
 * Reads a described object from lines of `path=value`, with the comments and quotes of
 * `parseKeyValues`. A line `[path]` puts that path before the keys that follow. Bytes may be UTF-8,
 * UTF-16 or Windows-1252.
 *
 * @example
 * ```ts
 * import { fromKeyValues, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const Settings = schema.object({ log: schema.object({ color: schema.boolean }) });
 * const text = "[log]\r\ncolor = yes ; why not";
 * assertEquals(fromKeyValues(Settings, text), { log: { color: true } });
 * ```
 *
 * @throws {SyntaxError} For a line without `=`, an unclosed quote or a repeated key that is
 * described as other than a list.
 * @throws {SchemaError} If a value does not fit.
 */
export function fromKeyValues<T extends object>(
  schema: Schema<T>,
  input: TextInput,
  options?: FromTextOptions<NoInfer<T>>,
): T {
  return readDocument("read key-values", KEY_VALUES, schema, input, options);
}

/**
 * A file of key-value text that is loaded as people save it, and saved atomically.
 *
 * @example
 * ```ts
 * import { keyValueFile, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const folder = await Deno.makeTempDir();
 * const file = keyValueFile(`${folder}/app.conf`, schema.object({ volume: schema.u8 }));
 * await file.save({ volume: 7 });
 * assertEquals(await file.load(), { volume: 7 });
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export function keyValueFile<T extends object>(path: FilePath, schema: Schema<T>): SettingsFile<T> {
  return settingsFile(path, schema, KEY_VALUES);
}

function print(tree: StoredValue, action: string): string {
  if (typeof tree !== "object" || tree === null) {
    throw new TypeError(`Cannot ${action}: the top value must be stored as an object or a list`);
  }
  let text = "";
  const visit = (container: StoredValue[] | StoredFields, prefix: string): void => {
    for (const [key, value] of Object.entries(container)) {
      const path = prefix + key.replace(/[%.]|^\[/g, (mark) => ESCAPES[mark]!);
      // Only lines of text can be repeated. Elements that were kept from XML may hold more.
      if (value instanceof Repeated && !value.some((item) => item instanceof Object)) {
        for (const item of value) {
          write(path, item);
        }
      } else write(path, value);
    }
  };
  const write = (path: string, value: StoredValue): void => {
    if (typeof value === "object" && value !== null && Object.keys(value).length > 0) {
      return visit(value, `${path}.`);
    }
    const plain = value === null ? "null" : typeof value === "object" ? "" : toText(value);
    const line = formatKeyValues([[path, plain]]);
    text += value === "null" ? line.replace(/null\n$/, '"null"\n') : line;
    // Every line repeats its whole path, so the text can be far larger than the value.
    checkSize(action, text.length);
  };
  visit(tree, "");
  return text;
}
