import type { ByteBuffer } from "../_internal/byte_buffer.ts";
import { decodeText } from "../_internal/text_decoding.ts";
import { isWindow, type TextPosition, type TextWindow } from "./_window.ts";

export { isWindow, type TextPosition, type TextWindow };

/** A string, the bytes of a text file, or a `Scanner`, whose window is read and left as it is. */
export type TextInput = string | ArrayBufferView | ArrayBufferLike | ByteBuffer | TextWindow;

/** An iterator that also tells where its latest item began. */
export interface LocatedIterator<Item> extends IterableIterator<Item>, TextPosition {}

/** Where the text of `input` starts. */
export function originOf(input: TextInput): TextPosition {
  return isWindow(input) ? input.position() : { line: 1, column: 1 };
}

/** The text of `input`, without a byte-order mark or the end-of-file mark of DOS. */
export function inputText(action: string, input: TextInput): string {
  const text = typeof input === "string" || isWindow(input)
    ? input.toString()
    : decodeText(input, action);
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

/** The position of `offset` in `text`, found by counting from its start, which is at `origin`. */
export function positionOf(
  text: string,
  offset: number,
  origin: TextPosition = { line: 1, column: 1 },
): TextPosition {
  let { line } = origin;
  let start = 1 - origin.column;
  const ends = /\r+\n?|\n/g;
  for (let end; (end = ends.exec(text)) !== null && ends.lastIndex <= offset;) {
    line += end[0].endsWith("\n") ? 1 : end[0].length;
    start = ends.lastIndex;
  }
  return { line, column: offset - start + 1 };
}

/** Throws if `text` has a zero character, which no text file has. */
export function checkNoZero(action: string, text: string, origin: TextPosition): void {
  const zero = text.indexOf("\0");
  if (zero < 0) return;
  const cause = "a zero character, as in binary data or in UTF-16 that was read as UTF-8,";
  throw errorAt(action, cause, positionOf(text, zero, origin));
}
