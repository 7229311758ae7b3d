// XML 1.0, checked and passed on tag by tag. A parser that returns a document object takes about a
// hundred times the memory of the text, before any limit can be applied.
import { describe } from "../_internal/arguments.ts";
import { MAX_NESTING, MAX_VALUES, type Source } from "./_tree.ts";

/** What XML cannot hold, even as a character reference. */
// deno-lint-ignore no-control-regex
export const FORBIDDEN = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff\p{Cs}]/u;

/** The `Name` production of the fifth edition. */
const NAME =
  /(?![\d.\xb7\u0300-\u036f\u203f\u2040-])[\w:.\xb7\xc0-\xd6\xd8-\xf6\xf8-\u037d\u037f-\u1fff\u200c-\u200d\u203f\u2040\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\u{10000}-\u{effff}-]+/uy;
const BLANKS = /[ \t\n]+/y;
const EQUALS = /[ \t\n]*=[ \t\n]*/y;
const DECLARATION =
  /<\?xml\s+version\s*=\s*(["'])1\.\d+\1(?:\s+encoding\s*=\s*(["'])(?:[A-Za-z][\w.-]*)?\2)?(?:\s*standalone\s*=\s*(["'])(?:yes|no|)\3)?\s*\?>/y;
const EXTERNAL_ID = /[ \t\n]+(?:SYSTEM|PUBLIC\s+(?:"[^"]*"|'[^']*'))\s*(?:"[^"]*"|'[^']*')/y;
const SUBSET_END = /\][ \t\n]*>/g;
const REFERENCE = /&(?:#x([\da-fA-F]+)|#(\d+)|([^\s&;<]+));/y;

const ENTITIES: Readonly<Record<string, string>> = {
  amp: "&",
  apos: "'",
  gt: ">",
  lt: "<",
  quot: '"',
};

/** Is told of each part of a document, in order. */
export interface XmlVisitor {
  open(name: string, attributes: ReadonlyMap<string, string>, offset: number): void;
  /** Gets a run of text or a CDATA section, with its references replaced. */
  text?(text: string): void;
  close?(): void;
}

/** Goes through a document whose line ends are all LF, and throws if it is not well-formed. */
export function scanXml(source: Source, visitor: XmlVisitor): void {
  new XmlScanner(source, visitor).document();
}

class XmlScanner {
  readonly #source: Source;
  readonly #text: string;
  readonly #visitor: XmlVisitor;
  /** The names of the elements that are open. */
  readonly #open: string[] = [];
  readonly #noAttributes = new Map<string, string>();
  #at: number;

  constructor(source: Source, visitor: XmlVisitor) {
    this.#source = source;
    this.#text = source.text;
    this.#visitor = visitor;
    // XML allows nothing before its declaration, but people leave blank lines there.
    this.#at = source.text.length - source.text.trimStart().length;
  }

  document(): void {
    const start = this.#at;
    if (/^<\?xml\s/.test(this.#text.slice(start, start + 6)) && !this.#pass(DECLARATION)) {
      throw this.#error("the XML declaration is malformed");
    }
    this.#passNotes();
    this.#checkCharacters(start, this.#at);
    this.#passDoctype();
    this.#checkCharacters(this.#at, this.#text.length);
    this.#passNotes();
    if (!this.#take("<")) throw this.#error("the top element is missing");
    this.#startTag();
    while (this.#open.length > 0) this.#content();
    this.#passNotes();
    if (this.#at < this.#text.length) throw this.#error("text follows the top element");
  }

  /** Reads text, and the markup that ends it. */
  #content(): void {
    const start = this.#at;
    const end = this.#text.indexOf("<", start);
    if (end < 0) throw this.#unclosed(this.#text.length);
    if (end > start) {
      const text = this.#text.slice(start, end);
      const stray = text.indexOf("]]>");
      if (stray >= 0) throw this.#error('text holds "]]>" (write it as ]]&gt;)', start + stray);
      const resolved = this.#resolve(text, start);
      this.#visitor.text?.(resolved);
    }
    this.#at = end;
    if (this.#take("</")) {
      if (this.#name() !== this.#open.at(-1)) throw this.#unclosed(end);
      this.#pass(BLANKS);
      if (!this.#take(">")) throw this.#error('an end tag has no ">"');
      this.#open.pop();
      this.#visitor.close?.();
    } else if (this.#take("<![CDATA[")) {
      const text = this.#until("]]>", "a CDATA section", end);
      this.#visitor.text?.(text);
    } else if (!this.#passNote()) {
      this.#at++;
      this.#startTag();
    }
  }

  /** Reads a start tag from after its `<`. */
  #startTag(): void {
    const start = this.#at - 1;
    const name = this.#name();
    if (name === "") throw this.#error('"<" starts no tag (write it as &lt;)', start);
    if (this.#open.length > MAX_NESTING) throw this.#source.tooDeep(start);
    const attributes = this.#attributes();
    const isEmpty = this.#take("/>");
    if (!isEmpty && !this.#take(">")) throw this.#error(`the tag ${describe(name)} has no ">"`);
    this.#visitor.open(name, attributes, start);
    if (isEmpty) this.#visitor.close?.();
    else this.#open.push(name);
  }

  #attributes(): ReadonlyMap<string, string> {
    let attributes: Map<string, string> | undefined;
    while (this.#pass(BLANKS)) {
      const start = this.#at;
      const name = this.#name();
      if (name === "") break;
      const quote = this.#pass(EQUALS) && this.#text[this.#at++];
      if (quote !== '"' && quote !== "'") {
        throw this.#error(`the attribute ${describe(name)} has no value in quotes`, start);
      }
      const from = this.#at;
      const value = this.#until(quote, "a quote", from - 1);
      if (value.includes("<")) {
        throw this.#error('an attribute holds "<" (write it as &lt;)', from + value.indexOf("<"));
      }
      attributes ??= new Map();
      if (attributes.has(name)) {
        throw this.#error(`the attribute ${describe(name)} is repeated`, start);
      }
      if (attributes.size > MAX_VALUES) throw this.#source.tooMany(start);
      attributes.set(name, this.#resolve(withSpaces(value), from));
    }
    return attributes ?? this.#noAttributes;
  }

  /** Replaces the references in `text`, which starts at `offset`. */
  #resolve(text: string, offset: number): string {
    if (!text.includes("&")) return text;
    const pieces: string[] = [];
    let result = "";
    let from = 0;
    for (let at; (at = text.indexOf("&", from)) >= 0; from = REFERENCE.lastIndex) {
      REFERENCE.lastIndex = at;
      const match = REFERENCE.exec(text);
      if (match === null) {
        throw this.#error('"&" starts no entity (write it as &amp;)', offset + at);
      }
      const character = characterOf(match);
      if (character === undefined) {
        const kind = match[3] === undefined ? "XML cannot hold" : "XML does not define";
        throw this.#error(`${kind} ${match[0].slice(0, 60)}`, offset + at);
      }
      // A string that grows by one piece at a time keeps every piece as an object of its own.
      if (pieces.push(text.slice(from, at), character) > 4096) result += pieces.splice(0).join("");
    }
    return result + pieces.join("") + text.slice(from);
  }

  /** Passes white space, comments and processing instructions. */
  #passNotes(): void {
    while (this.#pass(BLANKS) || this.#passNote());
  }

  #passNote(): boolean {
    const start = this.#at;
    if (this.#take("<!--")) {
      this.#until("--", "a comment", start);
      if (!this.#take(">")) throw this.#error('a comment holds "--"', this.#at - 2);
      return true;
    }
    if (!this.#take("<?")) return false;
    const target = this.#name();
    if (target.toLowerCase() === "xml") {
      throw this.#error("the XML declaration is misplaced", start);
    }
    if (target === "" || !(this.#pass(BLANKS) || this.#text.startsWith("?>", this.#at))) {
      throw this.#error("a processing instruction is malformed", start);
    }
    this.#until("?>", "a processing instruction", start);
    return true;
  }

  /** Passes a DTD without reading what it declares. */
  #passDoctype(): void {
    const start = this.#at;
    if (!this.#take("<!DOCTYPE")) return;
    if (this.#pass(BLANKS) && this.#name() !== "") {
      this.#pass(EXTERNAL_ID);
      this.#pass(BLANKS);
      if (this.#take(">") || (this.#take("[") && this.#pass(SUBSET_END))) return;
    }
    throw this.#error("the DOCTYPE is malformed", start);
  }

  #checkCharacters(from: number, to: number): void {
    const at = this.#text.slice(from, to).search(FORBIDDEN);
    if (at >= 0) throw this.#error(`XML cannot hold ${describe(this.#text[from + at])}`, from + at);
  }

  /** Takes the text before `end`, and `end` too, which closes `what` began at `start`. */
  #until(end: string, what: string, start: number): string {
    const at = this.#text.indexOf(end, this.#at);
    if (at < 0) throw this.#error(`${what} is not closed`, start);
    const text = this.#text.slice(this.#at, at);
    this.#at = at + end.length;
    return text;
  }

  #name(): string {
    const start = this.#at;
    return this.#pass(NAME) ? this.#text.slice(start, this.#at) : "";
  }

  #take(text: string): boolean {
    if (!this.#text.startsWith(text, this.#at)) return false;
    this.#at += text.length;
    return true;
  }

  #pass(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) return false;
    this.#at = pattern.lastIndex;
    return true;
  }

  #unclosed(offset: number): Error {
    return this.#error(`the element ${describe(this.#open.at(-1))} has no end tag`, offset);
  }

  #error(cause: string, offset: number = this.#at): Error {
    return this.#source.error(cause, offset);
  }
}

/** An attribute's value with a space for each tab and line end. */
function withSpaces(value: string): string {
  // Replacing them all at once would hold a list of them all, many times the size of the text.
  let result = "";
  for (let at = 0; at < value.length; at += 65536) {
    result += value.slice(at, at + 65536).split(/[\t\n]/).join(" ");
  }
  return result;
}

/** What a reference stands for, unless it is unknown or forbidden. */
function characterOf([, hex, decimal, name]: RegExpExecArray): string | undefined {
  if (name !== undefined) return Object.hasOwn(ENTITIES, name) ? ENTITIES[name] : undefined;
  const code = hex === undefined ? Number(decimal) : parseInt(hex, 16);
  if (code > 0x10ffff) return undefined;
  const character = String.fromCodePoint(code);
  return FORBIDDEN.test(character) ? undefined : character;
}
