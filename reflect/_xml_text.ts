import { toText } from "../string/convert.ts";
import { Repeated, type StoredValue, VERSION } from "./_tree.ts";

/** The names that every edition of XML allows and none reserves, less those with a colon. */
const NAME = /^(?!xml)[A-Z_][\w.-]*$/i;

/** What XML cannot hold, even as a character reference. */
// deno-lint-ignore no-control-regex
const FORBIDDEN = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff\p{Cs}]/u;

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

/** Writes a tree as a document whose top element is `root`. */
export function formatXml(tree: StoredValue, root: string, indent: string): string {
  const lineEnd = indent && "\n";
  const body = element(root, tree, indent, lineEnd);
  return `<?xml version="1.0" encoding="UTF-8"?>${body}${lineEnd}`;
}

function element(key: string, tree: StoredValue, indent: string, margin: string): string {
  const name = isXmlName(key) ? key : "entry";
  let attributes = "";
  let content = "";
  if (name !== key) attributes = ` _key="${escapeText(key).replace(/[&<>"\t\n\r]/g, reference)}"`;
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
      for (const member of value instanceof Repeated ? value : [value]) {
        content += element(isList ? "item" : field, member, indent, inner);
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
