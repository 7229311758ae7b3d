import { describe } from "../_internal/arguments.ts";

/** Throws unless `options` is an object, so that `new Queue(100)` is not a queue without a limit. */
export function checkObject(action: string, options: unknown): void {
  if (typeof options === "object" && options !== null) return;
  throw new TypeError(`Cannot ${action}: options must be an object, received ${describe(options)}`);
}
