import { isThenable } from "../../_internal/arguments.ts";
import { throwLater } from "../../_internal/runtime.ts";

/**
 * Calls a user's function, plain or async, and then `ended`, exactly once: at once if it gave no
 * promise. What `ended` throws is reported as uncaught, and does not reach the caller.
 */
export function callGuarded(
  body: () => unknown,
  ended: (failed: boolean, error?: unknown) => void,
): void {
  const end = (failed: boolean, error?: unknown) => {
    try {
      ended(failed, error);
    } catch (thrown) {
      throwLater(thrown);
    }
  };
  let output: unknown;
  try {
    output = body();
  } catch (error) {
    return end(true, error);
  }
  if (!isThenable(output)) return end(false);
  Promise.resolve(output).then(() => end(false), (error) => end(true, error));
}

/** Whether `error` only says that the work was stopped through `signal`, as was asked. */
export function isAbortOf(signal: AbortSignal, error: unknown): boolean {
  return signal.aborted && (error === signal.reason || (error as Error)?.name === "AbortError");
}
