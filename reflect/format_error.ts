/**
 * Formats anything thrown, with its causes, as readable text.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { errorFrames, formatFrame } from "../_internal/stack.ts";
import { plainText } from "./_plain_text.ts";
import { typeName } from "./type_name.ts";

/** What {@linkcode formatError} shows. */
export interface FormatErrorOptions {
  /** Whether each error is followed by its stack. Default: `false`. */
  stack?: boolean;
}

const MAX_ERRORS = 100;

/** What `read` returns, or `undefined` if a getter or a proxy throws. */
function safely<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const field = (error: unknown, key: string): unknown => safely(() => Object(error)[key]);

function headline(error: unknown): string {
  if (typeof error === "string") return error;
  if (Object(error) !== error) return describe(error);
  const [name, message, code] = ["name", "message", "code"].map((key) => field(error, key));
  if (typeof message !== "string") {
    return `${typeName(error)} ${safely(() => JSON.stringify(error))?.slice(0, 200) ?? ""}`.trim();
  }
  // A subclass that sets no name inherits "Error".
  const named = typeof name === "string" && name !== "" && name !== "Error";
  const title = named ? name : typeName(error).replace(/^Object$/, "Error");
  const tag = typeof code === "string" && !message.includes(code) ? ` [${code}]` : "";
  return message === "" ? title + tag : `${title}${tag}: ${message}`;
}

/** The errors that an `AggregateError` or a `SuppressedError` holds, with their labels. */
function members(error: unknown): [string, unknown][] {
  if (field(error, "name") === "SuppressedError") {
    return [["Error: ", field(error, "error")], ["Suppressed: ", field(error, "suppressed")]];
  }
  const errors = field(error, "errors");
  return safely(() =>
    Array.isArray(errors)
      ? Array.from(
        errors.slice(0, MAX_ERRORS),
        (each, i): [string, unknown] => [`[${i + 1}] `, each],
      )
      : []
  ) ?? [];
}

/**
 * Anything thrown, with its whole chain of causes and the members of aggregate errors, as readable
 * text. It never throws, survives cycles, and stops after 100 errors with a line that says so.
 * Control characters are escaped, and further lines of a message start with `|`.
 *
 * @example
 * ```ts
 * import { formatError } from "@bobbin/kit/reflect/format-error";
 * import { assertEquals } from "@std/assert";
 *
 * const error = new Error("Job failed", { cause: new RangeError("Disk is full") });
 * assertEquals(formatError(error), "Error: Job failed\nCaused by: RangeError: Disk is full");
 * ```
 */
export function formatError(error: unknown, { stack = false }: FormatErrorOptions = {}): string {
  const lines: string[] = [];
  const seen = new Set<unknown>();
  let count = 0;

  function write(error: unknown, label: string, indent: string): void {
    if (++count > MAX_ERRORS) return;
    const repeated = Object(error) === error && seen.has(error);
    const text = plainText(headline(error)).replaceAll("\n", `\n${indent}`);
    lines.push(`${indent}${label}${text}${repeated ? " (shown above)" : ""}`);
    if (repeated) return;
    seen.add(error);
    for (const frame of stack && safely(() => errorFrames(error)) || []) {
      lines.push(`${indent}    at ${plainText(formatFrame(frame))}`);
    }
    for (const [label, member] of members(error)) write(member, label, `${indent}  `);
    const cause = field(error, "cause");
    if (cause !== undefined) write(cause, "Caused by: ", indent);
  }

  write(error, "", "");
  if (count > MAX_ERRORS) lines.push(`(more than ${MAX_ERRORS} errors: the rest are left out)`);
  return lines.join("\n");
}
