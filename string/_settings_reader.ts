import { isSpace } from "./_characters.ts";
import { withLineFeeds } from "./_line_ends.ts";
import { checkNoZero, errorAt, positionOf, type TextPosition } from "./_located.ts";

const LF = 0x0a;
const CR = 0x0d;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const BACKSLASH = 0x5c;
const BACKTICK = 0x60;

/** Quoted text that starts like `C:\new`, `..\new` or `\\host\new`: `\n` may be no escape. */
export const LIKE_A_PATH = /^"(?:[A-Za-z]:|\.\.?|\\\\[\w.$-]{1,255})\\[bfnrt][\p{L}\p{N}]/u;

const ESCAPES = /\\(?:u[\da-fA-F]{4}|["'\\/bfnrt])/g;
const ESCAPE = /\\(?:u[\da-fA-F]{4}|["'\\/bfnrt])/y;

/** What may follow a quote that closes on a later line. In `b="#fff"` the quote opens a value. */
const AFTER_LONG_QUOTE = /[ \t]*(?:[\r\n]|$)|[ \t]+[#;]/y;

/** A line, other than the first, that is no `key=value`, comment or section. */
const NO_ENTRY = /\n[^\S\n]*(?:[^\s=#;[][^\n=]*|\[[^\n=\]]*)(?:\n|$)/;

/** A line that starts with a key in quotes, as `formatKeyValues` writes one. */
const QUOTED_KEY = /"[^\r\n]*"=/y;

/** What files of settings have in common: lines, blanks, comments and quotes. */
export class SettingsReader {
  readonly text: string;
  at = 0;
  line: number;
  #lineStart: number;
  readonly #action: string;
  /** Whether `//` starts a comment, as `#` and `;` do. */
  readonly #slashes: boolean;

  constructor(action: string, text: string, origin: TextPosition, slashes: boolean) {
    this.line = origin.line;
    this.#lineStart = 1 - origin.column;
    this.text = text;
    this.#action = action;
    this.#slashes = slashes;
    checkNoZero(action, text, origin);
  }

  get column(): number {
    return this.at - this.#lineStart + 1;
  }

  /** The unit under the cursor. The end of the text reads as the end of a line. */
  get code(): number {
    return this.at < this.text.length ? this.text.charCodeAt(this.at) : LF;
  }

  get atLineEnd(): boolean {
    const code = this.code;
    return code === LF || code === CR;
  }

  get atQuote(): boolean {
    const code = this.code;
    return code === QUOTE || code === APOSTROPHE;
  }

  get atComment(): boolean {
    const code = this.code;
    return code === 0x23 || code === 0x3b ||
      (code === 0x2f && this.#slashes && this.text[this.at + 1] === "/");
  }

  error(cause: string, position: TextPosition = this, Failure?: typeof SyntaxError): Error {
    return errorAt(this.#action, cause, position, Failure);
  }

  /** Passes white space within the line. */
  skipBlanks(): void {
    while (!this.atLineEnd && isSpace(this.code)) this.at++;
  }

  /** Passes white space, line ends and, if asked, comments. Answers whether anything is left. */
  skipToContent(comments: boolean): boolean {
    for (;;) {
      this.skipBlanks();
      if (comments && this.atComment) { while (!this.atLineEnd) this.at++; }
      if (this.at >= this.text.length) return false;
      if (!this.atLineEnd) return true;
      const first = this.at;
      while (this.code === CR) this.at++;
      // CR CR LF is one line end, which was converted twice.
      if (this.text[this.at] === "\n") {
        this.at++;
        this.line++;
      } else this.line += this.at - first;
      this.#lineStart = this.at;
    }
  }

  /** Reads text, quoted or not, up to a comment, the end of the line or one of `stops`. */
  field(stops: string, manyLines: boolean = false): string {
    this.skipBlanks();
    if (!this.atQuote) return this.#bare(stops);
    const text = this.quoted(manyLines);
    this.skipBlanks();
    if (this.atLineEnd || this.atComment || stops.includes(this.text[this.at]!)) return text;
    throw this.error("text follows a closing quote (quote all of it, or none)");
  }

  /** Reads what follows the `=` of a line. Its quotes may close on a later line. */
  value(): string {
    this.skipBlanks();
    return (this.code === BACKTICK ? this.#backticked() : undefined) ?? this.field("", true);
  }

  /**
   * Reads a value in backticks, if it makes no sense without them: if they hold what would be a
   * comment, or a line that is no entry. Otherwise they are text, as `formatKeyValues` writes them.
   */
  #backticked(): string | undefined {
    const close = this.text.indexOf("`", this.at + 1);
    if (close < 0 || !this.#endsValue(close + 1)) return undefined;
    const body = withLineFeeds(this.text.slice(this.at + 1, close));
    if (!(body.includes("\n") ? NO_ENTRY.test(`${body}\``) : /\s[#;]/.test(body))) return undefined;
    // A backtick within a later entry's key closes nothing.
    QUOTED_KEY.lastIndex = close - (body.length - body.lastIndexOf("\n") - 1);
    if (body.includes("\n") && QUOTED_KEY.test(this.text)) return undefined;
    const open = this.at;
    this.at = close + 1;
    this.#countLines(open);
    return body;
  }

  #endsValue(at: number): boolean {
    AFTER_LONG_QUOTE.lastIndex = at;
    return AFTER_LONG_QUOTE.test(this.text);
  }

  /** Takes account of the line ends between `from` and the cursor. */
  #countLines(from: number): void {
    const origin = { line: this.line, column: from - this.#lineStart + 1 };
    const { line, column } = positionOf(this.text.slice(from, this.at), this.at - from, origin);
    this.line = line;
    this.#lineStart = this.at - column + 1;
  }

  #bare(stops: string): string {
    const { text, at: start } = this;
    const first = stops.charCodeAt(0) || LF;
    const second = stops.charCodeAt(1) || LF;
    let end = start;
    for (let afterBlank = false;; this.at++) {
      const code = this.code;
      if (code === LF || code === CR || code === first || code === second) break;
      if (this.at === start ? this.#atLeadingComment() : afterBlank && this.atComment) break;
      afterBlank = isSpace(code);
      if (!afterBlank) end = this.at + 1;
    }
    return text.slice(start, end);
  }

  /** Where a value should start, `# note` is a comment, but `#ff8800` and a lone `;` are values. */
  #atLeadingComment(): boolean {
    if (!this.atComment || !isSpace(this.text.charCodeAt(this.at - 1))) return false;
    if (this.code === 0x2f) return true;
    const { at: mark, code } = this;
    while (this.code === code) this.at++;
    const blank = this.at;
    this.skipBlanks();
    const comment = this.at > blank && !this.atLineEnd;
    this.at = mark;
    return comment;
  }

  /**
   * Reads from an opening quote to its closing one. Double quotes have the escapes of JSON, unless
   * a backslash in them starts none: then, as in a Windows path, every backslash is itself.
   */
  quoted(manyLines: boolean = false): string {
    const { text, at: open, code: quote } = this;
    const position = { line: this.line, column: this.column };
    let literal = quote === APOSTROPHE;
    let escaped = false;
    let broken = false;
    const unclosed = () => this.error("a quote is not closed on its line", position);
    for (this.at++; this.code !== quote; this.at++) {
      if (this.atLineEnd) {
        if (!manyLines || this.at >= text.length) throw unclosed();
        broken = true;
      }
      if (literal || this.code !== BACKSLASH) continue;
      ESCAPE.lastIndex = this.at;
      escaped = ESCAPE.test(text);
      literal = !escaped;
      if (literal) broken = false;
      this.at = literal ? open : this.at + 1;
    }
    let body = text.slice(open + 1, this.at++);
    if (broken) {
      // A forgotten quote must not swallow the lines up to the next value's opening one.
      if (!this.#endsValue(this.at)) throw unclosed();
      this.#countLines(open);
      body = withLineFeeds(body);
    }
    if (!escaped) return body;
    if (LIKE_A_PATH.test(text.slice(open, this.at))) {
      const cause = "a backslash could be a path's or an escape (put a path in single quotes)";
      throw this.error(cause, position);
    }
    return body.replace(ESCAPES, unescape);
  }
}

function unescape(escape: string): string {
  if (escape.length > 2) return String.fromCharCode(parseInt(escape.slice(2), 16));
  return "\b\f\n\r\t"["bfnrt".indexOf(escape[1]!)] ?? escape[1]!;
}
