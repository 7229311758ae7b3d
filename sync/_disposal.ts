import { isThenable } from "../_internal/arguments.ts";
import { ASYNC_DISPOSE, DISPOSE } from "../_internal/dispose.ts";

/** What was thrown, boxed, since `undefined` can be thrown too. */
export interface Failure {
  readonly error: unknown;
}

/** Adds `error` to an earlier failure, as `using` does. Node 20 has no `SuppressedError`. */
export function suppress(earlier: Failure | undefined, error: unknown): Failure {
  if (earlier === undefined || Object.is(earlier.error, error)) return { error };
  const message = "A clean-up failed after an earlier error";
  const { SuppressedError } = globalThis as {
    SuppressedError?: new (error: unknown, suppressed: unknown, message: string) => Error;
  };
  const suppressed = earlier.error;
  return {
    error: SuppressedError
      ? new SuppressedError(error, suppressed, message)
      : Object.assign(new Error(message), { name: "SuppressedError", error, suppressed }),
  };
}

/** Returns `result`, unless it is a promise, which a form that awaits nothing would misread. */
export function plain<T>(action: string, result: T): T {
  if (!isThenable(result)) return result;
  throw new TypeError(
    `Cannot ${action}: the function returned a promise, use the form that awaits it`,
  );
}

/** A call of the dispose method of `value`, if it has one, preferring the kind asked for. */
export function disposerOf(value: unknown, async: boolean): (() => unknown) | undefined {
  const object = value as Partial<Disposable & AsyncDisposable> | null | undefined;
  // Where the symbols are missing, the user's own `[Symbol.dispose]` has the key "undefined".
  const now = object?.[DISPOSE] ?? object?.[Symbol.dispose];
  const later = object?.[ASYNC_DISPOSE] ?? object?.[Symbol.asyncDispose];
  const method = async ? later ?? now : now ?? later;
  return typeof method === "function" ? () => method.call(value) : undefined;
}
