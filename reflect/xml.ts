/**
 * Described values, to and from XML. It is imported by its own path, `@bobbin/kit/reflect/xml`.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import type { FilePath } from "../io/_files.ts";
import type { TextInput } from "../string/_located.ts";
import { type Format, type FromTextOptions, readDocument, writeDocument } from "./_document.ts";
import { checkIndent } from "./_json_text.ts";
import type { Schema } from "./_schema/core.ts";
import { type SettingsFile, settingsFile } from "./_settings_file.ts";
import { decodeXml } from "./_xml_encoding.ts";
import { namingOf, prefixOf } from "./_xml_naming.ts";
import { formatXml, isXmlName, type XmlNaming } from "./_xml_text.ts";
import { parseXml } from "./_xml_tree.ts";

/** Options for writing XML. */
export interface XmlOptions {
  /**
   * The name of the top element. By default a file keeps the one that it has, and otherwise it is
   * `"settings"`. Reading takes any name.
   */
  root?: string;
  /** Spaces for each level, up to 10; 2 by default. With 0 the text is one line, with no end. */
  indent?: number;
}

function xml(action: string, options: XmlOptions = {}): Format {
  const { root = "settings" } = options;
  if (typeof root !== "string" || !isXmlName(root)) {
    throw new TypeError(`Cannot ${action}: root must be an XML name, received ${describe(root)}`);
  }
  const indent = " ".repeat(checkIndent(action, options.indent ?? 2));
  const named = (naming: XmlNaming): Format => ({
    medium: "xml",
    decode: decodeXml,
    parse: parseXml,
    print: (tree) => formatXml(tree, naming, indent),
    like(source) {
      const found = namingOf(source);
      const fits = options.root === undefined || found.root === prefixOf(found.root) + root;
      return named(fits ? found : naming);
    },
  });
  return named({ root, attributes: new Map(), prefixes: new Map(), otherPrefix: "" });
}

/**
 * Writes a described value as XML. Any string comes back exactly, even one with characters that
 * XML forbids.
 *
 * @example
 * ```ts
 * import { schema } from "@bobbin/kit/reflect";
 * import { toXml } from "@bobbin/kit/reflect/xml";
 * import { assertStringIncludes } from "@std/assert";
 *
 * const text = toXml(schema.object({ name: schema.string }), { name: "<b>" }, { root: "user" });
 * assertStringIncludes(text, "<user>\n  <name>&lt;b&gt;</name>\n</user>");
 * ```
 *
 * @throws {SchemaError} If the value does not fit, or has a cycle.
 */
export function toXml<T>(schema: Schema<T>, value: NoInfer<T>, options?: XmlOptions): string {
  return writeDocument("write XML", xml("write XML", options), schema, value);
}

/**
 * Reads a described value from XML. A field is a child element or an attribute. A DTD is passed
 * over: nothing is fetched, and only XML's own five entities are known.
 *
 * @example
 * ```ts
 * import { schema } from "@bobbin/kit/reflect";
 * import { fromXml } from "@bobbin/kit/reflect/xml";
 * import { assertEquals } from "@std/assert";
 *
 * const User = schema.object({ id: schema.i64, name: schema.string });
 * assertEquals(fromXml(User, '<user id="7"><name>Ann</name></user>'), { id: 7n, name: "Ann" });
 * ```
 *
 * @throws {SyntaxError} If the text is not well-formed XML.
 * @throws {SchemaError} If a value does not fit.
 */
export function fromXml<T>(
  schema: Schema<T>,
  input: TextInput,
  options?: FromTextOptions<NoInfer<T>>,
): T {
  return readDocument("read XML", xml("read XML"), schema, input, options);
}

/**
 * An XML file that is loaded as people save it, and saved atomically. Saving keeps the name of its
 * top element, and the namespaces that are declared there.
 *
 * @example
 * ```ts
 * import { schema } from "@bobbin/kit/reflect";
 * import { xmlFile } from "@bobbin/kit/reflect/xml";
 * import { assertEquals } from "@std/assert";
 *
 * const folder = await Deno.makeTempDir();
 * const file = xmlFile(`${folder}/app.xml`, schema.object({ volume: schema.u8 }));
 * await file.save({ volume: 7 });
 * assertEquals(await file.load(), { volume: 7 });
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export function xmlFile<T>(
  path: FilePath,
  schema: Schema<T>,
  options?: XmlOptions,
): SettingsFile<T> {
  return settingsFile(path, schema, xml("open settings", options));
}
