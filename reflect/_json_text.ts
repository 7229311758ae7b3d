// JSON as people write it, with comments and trailing commas. `JSON.parse` takes neither, rounds
// 64-bit integers, and words its errors differently on every runtime.
import { checkInteger, describe } from "../_internal/arguments.ts";
import { MAX_DEPTH } from "../_internal/value/format.ts";
import { Mismatch, read } from "../string/_conversion.ts";
import { toText } from "../string/convert.ts";
import { defineField } from "./_own_fields.ts";
import {
  MAX_NESTING,
  MAX_VALUES,
  type Source,
  type StoredFields,
  type StoredValue,
  trimmed,
} from "./_tree.ts";

const BLANKS = /\s*/y;
const REST_OF_LINE = /[^\r\n]*/y;
const WORD = /[^\s,:[\]{}"/]*/y;
// deno-lint-ignore no-control-regex
const PLAIN_TEXT = /[^"\\\x00-\x1f]*/y;
const ESCAPE = /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])/y;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const WHOLE = /^(-?\d+)(?:\.0+)?$/;

/** Returns `indent` if it is a number of spaces that a writer takes. */
export function checkIndent(action: string, indent: unknown): number {
  return checkInteger(action, "indent", indent, 0, 10);
}

/**
 * Parses JSON. For a description, integers are exact, values are counted and a repeated key is an
 * error. Otherwise it gives what `JSON.parse` would.
 */
export function parseJson(source: Source, described: boolean = true): StoredValue {
  // A value takes at least two characters.
  if (described && source.text.length > MAX_VALUES * 2) new JsonParser(source, true).checkCount();
  return new JsonParser(source, described).document();
}

/** An array or an object that has not been closed yet. */
interface Open {
  readonly container: StoredValue[] | StoredFields;
  /** The offset just past its bracket. */
  readonly start: number;
  /** For an object, the key whose value is being read. */
  key: string;
}

class JsonParser {
  readonly #source: Source;
  readonly #text: string;
  readonly #described: boolean;
  #at = 0;

  constructor(source: Source, described: boolean) {
    this.#source = source;
    this.#text = source.text;
    this.#described = described;
  }

