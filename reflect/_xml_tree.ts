// The tree that an XML document stands for.
import { defineField } from "./_own_fields.ts";
import {
  addField,
  MAX_VALUES,
  Repeated,
  setMark,
  type Source,
  type StoredFields,
  type StoredValue,
  trimmed,
  VERSION,
} from "./_tree.ts";
import { scanXml, type XmlVisitor } from "./_xml_scanner.ts";
import { unescapeText } from "./_xml_text.ts";

/** The namespace of `nil` and `schemaLocation`, whose usual prefix is `xsi`. */
export const SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance";

/** The attributes that are no fields. */
const MARKUP = /^(?:_key|_null|_escaped|xmlns|(?:xml|xmlns|xsi):.*|.+:nil)$/;

/** An element whose end tag is still to come. */
interface OpenElement {
  readonly key: string;
  readonly offset: number;
  readonly attributes: ReadonlyMap<string, string>;
  /** The prefix that stands for {@linkcode SCHEMA_INSTANCE} here, with its colon. */
  readonly instancePrefix: string;
  fields: StoredFields | undefined;
  /** How many different names `fields` has, and how many of them came from attributes. */
  names: number;
  attributeNames: number;
  repeats: boolean;
  text: string;
}

export function parseXml(source: Source): StoredValue {
  // A value takes at least four characters, as in `<a/>`.
  if (source.text.length > MAX_VALUES * 4) checkCount(source);
  const builder = new TreeBuilder(source);
  scanXml(source, builder);
  return builder.tree;
}

/** Refuses a text with too many elements and attributes before any of its tree is built. */
function checkCount(source: Source): void {
  // The top element is no value.
  let count = -1;
  scanXml(source, {
    open(_, attributes, offset) {
      for (const name of attributes.keys()) if (!MARKUP.test(name)) count++;
      if (++count > MAX_VALUES) throw source.tooMany(offset);
    },
  });
}

class TreeBuilder implements XmlVisitor {
  tree: StoredValue = null;
  readonly #source: Source;
  readonly #open: OpenElement[] = [];

  constructor(source: Source) {
    this.#source = source;
  }

  open(name: string, attributes: ReadonlyMap<string, string>, offset: number): void {
    const key = attributes.get("_key");
    let instancePrefix = this.#open.at(-1)?.instancePrefix ?? "xsi:";
    for (const [name, value] of attributes) {
      if (value === SCHEMA_INSTANCE && name.startsWith("xmlns:")) {
        instancePrefix = `${name.slice(6)}:`;
      }
    }
    const element: OpenElement = {
      key: key === undefined ? name : unescapeText(key),
      offset,
      attributes,
      instancePrefix,
      fields: undefined,
      names: 0,
      attributeNames: 0,
      repeats: false,
      text: "",
    };
    for (const [name, value] of attributes) {
      if (!MARKUP.test(name)) {
        this.#add(element, name === "_version" ? VERSION : name, value, offset);
      }
    }
    element.attributeNames = element.names;
    this.#open.push(element);
  }

  text(text: string): void {
    this.#open.at(-1)!.text += text;
  }

  close(): void {
    const element = this.#open.pop()!;
    const value = this.#valueOf(element);
    const parent = this.#open.at(-1);
    if (parent === undefined) this.tree = value;
    else this.#add(parent, element.key, value, element.offset);
  }

  #valueOf(element: OpenElement): StoredValue {
    const { attributes, fields, names, attributeNames } = element;
    if (attributes.size > 0 && isNull(element)) return null;
    const text = attributes.get("_escaped") === "true" ? unescapeText(element.text) : element.text;
    if (fields === undefined) return text;
    if (text.trim() !== "") {
      const isTyped = names === 1 && Object.hasOwn(fields, `${element.instancePrefix}type`);
      if (isTyped) setMark(fields, "typed text");
      this.#add(element, "#text", text, element.offset);
    } else if (names === 1 && attributeNames === 1) setMark(fields, "attribute");
    for (const key of element.repeats ? Object.keys(fields) : []) {
      const all = fields[key];
      if (all instanceof Repeated) {
        defineField(fields, key, trimmed(this.#source, all, element.offset));
      }
    }
    return fields;
  }

  #add(element: OpenElement, key: string, value: StoredValue, offset: number): void {
    if (addField(this.#source, element.fields ??= {}, key, value, offset)) element.names++;
    else element.repeats = true;
  }
}

function isNull({ attributes, instancePrefix, names, attributeNames, text }: OpenElement): boolean {
  if (attributes.get("_null") === "true") return true;
  for (const [name, value] of attributes) {
    if (!name.endsWith(":nil") || !/^\s*(?:true|1)\s*$/.test(value)) continue;
    if (name === "xsi:nil" || name === `${instancePrefix}nil`) return true;
    // The `nil` of another namespace is trusted only where it hides no content.
    if (names === attributeNames && text.trim() === "") return true;
  }
  return false;
}
