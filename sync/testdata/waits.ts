// Every kind of wait, each on an object that will not let it through.

import * as sync from "../mod.ts";

const held = (lock, take) => (lock[take](), lock);

/** `make` runs on the test's thread. `first` makes the argument that goes before the options. */
export const WAITS = {
  "Mutex": { make: () => held(new sync.Mutex(), "tryLock"), method: "lock" },
  "Spinlock": { make: () => held(new sync.Spinlock(), "tryLock"), method: "lock" },
  "RecursiveMutex": {
    make: () => held(new sync.RecursiveMutex(), "tryLock"),
    method: "lock",
    blockingOnly: true,
  },
  "RwLock.read": { make: () => held(new sync.RwLock(), "tryWrite"), method: "read" },
  "RwLock.write": { make: () => held(new sync.RwLock(), "tryRead"), method: "write" },
  "Semaphore": { make: () => new sync.Semaphore(0), method: "acquire" },
  "Barrier": { make: () => new sync.Barrier(1e6), method: "wait" },
  "WaitGroup": { make: () => new sync.WaitGroup(1), method: "wait" },
  "ResetEvent": { make: () => new sync.ResetEvent(), method: "wait" },
  "Condvar": {
    make: () => new sync.Condvar(),
    method: "wait",
    first: () => new sync.Mutex().tryLock(),
  },
  "Once": { make: () => busy(new sync.Once(), "run"), method: "run", first: () => () => {} },
  "SharedLazy": {
    make: () => busy(new sync.SharedLazy(), "get"),
    method: "get",
    first: () => () => {},
  },
};

function busy(object, method) {
  object[method](() => new Promise(() => {}));
  return object;
}

/** `form` is "" or "Sync". */
export function waitOn(name, object, form, options) {
  const { method, first } = WAITS[name];
  return object[method + form](...first ? [first()] : [], options);
}
