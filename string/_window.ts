// A `Scanner` as the parsers see it. They go by its shape, so that none has to import the class.
import { describe } from "../_internal/arguments.ts";

/** A place in a text. Both count from 1; a column counts UTF-16 units, as editors do. */
export interface TextPosition {
  /** The line. */
  readonly line: number;
  /** The column. */
  readonly column: number;
}

/** What a parser needs of a `Scanner`. It reads the window and leaves it as it is. */
export interface TextWindow {
  /** The line and column where the window starts. */
  position(): TextPosition;
  /** The text in the window. */
  toString(): string;
}

export function isWindow(input: unknown): input is TextWindow {
  return typeof (input as Partial<TextWindow> | undefined)?.position === "function";
}

/** The text of an argument that must be a string or a window. */
export function textOf(action: string, name: string, value: unknown): string {
  if (typeof value === "string") return value;
  if (isWindow(value)) return value.toString();
  throw new TypeError(`Cannot ${action}: ${name} must be a string, received ${describe(value)}`);
}
