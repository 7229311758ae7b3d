/**
 * Described values, to and from JSON.
 *
 * @module
 */
import type { FilePath } from "../io/_files.ts";
import type { TextInput } from "../string/_located.ts";
import { type Format, type FromTextOptions, readDocument, writeDocument } from "./_document.ts";
import { checkIndent, formatJson, parseJson } from "./_json_text.ts";
import type { Schema } from "./_schema/core.ts";
import { type SettingsFile, settingsFile } from "./_settings_file.ts";

/** Options for writing JSON. */
export interface JsonOptions {
  /** Spaces for each level, up to 10; 2 by default. With 0 the text is one line, with no end. */
  indent?: number;
}

function json(action: string, options: JsonOptions = {}): Format {
  const indent = " ".repeat(checkIndent(action, options.indent ?? 2));
  const lineEnd = indent && "\n";
  return {
    medium: "json",
    parse: parseJson,
    print: (tree) => formatJson(tree, indent, lineEnd) + lineEnd,
  };
}

/**
 * Writes a described value as JSON.
 *
 * @example
 * ```ts
 * import { schema, toJson } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const User = schema.object({ id: schema.i64 });
 * assertEquals(toJson(User, { id: 7n }), '{\n  "id": "7"\n}\n');
 * ```
 *
 * @throws {SchemaError} If the value does not fit, or has a cycle.
 */
export function toJson<T>(schema: Schema<T>, value: NoInfer<T>, options?: JsonOptions): string {
  return writeDocument("write JSON", json("write JSON", options), schema, value);
}

/**
 * Reads a described value from JSON, which may have comments and trailing commas. Bytes may be
 * UTF-8, UTF-16 or Windows-1252.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const Server = schema.object({ host: schema.string, port: schema.u16 });
 * const server = { host: "localhost", port: 80 };
 * fromJson(Server, '{ "port": 8080, } // for tests', { into: server });
 * assertEquals(server, { host: "localhost", port: 8080 });
 * ```
 *
 * @throws {SyntaxError} If the text is not JSON, or repeats a key.
 * @throws {SchemaError} If a value does not fit.
 */
export function fromJson<T>(
  schema: Schema<T>,
  input: TextInput,
  options?: FromTextOptions<NoInfer<T>>,
): T {
  return readDocument("read JSON", json("read JSON"), schema, input, options);
}

/**
 * A JSON file that is loaded as people save it, and saved atomically.
 *
 * @example
 * ```ts
 * import { jsonFile, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const folder = await Deno.makeTempDir();
 * const file = jsonFile(`${folder}/app.json`, schema.object({ volume: schema.u8 }));
 * await file.save({ volume: 7 });
 * assertEquals(await file.load(), { volume: 7 });
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export function jsonFile<T>(
  path: FilePath,
  schema: Schema<T>,
  options?: JsonOptions,
): SettingsFile<T> {
  return settingsFile(path, schema, json("open settings", options));
}
