// How a file names its elements, so that saving it again can name them alike.
import type { Source } from "./_tree.ts";
import { scanXml } from "./_xml_scanner.ts";
import type { XmlNaming } from "./_xml_text.ts";
import { SCHEMA_INSTANCE } from "./_xml_tree.ts";

/** The naming of a document. Only the prefixes that its top element declares are taken. */
export function namingOf(source: Source): XmlNaming {
  let root: string | undefined;
  const attributes = new Map<string, string>();
  const prefixes = new Map<string, string>();
  let anyPlain = false;
  scanXml(source, {
    open(name, given) {
      if (root === undefined) {
        root = name;
        for (const [key, value] of given) if (isKept(key, given)) attributes.set(key, value);
        return;
      }
      const prefix = prefixOf(name);
      const local = name.slice(prefix.length);
      anyPlain ||= prefix === "" && name !== "item" && !given.has("_key");
      if (prefix === "") prefixes.set(local, "");
      else if (!prefixes.has(local) && attributes.has(`xmlns:${prefix.slice(0, -1)}`)) {
        prefixes.set(local, prefix);
      }
    },
  });
  return { root: root!, attributes, prefixes, otherPrefix: anyPlain ? "" : prefixOf(root!) };
}

/** The prefix of a name with its colon, or `""`. */
export function prefixOf(name: string): string {
  return name.slice(0, name.indexOf(":") + 1);
}

/** Whether an attribute of the top element says what kind of document this is. */
function isKept(name: string, all: ReadonlyMap<string, string>): boolean {
  if (name.endsWith(":nil") && !name.startsWith("xmlns:")) return false;
  return /^(?:xmlns$|(?:xmlns|xml|xsi):)/.test(name) ||
    (name.endsWith("Location") && all.get(`xmlns:${name.split(":")[0]}`) === SCHEMA_INSTANCE);
}
