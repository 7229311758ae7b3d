import type { SharedObject } from "../_internal/shared.ts";
import { Mutex } from "../sync/mutex.ts";
import { ResetEvent } from "../sync/reset_event.ts";
import { StopSource, StopToken } from "../sync/stop_token.ts";

/**
 * Every shared class, by its handle's `kind`. The classes cannot register themselves: a task file that
 * imports only the type of one would never load it.
 */
const KINDS: Record<string, { from(handle: never): unknown }> = {
  Mutex,
  ResetEvent,
  StopSource,
  StopToken,
};

/** The working object for a handle that came from another thread. */
export function revive(handle: { kind: string }): SharedObject {
  if (!Object.hasOwn(KINDS, handle.kind)) {
    throw new TypeError(`Cannot receive shared object: its kind, ${handle.kind}, is unknown`);
  }
  return KINDS[handle.kind]!.from(handle as never) as SharedObject;
}
