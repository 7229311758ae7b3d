import { describe, isThenable } from "../_internal/arguments.ts";

/**
 * Throws unless `options` is an object or absent. A bare number, signal or time would be ignored.
 */
export function checkOptions(action: string, options: unknown): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null) {
    throw new TypeError(
      `Cannot ${action}: options must be an object, received ${describe(options)}`,
    );
  }
  if ("throwIfAborted" in options || "onStop" in options) {
    throw new TypeError(
      `Cannot ${action}: options must be an object such as { signal }, received a signal`,
    );
  }
  if ("toISOString" in options) {
    throw new TypeError(`Cannot ${action}: options must name what they give, received a bare time`);
  }
}

/** Asks a predicate. A promise would count as true, whatever it resolves to. */
export function holds(action: string, predicate: () => boolean): boolean {
  const answer = predicate();
  if (!isThenable(answer)) return answer;
  throw new TypeError(`Cannot ${action}: predicate must answer at once, received a promise`);
}
