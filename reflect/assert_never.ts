/**
 * Makes the compiler check that every case is handled.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";

/**
 * Marks the branch that is left when every case has been handled. It compiles only while that is
 * true, and throws a `TypeError` if a value reaches it all the same.
 *
 * @example
 * ```ts
 * import { assertNever } from "@bobbin/kit/reflect/assert-never";
 * import { assert } from "@std/assert";
 *
 * enum Light { Red, Green }
 * function mayGo(light: Light): boolean {
 *   switch (light) {
 *     case Light.Red: return false;
 *     case Light.Green: return true;
 *     default: assertNever(light);
 *   }
 * }
 * assert(mayGo(Light.Green));
 * ```
 */
export function assertNever(value: never): never {
  throw new TypeError(`Cannot handle value: no case covers ${describe(value)}`);
}
