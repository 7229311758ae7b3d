import { toText } from "../string/convert.ts";
import { IS_RECORD, Repeated, type StoredValue, VERSION } from "./_tree.ts";
import { FORBIDDEN } from "./_xml_scanner.ts";

/** The names that every edition of XML allows and none reserves, less those with a colon. */
const NAME = /^(?!xml)[A-Z_][\w.-]*$/i;

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
};

/** Whether `name` is written as the name of an element. */
export function isXmlName(name: string): boolean {
  return NAME.test(name);
}

/** How a document names its elements. A prefix includes its colon. */
export interface XmlNaming {
  readonly root: string;
  /** The top element's declarations of namespaces, and the like. */
  readonly attributes: ReadonlyMap<string, string>;
  /** The prefix for a field of each name, and for a field of any other. */
  readonly prefixes: ReadonlyMap<string, string>;
  readonly otherPrefix: string;
}

/** Writes a tree as a document. */
export function formatXml(tree: StoredValue, naming: XmlNaming, indent: string): string {
  const lineEnd = indent && "\n";
  const attributes = Array.from(naming.attributes, ([name, value]) => attribute(name, value));
  const body = element([naming.root, attributes.join("")], tree, naming, indent, lineEnd);
  return `<?xml version="1.0" encoding="UTF-8"?>${body}${lineEnd}`;
}

/** An element's name, and its attributes as text. */
type Tag = [name: string, attributes: string];

/** The tag for the member `key` of `fields`. */
function tagOf(key: string, fields: object, naming: XmlNaming): Tag {
  if (isXmlName(key)) {
    // A record's key would be read back with the prefix as a part of it.
    const name = IS_RECORD in fields ? key : (naming.prefixes.get(key) ?? naming.otherPrefix) + key;
    return [Object.hasOwn(fields, name) ? key : name, ""];
  }
  const colon = key.indexOf(":");
  const declared = colon > 0 && naming.attributes.has(`xmlns:${key.slice(0, colon)}`);
  if (declared && isXmlName(key.slice(colon + 1))) return [key, ""];
  return ["entry", attribute("_key", escapeText(key))];
}

function attribute(name: string, value: string): string {
  return ` ${name}="${value.replace(/[&<>"\t\n\r]/g, reference)}"`;
}

function element(
  [name, attributes]: Tag,
  tree: StoredValue,
  naming: XmlNaming,
  indent: string,
  margin: string,
): string {
  let content = "";
  if (tree === null) attributes += ' _null="true"';
  else if (typeof tree !== "object") {
    content = toText(tree);
    if (FORBIDDEN.test(content)) {
      attributes += ' _escaped="true"';
      content = escapeText(content);
    }
    // A parser would turn a bare carriage return into a line feed.
    content = content.replace(/[&<>\r]/g, reference);
  } else {
    const inner = margin + indent;
    const isList = Array.isArray(tree);
    for (const [field, value] of Object.entries(tree)) {
      if (field === VERSION && typeof value === "number") {
        attributes += ` _version="${toText(value)}"`;
        continue;
      }
      const tag: Tag = isList ? ["item", ""] : tagOf(field, tree, naming);
      for (const member of value instanceof Repeated ? value : [value]) {
        content += element(tag, member, naming, indent, inner);
      }
    }
    content &&= content + margin;
  }
  return `${margin}<${name}${attributes}${content === "" ? "/>" : `>${content}</${name}>`}`;
}

function reference(character: string): string {
  return ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;
}

/** Writes each forbidden character, and each backslash, as `\uXXXX`. */
function escapeText(text: string): string {
  return text.replace(
    new RegExp(`\\\\|${FORBIDDEN.source}`, "gu"),
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Reads each `\uXXXX`. Any other backslash is itself. */
export function unescapeText(text: string): string {
  return text.replace(/\\u([\da-fA-F]{4})/g, (_, code) => String.fromCharCode(parseInt(code, 16)));
}
