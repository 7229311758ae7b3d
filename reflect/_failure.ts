import { builtin } from "../_internal/runtime.ts";
import { captureFrames, formatFrame, stackText } from "../_internal/stack.ts";
import { isGranted } from "../io/_host.ts";
import { leaveDump } from "./_dump_file.ts";
import { CheckError, type CheckKind, type CheckMessage } from "./check_error.ts";

/** The error for a check that failed in the function which called the caller of this one. */
export function failureOf(kind: CheckKind, message: CheckMessage | undefined): CheckError {
  const frames = captureFrames(2, 32);
  let text, options;
  try {
    const given = typeof message === "function" ? message() : message;
    text = given === undefined ? undefined : String(given);
  } catch (cause) {
    // A message that cannot be built must not hide the failure.
    options = { cause };
  }
  const error = new CheckError(text ?? "Check failed", { ...options, kind, location: frames[0] });
  error.stack = stackText(error, frames);
  return error;
}

/** Milliseconds. A `debugger` statement that took this long has stopped for someone. */
const PAUSE = 100;

/** No runtime says whether a debugger is attached, only whether it would let one attach. */
function mayHaveDebugger(): boolean {
  try {
    return isGranted({ name: "sys", kind: "inspector" }) &&
      builtin<{ url(): string | undefined }>("node:inspector")?.url() !== undefined;
  } catch {
    return false;
  }
}

const places = /* @__PURE__ */ new Set<string>();

/**
 * On the first failure at a place, stops in the debugger, or else writes a dump and gives its path.
 */
export function breakOrDumpOnce(error: CheckError): string | undefined {
  const place = error.location ? formatFrame({ ...error.location, name: "" }) : "";
  if (places.has(place)) return undefined;
  places.add(place);
  const start = performance.now();
  // deno-lint-ignore no-debugger
  debugger;
  if (performance.now() - start >= PAUSE && mayHaveDebugger()) return undefined;
  return leaveDump(`Failure of ${error.kind}`, error);
}
