// Every shared class on real threads, with blocking, promises, timeouts and stops mixed.

import { assert, assertEquals } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Barrier } from "./barrier.ts";
import { Condvar } from "./condvar.ts";
import { Mutex } from "./mutex.ts";
import { Once } from "./once.ts";
import { RecursiveMutex } from "./recursive_mutex.ts";
import { ResetEvent } from "./reset_event.ts";
import { RwLock } from "./rw_lock.ts";
import { Semaphore } from "./semaphore.ts";
import { SharedLazy } from "./shared_lazy.ts";
import { sleepSync } from "./sleep.ts";
import { Spinlock } from "./spinlock.ts";
import { WaitGroup } from "./wait_group.ts";
import { cells, threads, until } from "./testdata/helpers.ts";

const THREADS = 4;

test("Shared objects keep their promises under contention", async (t) => {
  await using crew = threads(THREADS);
  const times = 1000;

  for (const Lock of [Mutex, Spinlock, RecursiveMutex]) {
    await t.step(`${Lock.name} has one holder`, async () => {
      const [lock, data] = [new Lock(), cells()];
      await crew.all("count", { lock, data, times });
      assertEquals([data[0], lock.locked], [THREADS * times, false]);
      assert(lock.tryLock());
    });
  }

  await t.step("RwLock keeps a writer alone", async () => {
    const [lock, data] = [new RwLock(), cells(2)];
    await crew.all("readAndWrite", { lock, data, times: 900 });
    assertEquals([...data], [THREADS * 300, THREADS * 300]);
    assert(lock.tryWrite());
  });

  await t.step("Semaphore neither loses nor invents permits", async () => {
    const semaphore = new Semaphore(3);
    await crew.all("usePermits", { semaphore, data: cells(), times, max: 3 });
    assert(semaphore.tryAcquire({ permits: 3 }));
    assertEquals(semaphore.available, 0);
  });

  await t.step("Condvar hands over every item once, in order per producer", async () => {
    const input = { mutex: new Mutex(), filled: new Condvar(), emptied: new Condvar() };
    const lists = await crew.all("handOver", { ...input, data: cells(), times: 200 });
    const ascending = (items) => items.toSorted((a, b) => a - b);
    const from = (first) => Array.from({ length: 200 }, (_, i) => first + i);
    assertEquals(ascending(lists.flat()), [...from(1), ...from(401)]);
    for (const list of lists) {
      for (const own of [list.filter((n) => n <= 200), list.filter((n) => n > 200)]) {
        assertEquals(own, ascending(own));
      }
    }
  });

  await t.step("ResetEvent lets one waiter through for each set", async () => {
    const [event, data] = [new ResetEvent({ set: true }), cells()];
    await crew.all("passBaton", { event, data, times });
    assertEquals([data[0], event.isSet], [THREADS * times, true]);
  });

  await t.step("Barrier keeps its parties in step, with one leader a round", async () => {
    const barrier = new Barrier(THREADS);
    const led = await crew.all("meet", { barrier, data: cells(THREADS), times: 100 });
    assertEquals([led.reduce((a, b) => a + b), barrier.waiting], [100, 0]);
  });

  await t.step("WaitGroup ends each round when its work is done", async () => {
    const [group, start, data] = [new WaitGroup(), new Semaphore(0), cells()];
    const done = crew.all("work", { group, start, data, times: 100 });
    for (let round = 1; round <= 100; round++) {
      group.add(THREADS);
      start.release(THREADS);
      if (round % 2 === 0) await group.wait();
      else group.waitSync({ timeout: 30_000 });
      assertEquals(data[0], round * THREADS);
    }
    await done;
  });

  const initializers = {
    "Once": () => new Once(),
    "A synchronized SharedLazy": () => new SharedLazy({ maxBytes: 100 }),
    "A published SharedLazy": () => new SharedLazy({ mode: "publication", maxBytes: 100 }),
  };
  for (const [name, make] of Object.entries(initializers)) {
    await t.step(`${name} retries a failure, and has one outcome`, async () => {
      const [handles, data] = [Array.from({ length: 100 }, () => make().handle), cells(100)];
      const [first, ...others] = await crew.all("initialize", { handles, data });
      for (const values of others) assertEquals(values, first);
      assert(data.every((runs) => name.includes("published") ? runs >= 2 : runs === 2));
    });
  }

  const rivalries = [
    [() => new Mutex(), "lockSync", "lock"],
    [() => new Spinlock(), "lockSync", "lock"],
    [() => new RwLock(), "readSync", "write"],
    [() => new RwLock(), "writeSync", "read"],
    [() => new Semaphore(3), "acquireSync", "acquire", { permits: 3 }],
  ];
  for (const [make, method, take, options] of rivalries) {
    await t.step(`${make().handle.kind}.${take}() does not starve behind ${method}()`, async () => {
      const [lock, data] = [make(), cells()];
      const hogs = crew.all("hog", { lock, method, data });
      try {
        for (const form of ["", "Sync", "", "Sync"]) {
          const turns = data[0];
          await until(() => data[0] > turns + THREADS);
          (await lock[take + form]({ ...options, timeout: 30_000 }))[Symbol.dispose]();
        }
      } finally {
        Atomics.store(data, 1, 1);
        await hogs;
      }
    });
  }
});

test("A turn reserved by a thread that is busy does not hold the others up", async () => {
  await using crew = threads(1);
  await crew.run(0, "ignore", {});
  const [lock, data] = [new RwLock(), cells()];
  const reader = lock.tryRead();
  const writer = lock.write();
  reader.unlock();
  const rival = crew.run(0, "readAndWrite", { lock, data, times: 1 });
  for (const due = Date.now() + 30_000; Atomics.load(data, 1) === 0 && Date.now() < due;) {
    sleepSync(1);
  }
  assertEquals(data[1], 1);
  (await writer).unlock();
  await rival;
});
