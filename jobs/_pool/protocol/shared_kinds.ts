import type { SharedObject } from "../../../_internal/shared.ts";
import { Channel } from "../../../queue/channel.ts";
import { SharedDelayQueue } from "../../../queue/shared_delay_queue.ts";
import { SharedPriorityQueue } from "../../../queue/shared_priority_queue.ts";
import { SharedQueue } from "../../../queue/shared_queue.ts";
import { Barrier } from "../../../sync/barrier.ts";
import { Condvar } from "../../../sync/condvar.ts";
import { Mutex } from "../../../sync/mutex.ts";
import { Once } from "../../../sync/once.ts";
import { RecursiveMutex } from "../../../sync/recursive_mutex.ts";
import { ResetEvent } from "../../../sync/reset_event.ts";
import { RwLock } from "../../../sync/rw_lock.ts";
import { Semaphore } from "../../../sync/semaphore.ts";
import { SharedLazy } from "../../../sync/shared_lazy.ts";
import { Spinlock } from "../../../sync/spinlock.ts";
import { StopSource, StopToken } from "../../../sync/stop_token.ts";
import { WaitGroup } from "../../../sync/wait_group.ts";

/**
 * Every shared class, by its handle's `kind`. The classes cannot register themselves: a task file
 * that imports only the type of one would never load it.
 */
const KINDS: Record<string, { from(handle: never): unknown }> = {
  Barrier,
  Channel,
  Condvar,
  Mutex,
  Once,
  RecursiveMutex,
  ResetEvent,
  RwLock,
  Semaphore,
  SharedDelayQueue,
  SharedLazy,
  SharedPriorityQueue,
  SharedQueue,
  Spinlock,
  StopSource,
  StopToken,
  WaitGroup,
};

/** The working object for a handle that came from another thread. */
export function revive(handle: { kind: string }): SharedObject {
  if (!Object.hasOwn(KINDS, handle.kind)) {
    throw new TypeError(`Cannot receive shared object: its kind, ${handle.kind}, is unknown`);
  }
  return KINDS[handle.kind]!.from(handle as never) as SharedObject;
}
