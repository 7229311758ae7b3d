// JavaScriptCore (Bun, Safari) has proper tail calls: a function that ends in `return f()` has left
// the stack by the time `f` runs. Code that counts frames must not reach this file by such a call.

/** One call in a stack trace. */
export interface StackFrame {
  /** The function as the engine names it (`Cart.add` or `add`), or `""` if it has no name. */
  readonly name: string;
  /** The URL or path of the source file, or `""` for the engine's own code. */
  readonly file: string;
  /** The line, from 1, or 0 if unknown. */
  readonly line: number;
  /** The column, from 1, or 0 if unknown. */
  readonly column: number;
}

const V8_LINE = /^\s+at (?:async )?(.+)$/;
/** Safari and Firefox write `name@file:line:column`. */
const AT_SIGN_LINE = /^(?:async\*)?([^@]*)@(.+:\d+:\d+|\[native code\])$/;
const POSITION = /:(\d+)(?::(\d+))?$/;
const NAMELESS = ["<anonymous>", "Object.<anonymous>", "global code", "module code"];

function frameAt(name: string, place: string): StackFrame {
  if (NAMELESS.includes(name)) name = "";
  // Evaluated code has no file, so it is given the place of the outermost `eval`.
  if (place.startsWith("eval at ")) {
    place = place.replace(/^(?:eval at [^(]*\()+/, "").replace(/\)+, [^,]*$/, "");
  }
  const position = POSITION.exec(place);
  const file = position ? place.slice(0, position.index) : "";
  if (!position || file === "native") return { name, file: "", line: 0, column: 0 };
  return { name, file, line: Number(position[1]), column: Number(position[2] ?? 0) };
}

function parseLine(line: string): StackFrame | undefined {
  const call = V8_LINE.exec(line)?.[1];
  if (call === undefined) {
    const parts = AT_SIGN_LINE.exec(line);
    return parts ? frameAt(parts[1]!, parts[2]!) : undefined;
  }
  // The first bracket, since a path may hold more: C:\Program Files (x86).
  const open = call.endsWith(")") ? call.indexOf(" (") : -1;
  return open < 0 ? frameAt("", call) : frameAt(call.slice(0, open), call.slice(open + 2, -1));
}

/** The frames in the text of a stack, in any engine's format. Other lines are passed over. */
export function parseStack(text: string): StackFrame[] {
  return text.split(/\r?\n/).flatMap((line) => parseLine(line) ?? []);
}

/** The frames of an error's stack. Lines of its message that look like frames are left out. */
export function errorFrames(error: unknown): StackFrame[] {
  const { stack, message } = Object(error) as Partial<Error>;
  if (typeof stack !== "string") return [];
  const at = typeof message === "string" && message !== "" ? stack.indexOf(message) : -1;
  // Only a header holds the message, and a header ends at the end of a line.
  const end = at + (message?.length ?? 0);
  const inHeader = at >= 0 && stack[end] === "\n" && (at === 0 || stack.startsWith(": ", at - 2));
  return parseStack(inHeader ? stack.slice(end) : stack);
}

/**
 * Up to `depth` frames of the present stack. With a `skip` of 0 the first is the function that
 * called this one; with 1, that function's caller.
 */
export function captureFrames(skip: number, depth: number): StackFrame[] {
  const limit = Reflect.get(Error, "stackTraceLimit");
  // Reflect.set, because a hardened realm has frozen Error.
  if (limit !== undefined) Reflect.set(Error, "stackTraceLimit", 1 + skip + depth);
  const error = new Error();
  if (limit !== undefined) Reflect.set(Error, "stackTraceLimit", limit);
  const { stack } = error;
  return typeof stack === "string" ? parseStack(stack).slice(1 + skip, 1 + skip + depth) : [];
}

/** Where the function that calls this one was called from, or `skip` calls further out. */
export function callerFrame(skip: number = 0): StackFrame | undefined {
  return captureFrames(skip + 2, 1)[0];
}

/** A frame as `name (file:line:column)`, which terminals and editors make a link of. */
export function formatFrame({ name, file, line, column }: StackFrame): string {
  const place = file === "" ? "native" : `${file}:${line}${column > 0 ? `:${column}` : ""}`;
  return name === "" ? place : `${name} (${place})`;
}

/** What an error's `stack` holds on V8, if it recorded `frames`. */
export function stackText({ name, message }: Error, frames: StackFrame[]): string {
  return [`${name}: ${message}`, ...frames.map(formatFrame)].join("\n    at ");
}
