/**
 * The error that a failed check throws.
 *
 * @module
 */
import type { StackFrame } from "../_internal/stack.ts";

/** The function whose condition failed. */
export type CheckKind =
  | "check"
  | "verify"
  | "ensure"
  | "debugAssert"
  | "debugWarnIf"
  | "dumpIf"
  | "panic";

/** What a check says. A function is called only when the check fails. */
export type CheckMessage = string | (() => string);

/** What a {@linkcode CheckError} is made from. */
export interface CheckErrorOptions extends ErrorOptions {
  /** Default: `"check"`. */
  kind?: CheckKind;
  /** Where the check is. */
  location?: StackFrame | undefined;
}

/**
 * A failed check. Its stack begins at the check.
 *
 * @example
 * ```ts
 * import { check, CheckError } from "@bobbin/kit/reflect";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const error = assertThrows(() => { check(false, "No price"); }, CheckError, "No price");
 * assertEquals(error.location?.file, import.meta.url);
 * ```
 */
export class CheckError extends Error {
  /** Always `"CheckError"`. */
  override name = "CheckError";
  /** Which function failed. */
  readonly kind: CheckKind;
  /** Where it was called, if the engine says. */
  readonly location: StackFrame | undefined;

  /** Creates the error. */
  constructor(message?: string, options: CheckErrorOptions = {}) {
    super(message, options);
    this.kind = options.kind ?? "check";
    this.location = options.location;
  }
}
