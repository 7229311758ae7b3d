import type { ByteBuffer } from "../_internal/byte_buffer.ts";
import { decodeText } from "../_internal/text_decoding.ts";

/** A string, or the bytes of a text file. */
export type TextInput = string | ArrayBufferView | ArrayBufferLike | ByteBuffer;

/** A place in a text. Both count from 1; a column counts UTF-16 units, as editors do. */
export interface TextPosition {
  /** The line. */
  readonly line: number;
  /** The column. */
  readonly column: number;
}

/** An iterator that also tells where its latest item began. */
export interface LocatedIterator<Item> extends IterableIterator<Item>, TextPosition {}

/** The text of `input`, without a byte-order mark or the end-of-file mark of DOS. */
export function inputText(action: string, input: TextInput): string {
  const text = typeof input === "string" ? input : decodeText(input, action);
  return text.slice(text[0] === "\ufeff" ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined);
}

/** Starts `body`, which writes each item's position to its argument before it yields. */
export function locate<Item>(
  body: (position: { line: number; column: number }) => IterableIterator<Item>,
): LocatedIterator<Item> {
  const position = { line: 0, column: 0 };
  return Object.defineProperties(body(position), {
    line: { get: () => position.line },
    column: { get: () => position.column },
  }) as LocatedIterator<Item>;
}

/** An error that has the position in its message, and as `line` and `column`. */
export function errorAt(
  action: string,
  cause: string,
  { line, column }: TextPosition,
  Failure: typeof SyntaxError = SyntaxError,
): Error {
  const error = new Failure(`Cannot ${action}: ${cause} at line ${line}, column ${column}`);
  return Object.assign(error, { line, column });
}

/** The position of `offset` in `text`, found by counting from the start. */
export function positionOf(text: string, offset: number): TextPosition {
  let line = 1;
  let start = 0;
  const ends = /\r+\n?|\n/g;
  for (let end; (end = ends.exec(text)) !== null && ends.lastIndex <= offset;) {
    line += end[0].endsWith("\n") ? 1 : end[0].length;
    start = ends.lastIndex;
  }
  return { line, column: offset - start + 1 };
}

/** Throws if `text` has a zero character, which no text file has. */
export function checkNoZero(action: string, text: string): void {
  const zero = text.indexOf("\0");
  if (zero < 0) return;
  const cause = "a zero character, as in binary data or in UTF-16 that was read as UTF-8,";
  throw errorAt(action, cause, positionOf(text, zero));
}
