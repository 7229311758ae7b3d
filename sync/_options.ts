import { describe } from "../_internal/arguments.ts";

/** Throws unless `options` is an object or absent. A bare number or flag would be ignored. */
export function checkOptions(action: string, options: unknown): void {
  if (options === undefined || (typeof options === "object" && options !== null)) return;
  throw new TypeError(`Cannot ${action}: options must be an object, received ${describe(options)}`);
}
