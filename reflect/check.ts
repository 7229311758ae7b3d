/**
 * Checks conditions while a program runs, always or only in debug mode.
 *
 * @module
 */
// No function here ends in a call of `failureOf`: on JavaScriptCore a tail call would take its
// frame off the stack, and the location would be one caller too far out.
import { checkFunction, describe } from "../_internal/arguments.ts";
import { builtin, runtime } from "../_internal/runtime.ts";
import { formatFrame } from "../_internal/stack.ts";
import { platformInfo } from "../io/platform.ts";
import type { Process } from "./_dump_file.ts";
import { breakOrDumpOnce, failureOf } from "./_failure.ts";
import { plainText } from "./_plain_text.ts";
import type { CheckError, CheckMessage } from "./check_error.ts";

/** Is told of each failed check, before the check goes on to throw, return or exit. */
export type FailureHandler = (error: CheckError) => void;

let handler: FailureHandler | undefined;
let handling = false;
let debugMode: boolean | undefined;

/** A Node 20 worker hands its output to its parent line by line, and drops the rest on exit. */
function printBeforeExit(line: string): void {
  const threads = runtime() === "node" && builtin<{ isMainThread: boolean }>("node:worker_threads");
  if (!threads || threads.isMainThread) return console.error("%s", line);
  try {
    builtin<{ writeSync(fd: number, text: string): number }>("node:fs")!.writeSync(2, `${line}\n`);
  } catch {
    console.error("%s", line);
  }
}

/** Tells the handler. Without one, a failure that is `silent` otherwise is printed. */
function report(error: CheckError, silent: boolean): CheckError {
  // A check that fails inside the handler must not call it again.
  if (handler && !handling) {
    handling = true;
    try {
      handler(error);
    } finally {
      handling = false;
    }
  } else if (silent) {
    const place = error.location ? ` at ${formatFrame(error.location)}` : "";
    const line = plainText(`${error.kind}${place}: ${error.message}`);
    if (error.kind === "panic") printBeforeExit(line);
    else console.error("%s", line);
  }
  return error;
}

/**
 * Throws a `CheckError` unless `condition` is truthy, and narrows types as an `if` would.
 *
 * @example
 * ```ts
 * import { check } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const price = new Map([["tea", 3]]).get("tea");
 * check(price !== undefined, () => "No price for tea");
 * assertEquals(price.toFixed(2), "3.00");
 * ```
 */
export function check(condition: unknown, message?: CheckMessage): asserts condition {
  if (!condition) throw report(failureOf("check", message), false);
}

/**
 * Like {@linkcode check}, for what should be impossible: the first failure at each place also stops
 * in the debugger or, without one, writes a dump.
 *
 * @example
 * ```ts
 * import { verify } from "@bobbin/kit/reflect";
 *
 * const sorted = [3, 1, 2].toSorted();
 * verify(sorted[0] <= sorted[1], () => `Not in order: ${sorted}`);
 * ```
 */
export function verify(condition: unknown, message?: CheckMessage): asserts condition {
  if (condition) return;
  const error = failureOf("verify", message);
  breakOrDumpOnce(error);
  throw report(error, false);
}

/**
 * Reports a failure and goes on. Answers whether `condition` is truthy.
 *
 * @example
 * ```ts
 * import { ensure } from "@bobbin/kit/reflect";
 *
 * const stock = 4;
 * if (ensure(stock > 0, "Nothing to ship")) console.log("Shipping");
 * ```
 */
export function ensure(condition: unknown, message?: CheckMessage): boolean {
  if (!condition) report(failureOf("ensure", message), true);
  return Boolean(condition);
}

const evaluate = (condition: unknown) => typeof condition === "function" ? condition() : condition;

/**
 * Like {@linkcode verify} in debug mode, and nothing otherwise. A costly condition can be a
 * function, which is called in debug mode only.
 *
 * @example
 * ```ts
 * import { debugAssert } from "@bobbin/kit/reflect";
 *
 * const ids = [1, 2, 3];
 * debugAssert(() => new Set(ids).size === ids.length, "An id comes twice");
 * ```
 */
export function debugAssert(condition: unknown, message?: CheckMessage): void {
  if (!isDebugMode() || evaluate(condition)) return;
  const error = failureOf("debugAssert", message);
  breakOrDumpOnce(error);
  throw report(error, false);
}

/**
 * In debug mode, reports a warning if `condition` is truthy, and goes on. The condition can be a
 * function, which is called in debug mode only.
 *
 * @example
 * ```ts
 * import { debugWarnIf } from "@bobbin/kit/reflect";
 *
 * const batch = [1, 2, 3];
 * debugWarnIf(batch.length > 1000, "A batch this large is slow");
 * ```
 */
export function debugWarnIf(condition: unknown, message?: CheckMessage): void {
  if (isDebugMode() && evaluate(condition)) report(failureOf("debugWarnIf", message), true);
}

/**
 * Stops in the debugger or writes a dump, reports the failure, and exits with code 1. No `catch` or
 * `finally` runs. In a worker it ends that thread, and in a browser it throws a `CheckError`.
 *
 * @example
 * ```ts
 * import { panic } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const port = new Map([["http", 80]]).get("http") ?? panic("The port table is damaged");
 * assertEquals(port, 80);
 * ```
 */
export function panic(message: CheckMessage): never {
  const error = failureOf("panic", message);
  breakOrDumpOnce(error);
  report(error, true);
  builtin<Process>("node:process")?.exit(1);
  throw error;
}

/**
 * Stops in the debugger, if one is attached and `condition` is truthy or left out.
 *
 * @example
 * ```ts
 * import { debugBreak } from "@bobbin/kit/reflect";
 *
 * for (const id of [1, 2, 3]) debugBreak(id === 1000);
 * ```
 */
export function debugBreak(condition?: unknown): void {
  // deno-lint-ignore no-debugger
  if (arguments.length === 0 || condition) debugger;
}

/**
 * Sets the function that is told of every failed check on this thread, in place of printing, and
 * returns the one before. `undefined` restores printing. If the handler throws, the check throws
 * that, even `ensure` and `panic`.
 *
 * @example
 * ```ts
 * import { ensure, setFailureHandler } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const seen: string[] = [];
 * const before = setFailureHandler((error) => seen.push(error.message));
 * ensure(false, "Out of paper");
 * setFailureHandler(before);
 * assertEquals(seen, ["Out of paper"]);
 * ```
 */
export function setFailureHandler(next: FailureHandler | undefined): FailureHandler | undefined {
  if (next !== undefined) checkFunction("set failure handler", "handler", next);
  const before = handler;
  handler = next;
  return before;
}

/**
 * Whether the debug-only checks run on this thread. Until it is set, that is
 * `platformInfo().debug`.
 *
 * @example
 * ```ts
 * import { isDebugMode } from "@bobbin/kit/reflect";
 *
 * if (isDebugMode()) console.log("Checking every index");
 * ```
 */
export function isDebugMode(): boolean {
  return debugMode ??= platformInfo().debug;
}

/**
 * Turns the debug-only checks on or off for this thread.
 *
 * @example
 * ```ts
 * import { isDebugMode, setDebugMode } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * setDebugMode(true);
 * assert(isDebugMode());
 * ```
 */
export function setDebugMode(on: boolean): void {
  if (typeof on !== "boolean") {
    throw new TypeError(`Cannot set debug mode: expected a boolean, received ${describe(on)}`);
  }
  debugMode = on;
}
