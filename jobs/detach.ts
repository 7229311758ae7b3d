/**
 * Lets work go on unawaited, without losing its failure.
 *
 * @module
 */
import { checkFunction, describe, isThenable } from "../_internal/arguments.ts";
import { callGuarded } from "./_timers/guarded.ts";

/**
 * Lets work go on with nobody awaiting it. Its failure goes to `onError`, which by default logs it,
 * and is no unhandled rejection. A function is called at once, and its throw is treated alike.
 *
 * @example
 * ```ts
 * import { detach } from "@bobbin/kit/jobs/detach";
 * import { assertEquals } from "@std/assert";
 *
 * const reported = await new Promise((report) => detach(Promise.reject("offline"), report));
 * assertEquals(reported, "offline");
 * ```
 */
export function detach(
  work: PromiseLike<unknown> | (() => unknown),
  onError: (error: unknown) => void = console.error,
): void {
  if (typeof work !== "function" && !isThenable(work)) {
    throw new TypeError(
      `Cannot detach: expected a promise or a function, received ${describe(work)}`,
    );
  }
  checkFunction("detach", "onError", onError);
  const body = typeof work === "function" ? work : () => work;
  callGuarded(body, (failed, error) => failed && onError(error));
}
