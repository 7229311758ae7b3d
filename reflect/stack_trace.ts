/**
 * Reads stack traces as frames, and formats them.
 *
 * @module
 */
import { checkInteger, checkLimit, describe } from "../_internal/arguments.ts";
import {
  captureFrames,
  errorFrames,
  formatFrame,
  type StackFrame,
  stackText,
} from "../_internal/stack.ts";

export type { StackFrame };

/** Which frames of a stack to take. */
export interface StackTraceOptions {
  /** The most frames to take, or `Infinity`. Default: 32. */
  depth?: number;
  /** How many of the innermost frames to leave out. Default: 0. */
  skip?: number;
}

function bounds({ depth = 32, skip = 0 }: StackTraceOptions): [skip: number, depth: number] {
  return [
    checkInteger("take stack trace", "skip", skip, 0),
    checkLimit("take stack trace", "depth", depth, 0),
  ];
}

/**
 * The present stack, beginning with the caller. On JavaScriptCore (Bun, Safari), a function that
 * ends in `return f()` is not on the stack while `f` runs.
 *
 * @example
 * ```ts
 * import { stackTrace } from "@bobbin/kit/reflect/stack-trace";
 * import { assertEquals } from "@std/assert";
 *
 * function load() {
 *   const [here] = stackTrace({ depth: 1 });
 *   return here.name;
 * }
 * assertEquals(load(), "load");
 * ```
 */
export function stackTrace(options: StackTraceOptions = {}): StackFrame[] {
  const [skip, depth] = bounds(options);
  // Not a tail call, which would take this frame out of the count.
  return captureFrames(skip + 1, depth).slice();
}

/**
 * The frames that an error recorded when it was made. Anything without a stack has none. Most
 * runtimes record only ten, unless the error went through {@linkcode withStackTrace}.
 *
 * @example
 * ```ts
 * import { stackTraceOf } from "@bobbin/kit/reflect/stack-trace";
 * import { assertEquals } from "@std/assert";
 *
 * const load = () => new Error("No such file");
 * assertEquals(stackTraceOf(load())[0].name, "load");
 * ```
 */
export function stackTraceOf(error: unknown, options: StackTraceOptions = {}): StackFrame[] {
  const [skip, depth] = bounds(options);
  return errorFrames(error).slice(skip, skip + depth);
}

/**
 * Gives an error the present stack, beginning with the caller, and returns it. The stack is as deep
 * as `depth` says, where most runtimes record only ten frames.
 *
 * @example
 * ```ts
 * import { stackTraceOf, withStackTrace } from "@bobbin/kit/reflect/stack-trace";
 * import { assertEquals } from "@std/assert";
 *
 * const descend = (levels: number): Error[] =>
 *   levels > 0 ? [...descend(levels - 1)] : [withStackTrace(new Error("Too deep"), { depth: 50 })];
 * assertEquals(stackTraceOf(descend(60)[0], { depth: Infinity }).length, 50);
 * ```
 */
export function withStackTrace<E extends Error>(error: E, options: StackTraceOptions = {}): E {
  if (typeof error?.message !== "string") {
    throw new TypeError(`Cannot take stack trace: expected an error, received ${describe(error)}`);
  }
  const [skip, depth] = bounds(options);
  const value = stackText(error, captureFrames(skip + 1, depth));
  return Object.defineProperty(error, "stack", { value, writable: true, configurable: true });
}

/**
 * Frames as text, one a line, in the same form on every runtime.
 *
 * @example
 * ```ts
 * import { formatStackTrace } from "@bobbin/kit/reflect/stack-trace";
 * import { assertEquals } from "@std/assert";
 *
 * const frames = [{ name: "load", file: "app.ts", line: 3, column: 9 }];
 * assertEquals(formatStackTrace(frames), "    at load (app.ts:3:9)");
 * ```
 */
export function formatStackTrace(frames: readonly StackFrame[]): string {
  return frames.map((frame) => `    at ${formatFrame(frame)}`).join("\n");
}
