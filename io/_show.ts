import { describe } from "../_internal/arguments.ts";
import { builtin } from "../_internal/runtime.ts";

/** Deeper than this is abbreviated, well before any runtime's stack runs out. */
const DEPTH = 200;

const WHOLE = {
  depth: DEPTH,
  maxArrayLength: Infinity,
  maxStringLength: Infinity,
  breakLength: Infinity,
  compact: true,
};

/** A string as it is, and any other value in full. It never throws. */
export function show(value: unknown): string {
  if (typeof value === "string") return value;
  try {
    const util = builtin<{ inspect(value: unknown, options: object): string }>("node:util");
    return util === undefined ? showPortable(value) : util.inspect(value, WHOLE);
  } catch {
    // A hook of the value's own has thrown.
    return describe(value);
  }
}

/** What {@linkcode show} does in a browser. `open` holds the objects that enclose `value`. */
export function showPortable(value: unknown, open: object[] = []): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return `[Function: ${value.name}]`;
  if (typeof value !== "object" || value === null) return describe(value);
  if (open.includes(value)) return "[Circular]";
  if (open.length > DEPTH) return "[Object]";
  if (value instanceof Error) return `${value.name}: ${value.message}`;
  if (value instanceof Date) return value.toJSON() ?? "Invalid Date";
  if (value instanceof RegExp || value instanceof URL) return String(value);
  const path = [...open, value];
  const inner = (item: unknown) => showPortable(item, path);
  if (Array.isArray(value)) return `[ ${value.map(inner).join(", ")} ]`;
  const parts = value instanceof Map
    ? Array.from(value, ([key, item]) => `${inner(key)} => ${inner(item)}`)
    : value instanceof Set || ArrayBuffer.isView(value)
    ? Array.from(value as Iterable<unknown>, inner)
    : Object.entries(value).map(([key, item]) => `${key}: ${inner(item)}`);
  const name = Object.getPrototypeOf(value)?.constructor?.name ?? "Object";
  return `${name === "Object" ? "" : `${name} `}{ ${parts.join(", ")} }`;
}

/** Controls, line separators, and the marks that reorder text on the screen. */
const UNSAFE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/**
 * `text` on one line that a terminal only displays. The escapes are also valid in a JSON string.
 */
export function harmless(text: string): string {
  return text.replace(
    UNSAFE,
    (mark) => SHORT_ESCAPES[mark] ?? `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
