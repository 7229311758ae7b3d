import { assertEquals } from "@std/assert";
import { Barrier } from "../../../sync/barrier.ts";
import { Condvar } from "../../../sync/condvar.ts";
import { Mutex } from "../../../sync/mutex.ts";
import { ResetEvent } from "../../../sync/reset_event.ts";
import { RwLock } from "../../../sync/rw_lock.ts";
import { Semaphore } from "../../../sync/semaphore.ts";
import { inTime, newWords } from "./common.ts";

const WRITERS = 0;
const READERS = 1;

function use(guard, inside, role = WRITERS) {
  inside[role]++;
  // A step, so that another thread may come in meanwhile.
  Atomics.load(inside, 0);
  if (inside[WRITERS] > 0 && inside[WRITERS] + inside[READERS] > 1) throw new Error("two holders");
  inside[role]--;
  guard.unlock();
}

const locked = (Lock) => () => ({ lock: new Lock().handle, inside: newWords() });
const lockSync = ({ lock, inside }) => use(Mutex.from(lock).lockSync(), inside);

const conditions = () => ({
  lock: new Mutex().handle,
  changed: new Condvar().handle,
  items: newWords(),
});

function produce({ lock, changed, items }) {
  const guard = Mutex.from(lock).lockSync();
  items[0]++;
  guard.unlock();
  Condvar.from(changed).notifyOne();
}

function consume({ lock, changed, items }, timeout?) {
  const guard = Mutex.from(lock).lockSync();
  const predicate = () => items[0] > 0;
  const got = inTime(() => Condvar.from(changed).waitSync(guard, { predicate, timeout }));
  if (got) items[0]--;
  guard.unlock();
  return got;
}

function borrow(permit, permits, inside) {
  inside[0] += permits;
  Atomics.load(inside, 0);
  if (inside[0] > 2) throw new Error("too many permits");
  inside[0] -= permits;
  permit.release();
}

/** Two rounds. In each, it checks that the other party has come as far, and counts the leader. */
const meet = (me, arrive) => async ({ barrier, arrivals, leaders }) => {
  for (const round of [0, 1]) {
    arrivals[me]++;
    if (await arrive(Barrier.from(barrier))) leaders[round]++;
    if (arrivals[1 - me] <= round) throw new Error("passed alone");
  }
};

function arriveTwice(barrier) {
  let leader;
  return inTime(() => leader = barrier.waitSync({ timeout: 50 })) ? leader : barrier.waitSync();
}

export const scenarios = {
  "mutex": {
    setup: locked(Mutex),
    threads: [
      (shared) => (lockSync(shared), lockSync(shared)),
      lockSync,
      async ({ lock, inside }) => use(await Mutex.from(lock).lock(), inside),
    ],
  },
  "mutex with a timeout": {
    setup: locked(Mutex),
    impatient: [1],
    threads: [
      lockSync,
      ({ lock, inside }) => inTime(() => use(Mutex.from(lock).lockSync({ timeout: 50 }), inside)),
      lockSync,
    ],
  },
  "read-write lock": {
    setup: locked(RwLock),
    threads: [
      ({ lock, inside }) => use(RwLock.from(lock).readSync(), inside, READERS),
      ({ lock, inside }) => use(RwLock.from(lock).writeSync(), inside),
      async ({ lock, inside }) => use(await RwLock.from(lock).read(), inside, READERS),
    ],
  },
  "read-write lock whose writer gives up": {
    setup: locked(RwLock),
    impatient: [1],
    threads: [
      ({ lock, inside }) => use(RwLock.from(lock).readSync(), inside, READERS),
      ({ lock, inside }) => inTime(() => use(RwLock.from(lock).writeSync({ timeout: 50 }), inside)),
      ({ lock, inside }) => use(RwLock.from(lock).writeSync(), inside),
    ],
  },
  "condition variable": {
    setup: conditions,
    threads: [consume, consume, (shared) => (produce(shared), produce(shared))],
    verify: ({ items }) => assertEquals(items[0], 0),
  },
  "condition variable with a timeout": {
    setup: conditions,
    impatient: [0],
    // One that gives up must not take the only notification with it.
    threads: [(shared) => consume(shared, 50) && produce(shared), consume, produce],
    verify: ({ items }) => assertEquals(items[0], 0),
  },
  "automatic event": {
    setup: () => ({ event: new ResetEvent().handle, passed: newWords() }),
    daemons: [0, 1],
    threads: [
      ({ event, passed }) => (ResetEvent.from(event).waitSync(), passed[0]++),
      ({ event, passed }) => ResetEvent.from(event).wait().then(() => passed[0]++),
      ({ event }) => ResetEvent.from(event).set(),
    ],
    verify: ({ passed }) => assertEquals(passed[0], 1),
  },
  "automatic event with a timeout": {
    setup: () => new ResetEvent().handle,
    impatient: [0],
    threads: [
      (handle) => {
        const event = ResetEvent.from(handle);
        if (inTime(() => event.waitSync({ timeout: 50 }))) event.set();
      },
      (handle) => ResetEvent.from(handle).wait(),
      (handle) => ResetEvent.from(handle).set(),
    ],
    verify: (handle) => assertEquals(ResetEvent.from(handle).isSet, false),
  },
  "manual event": {
    setup: () => new ResetEvent({ manual: true }).handle,
    threads: [
      (handle) => ResetEvent.from(handle).waitSync(),
      (handle) => ResetEvent.from(handle).wait(),
      (handle) => ResetEvent.from(handle).set(),
    ],
  },
  "semaphore whose large request gives up": {
    setup: () => ({ handle: new Semaphore(2).handle, inside: newWords() }),
    impatient: [1],
    threads: [
      ({ handle, inside }) => borrow(Semaphore.from(handle).acquireSync(), 1, inside),
      ({ handle, inside }) =>
        inTime(() => {
          borrow(Semaphore.from(handle).acquireSync({ permits: 2, timeout: 50 }), 2, inside);
        }),
      async ({ handle, inside }) =>
        borrow(await Semaphore.from(handle).acquire({ permits: 2 }), 2, inside),
    ],
    verify: ({ handle }) => assertEquals(Semaphore.from(handle).available, 2),
  },
  "barrier whose party gives up and returns": {
    setup: () => ({ barrier: new Barrier(2).handle, arrivals: newWords(), leaders: newWords(2) }),
    impatient: [0],
    threads: [meet(0, arriveTwice), meet(1, (barrier) => barrier.wait())],
    verify({ barrier, leaders }) {
      assertEquals([...leaders, Barrier.from(barrier).waiting], [1, 1, 0]);
    },
  },
};
