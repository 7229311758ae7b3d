/**
 * Catches errors of one kind and passes the others on.
 *
 * @module
 */
import { checkFunction } from "../_internal/arguments.ts";

/**
 * A handler for `catch` that takes errors of one class and passes all others on. A string selects
 * by `name`, which is how `TimeoutError` and `AbortError` are told apart.
 *
 * @example
 * ```ts
 * import { recover } from "@bobbin/kit/jobs/recover";
 * import { assertEquals } from "@std/assert";
 *
 * const settings = await Promise.resolve("{ broken")
 *   .then(JSON.parse)
 *   .catch(recover("TimeoutError", () => ({ offline: true })))
 *   .catch(recover(SyntaxError, () => ({})));
 * assertEquals(settings, {});
 * ```
 */
export function recover<Result, Caught = Error>(
  kind: (abstract new (...args: never) => Caught) | string,
  handler: (error: Caught) => Result,
): (error: unknown) => Result {
  if (typeof kind !== "string") checkFunction("recover", "the error class", kind);
  checkFunction("recover", "handler", handler);
  return (error) => {
    const caught = typeof kind === "string"
      ? (error as Error)?.name === kind
      : error instanceof kind;
    if (caught) return handler(error as Caught);
    throw error;
  };
}
