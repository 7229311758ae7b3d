// Any value as text for people. It stops reading at the limit, so a huge input costs little.

const MAX_DEPTH = 20;
const MAX_CAUSES = 10;

/** One error of a chain. `childId` is set on a `ChildFailedError`. */
export interface ErrorView {
  title: string;
  stack?: string;
  childId?: string;
}

/** At most `limit` characters, and then an ellipsis. With `indent`, each item has its own line. */
export function preview(
  value: unknown,
  limit: number,
  indent: string = "",
): string {
  let text = "";
  try {
    for (const piece of piecesOf(value, { limit, indent }, [])) {
      if ((text += piece).length > limit) break;
    }
  } catch {
    text += "[unreadable]";
  }
  return cut(text, limit);
}

/** An error and its causes, from the outermost in. */
export function errorChain(error: unknown, limit: number): ErrorView[] {
  const chain: ErrorView[] = [];
  for (let link = error; chain.length < MAX_CAUSES;) {
    const { name, message, stack, cause, childId } = Object(link) as Record<
      string,
      unknown
    >;
    if (typeof name !== "string" || typeof message !== "string") {
      return [...chain, { title: preview(link, limit) }];
    }
    // The first lines of a stack repeat the title.
    const frames = typeof stack === "string"
      ? stack.slice(Math.max(stack.indexOf("\n    at "), 0))
      : "";
    chain.push({
      title: cut(`${name}: ${message}`, limit),
      stack: cut(frames.replace(/^ {4}/gm, "").trim(), limit) || undefined,
      childId: typeof childId === "string" ? cut(childId, limit) : undefined,
    });
    if (cause === undefined) break;
    link = cause;
  }
  return chain;
}

function cut(text: string, limit: number): string {
  return text.length > limit ? `${text.slice(0, limit)}…` : text;
}

function* piecesOf(
  value: unknown,
  style: { limit: number; indent: string },
  above: unknown[],
): Generator<string> {
  const atom = atomOf(value, style.limit);
  if (atom !== undefined) return yield atom;
  if (above.includes(value)) return yield "[circular]";
  if (above.length >= MAX_DEPTH) return yield "…";
  const object = value as Record<string, unknown> & Iterable<unknown>;
  const name: unknown = Object.getPrototypeOf(object)?.constructor?.name ??
    "Object";
  // Reading an iterator would use it up.
  const isList = typeof object[Symbol.iterator] === "function" &&
    !("next" in object);
  // Bytes stay on one line.
  const indent = ArrayBuffer.isView(object) ? "" : style.indent;
  const inner = [...above, value];
  yield `${name === "Object" || name === "Array" ? "" : `${name} `}${isList ? "[" : "{"}`;
  let isEmpty = true;
  for (const item of isList ? object : Object.keys(object)) {
    yield (isEmpty ? "" : ",") +
      (indent ? `\n${indent.repeat(inner.length)}` : isEmpty ? "" : " ");
    isEmpty = false;
    if (!isList) yield `${nameOf(item as string, style.limit)}: `;
    yield* piecesOf(isList ? item : object[item as string], style, inner);
  }
  if (indent && !isEmpty) yield `\n${indent.repeat(above.length)}`;
  yield isList ? "]" : "}";
}

function nameOf(key: string, limit: number): string {
  return /^[\w$]+$/.test(key) ? key : atomOf(key, limit)!;
}

/** The text of a value that has no items, or `undefined` for one that has. */
function atomOf(value: unknown, limit: number): string | undefined {
  if (typeof value === "string") return JSON.stringify(value.slice(0, limit));
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "[function]";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Date) return value.toJSON() ?? "Invalid Date";
  if (value instanceof ArrayBuffer) {
    return `ArrayBuffer (${value.byteLength} bytes)`;
  }
  if (
    value instanceof Error || value instanceof RegExp || value instanceof URL
  ) return `${value}`;
}