  /** Refuses a text with too many values before any of its tree is built. */
  checkCount(): void {
    let count = 0;
    for (let next, before = ""; (next = this.#next()) !== undefined; before = next) {
      const startsMember = (before === "," || before === "[" || before === "{") && next !== "]" &&
        next !== "}";
      if (startsMember && ++count > MAX_VALUES) throw this.#source.tooMany(this.#at);
      if (next === '"') this.#passString();
      else this.#at++;
    }
  }

  /** It keeps its own stack: recursing to the limit of nesting could overflow the thread's. */
  document(): StoredValue {
    const open: Open[] = [];
    // It is `undefined` while the innermost container has only just been opened.
    let value = this.#valueOrOpen(open);
    for (let inner; (inner = open.at(-1)) !== undefined;) {
      const { container, start } = inner;
      const isArray = Array.isArray(container);
      const close = isArray ? "]" : "}";
      if (value !== undefined) {
        if (isArray) container.push(value);
        else defineField(container, inner.key, value);
        this.#separator(close);
      }
      if (this.#next() === close) {
        this.#at++;
        open.pop();
        value = isArray ? trimmed(this.#source, container, start) : container;
      } else {
        if (isArray) this.#place(container, container.length, this.#at);
        else inner.key = this.#key(container);
        value = this.#valueOrOpen(open);
      }
    }
    if (this.#next() !== undefined) throw this.#expected("the end of the text");
    return value!;
  }

  /** Reads a string or a word, or adds a container to `open` and gives `undefined`. */
  #valueOrOpen(open: Open[]): StoredValue | undefined {
    const first = this.#next();
    if (first === '"') return this.#string();
    if (first !== "{" && first !== "[") return this.#word();
    // A tag takes up to three levels of JSON for one of data.
    const [limit, levels] = this.#described ? [MAX_NESTING, 1] : [MAX_DEPTH, 3];
    if (open.length >= limit * levels + levels - 1) throw this.#source.tooDeep(this.#at, limit);
    open.push({ container: first === "{" ? {} : [], start: ++this.#at, key: "" });
    return undefined;
  }

  /** Reads a key and its colon. */
  #key(fields: StoredFields): string {
    const start = this.#at;
    if (this.#text[start] !== '"') throw this.#expected('a key in double quotes or "}"');
    const key = this.#string();
    if (this.#described && Object.hasOwn(fields, key)) {
      throw this.#source.error(`the key ${describe(key)} is repeated`, start);
    }
    if (this.#next() !== ":") throw this.#expected('":"');
    this.#at++;
    this.#place(fields, key, start);
    return key;
  }

  #place(container: object, key: string | number, offset: number): void {
    if (this.#described) this.#source.count(offset);
    this.#source.places?.set(container, key, offset);
  }

  #separator(close: string): void {
    const next = this.#next();
    if (next === ",") this.#at++;
    else if (next !== close) throw this.#expected(`"," or "${close}"`);
  }

  #string(): string {
    const start = this.#at;
    this.#passString();
    return JSON.parse(this.#text.slice(start, this.#at));
  }

  #passString(): void {
    const start = this.#at++;
    for (;;) {
      this.#pass(PLAIN_TEXT);
      const next = this.#text[this.#at];
      if (next === '"') return void this.#at++;
      if (next === undefined || next === "\n" || next === "\r") {
        throw this.#source.error("a quote is not closed on its line", start);
      }
      if (this.#pass(ESCAPE)) continue;
      const cause = next === "\\"
        ? "a backslash starts no escape (write \\\\ for one in a path)"
        : `a string holds a control character (write it as ${JSON.stringify(next).slice(1, -1)})`;
      throw this.#source.error(cause, this.#at);
    }
  }

  #word(): StoredValue {
    const start = this.#at;
    this.#pass(WORD);
    const word = this.#text.slice(start, this.#at);
    if (word === "true" || word === "false") return word === "true";
    if (word === "null") return null;
    if (!NUMBER.test(word)) {
      this.#at = start;
      throw this.#expected("a value");
    }
    const number = Number(word);
    const digits = WHOLE.exec(word)?.[1];
    if (!this.#described || (digits && Number.isSafeInteger(number))) return number;
    const exact = digits ? read(digits, "bigint") : read(word, "float");
    if (!(exact instanceof Mismatch)) return exact as number | bigint;
    const cause = `expected ${exact.expected}, found ${describe(word)}`;
    throw this.#source.error(cause, start, RangeError);
  }

  /** Passes white space and comments, and gives the character after them. */
  #next(): string | undefined {
    const text = this.#text;
    for (;;) {
      const code = text.charCodeAt(this.#at);
      if (code > 0x20 && code < 0x7f && code !== 0x2f) return text[this.#at];
      this.#pass(BLANKS);
      if (text.startsWith("//", this.#at)) this.#pass(REST_OF_LINE);
      else if (text.startsWith("/*", this.#at)) {
        const end = text.indexOf("*/", this.#at + 2);
        if (end < 0) throw this.#source.error("a comment is not closed", this.#at);
        this.#at = end + 2;
      } else return text[this.#at];
    }
  }

  #pass(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) return false;
    this.#at = pattern.lastIndex;
    return true;
  }

  #expected(what: string): Error {
    const start = this.#at;
    this.#pass(WORD);
    const word = this.#text.slice(start, Math.max(this.#at, start + 1));
    const found = word === "" ? "the end of the text" : describe(word);
    return this.#source.error(`expected ${what}, found ${found}`, start);
  }
}

/** Writes a tree as JSON. `margin` starts each line of this value, and is empty for no lines. */
export function formatJson(tree: StoredValue, indent: string, margin: string): string {
  if (typeof tree === "string" || tree === null) return JSON.stringify(tree);
  if (typeof tree !== "object") return toText(tree);
  const inner = margin + indent;
  const [open, close] = Array.isArray(tree) ? "[]" : "{}";
  const members = Array.isArray(tree)
    ? Array.from(tree, (item) => formatJson(item, indent, inner))
    : Object.entries(tree).map(([key, value]) =>
      `${JSON.stringify(key)}:${indent && " "}${formatJson(value, indent, inner)}`
    );
  if (members.length === 0) return `${open}${close}`;
  return `${open}${inner}${members.join(`,${inner}`)}${margin}${close}`;
}
