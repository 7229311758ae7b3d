import { describe } from "./arguments.ts";
import { INSPECT, type InspectHook } from "./inspect.ts";
import { builtin } from "./runtime.ts";

/** Deeper than this is abbreviated, well before any runtime's stack runs out. */
export const DEPTH = 200;

const WHOLE = {
  depth: DEPTH,
  maxArrayLength: Infinity,
  maxStringLength: Infinity,
  breakLength: Infinity,
  compact: true,
};

/** A string as it is, and any other value in full. It never throws. */
export function show(value: unknown): string {
  try {
    return showOrThrow(value);
  } catch {
    // A hook of the value's own has thrown.
    return describe(value);
  }
}

/** Like {@linkcode show}, but what a hook of the value's own throws is passed on. */
export function showOrThrow(value: unknown): string {
  if (typeof value === "string") return value;
  const util = builtin<{ inspect(value: unknown, options: object): string }>("node:util");
  return util === undefined ? showPortable(value) : util.inspect(value, WHOLE);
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
  const picture = (value as { [INSPECT]?: InspectHook })[INSPECT]?.picture?.(value);
  if (typeof picture === "string") return picture;
  const path = [...open, value];
  if (picture !== undefined) return showPortable(picture, path);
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
