/**
 * Described values, to and from XML. This is the one module that needs `@rgrove/parse-xml`, so it
 * is imported by its own path, `@bobbin/kit/reflect/xml`.
 *
 * @module
 */
import { parseXml, XmlElement, XmlError, XmlText } from "@rgrove/parse-xml";
import { describe } from "../_internal/arguments.ts";
import { unshared, viewBytes } from "../_internal/text_decoding.ts";
import type { FilePath } from "../io/_files.ts";
import { inputText, isWindow, type TextInput } from "../string/_located.ts";
import { type Format, type FromTextOptions, readDocument, writeDocument } from "./_document.ts";
import { checkIndent } from "./_json_text.ts";
import { defineField } from "./_own_fields.ts";
import type { Schema } from "./_schema/core.ts";
import { type SettingsFile, settingsFile } from "./_settings_file.ts";
import {
  MAX_NESTING,
  MAX_VALUES,
  type Places,
  Repeated,
  type Source,
  type StoredFields,
  type StoredValue,
  VERSION,
} from "./_tree.ts";
import { formatXml, isXmlName, unescapeText } from "./_xml_text.ts";

/** Options for writing XML. */
export interface XmlOptions {
  /** The name of the top element; `"settings"` by default. Reading takes any name. */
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
  return { medium: "xml", decode, parse, print: (tree) => formatXml(tree, root, indent) };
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
 * An XML file that is loaded as people save it, and saved atomically.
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

const DECLARED = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)["']/;

/** Editors re-save a file and leave its declaration, so for these the bytes decide. */
const DETECTED =
  /^(?:utf-?(?:8|16.*)|unicode|(?:us-)?ascii|iso-8859-1|latin1|(?:windows-|cp)1252)$/i;

function decode(action: string, input: TextInput): string {
  // The parser takes quadratic time to do this itself.
  return (decodeDeclared(action, input) ?? inputText(action, input)).replace(
    /\r+\n?/g,
    (end) => end.endsWith("\n") ? "\n" : end.replaceAll("\r", "\n"),
  );
}

/** The text of bytes whose declaration names an encoding that cannot be detected. */
function decodeDeclared(action: string, input: TextInput): string | undefined {
  if (typeof input === "string" || isWindow(input)) return undefined;
  const bytes = unshared(viewBytes(input, action));
  const label = DECLARED.exec(String.fromCharCode(...bytes.subarray(0, 200)))?.[1];
  if (label === undefined || DETECTED.test(label)) return undefined;
  try {
    return new TextDecoder(label, { fatal: true }).decode(bytes);
  } catch (cause) {
    const reason = `it cannot be decoded as ${label}, which it declares; save it as UTF-8`;
    throw new SyntaxError(`Cannot ${action}: ${reason}`, { cause });
  }
}

/** The parser builds every node before any can be counted, and would run out of memory. */
function checkNodeCount(source: Source): void {
  const opening = /<[^/]/g;
  // The declaration and the top element are no values.
  for (let count = -2; opening.test(source.text);) {
    if (++count > MAX_VALUES) throw source.tooMany(opening.lastIndex - 2);
  }
}

function parse(source: Source, places: Places): StoredValue {
  const { text } = source;
  // XML allows nothing before its declaration, but people leave blank lines there.
  const skipped = text.length - text.trimStart().length;
  checkNodeCount(source);
  let root: XmlElement;
  try {
    root = parseXml(text.slice(skipped), { includeOffsets: true }).root!;
  } catch (thrown) {
    // The parser recurses, so its only other failure is a full stack.
    if (!(thrown instanceof XmlError)) throw source.tooDeep(skipped);
    const reason = thrown.message.split(" (line ")[0]!.slice(0, 200);
    // It counts code points.
    let offset = skipped;
    for (let n = 0; n < thrown.pos; n++) offset += text.codePointAt(offset)! > 0xffff ? 2 : 1;
    throw source.error(reason[0]!.toLowerCase() + reason.slice(1), offset);
  }

  const convert = (element: XmlElement, depth: number): StoredValue => {
    const { attributes, children } = element;
    if (attributes._null === "true" || attributes["xsi:nil"] === "true") return null;
    const fields: StoredFields = {};
    const add = (key: string, value: StoredValue, offset: number): void => {
      source.count(offset);
      if (!Object.hasOwn(fields, key)) {
        places.set(fields, key, offset);
        return defineField(fields, key, value);
      }
      let all = fields[key]!;
      if (!(all instanceof Repeated)) {
        defineField(fields, key, all = Repeated.of(all));
        places.set(all, 0, places.get(fields, key)!);
      }
      places.set(all, all.push(value) - 1, offset);
    };
    const start = skipped + element.start;
    for (const [name, value] of Object.entries(attributes)) {
      if (/^(?:_key|_null|_escaped|xmlns|(?:xml|xmlns|xsi):.*)$/.test(name)) continue;
      places.attributed.add(fields);
      add(name === "_version" ? VERSION : name, value, start);
    }
    let content = "";
    for (const child of children) {
      if (child instanceof XmlText) content += child.text;
      if (!(child instanceof XmlElement)) continue;
      if (depth >= MAX_NESTING) throw source.tooDeep(start);
      const key = child.attributes._key;
      const name = key === undefined ? child.name : unescapeText(key);
      add(name, convert(child, depth + 1), skipped + child.start);
    }
    if (attributes._escaped === "true") content = unescapeText(content);
    if (Object.keys(fields).length === 0) return content;
    if (content.trim() !== "") add("#text", content, start);
    return fields;
  };
  return convert(root, 0);
}
