// Shared objects in a pool's threads, and what is left of them when such a thread stops.

import {
  assertEquals,
  assertFalse,
  assertInstanceOf,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { test } from "../_tools/testing.ts";
import { WorkerExitError } from "../jobs/worker_exit_error.ts";
import { WorkerPool } from "../jobs/worker_pool.ts";
import { Barrier } from "./barrier.ts";
import { Condvar } from "./condvar.ts";
import { Mutex } from "./mutex.ts";
import { Once } from "./once.ts";
import { RecursiveMutex } from "./recursive_mutex.ts";
import { ResetEvent } from "./reset_event.ts";
import { RwLock } from "./rw_lock.ts";
import { Semaphore } from "./semaphore.ts";
import { SharedLazy } from "./shared_lazy.ts";
import { Spinlock } from "./spinlock.ts";
import { StopSource } from "./stop_token.ts";
import { WAITS } from "./testdata/waits.ts";

const open = () => new WorkerPool(new URL("./testdata/tasks.ts", import.meta.url), { threads: 1 });

test("Every shared object goes to a task and back as itself", async () => {
  await using pool = open();
  const source = new StopSource();
  const objects = [...Object.values(WAITS).map(({ make }) => make()), source, source.token];
  for (const [i, [name, copy]] of (await pool.run("inspect", objects)).entries()) {
    const { constructor, handle } = objects[i];
    assertEquals([name, handle.kind], [constructor.name, constructor.name]);
    assertInstanceOf(copy, constructor);
    assertEquals(new Int32Array(copy.handle.buffer), new Int32Array(handle.buffer));
    assertThrows(() => constructor.from({ ...handle, kind: "Other" }), TypeError, "Other");
    assertThrows(() => constructor.from(undefined), TypeError, "handle");
  }
});

test("A stopped thread's locks are freed as abandoned, and its waiters go on", async () => {
  await using pool = open();
  const all = {
    mutex: new Mutex(),
    spinlock: new Spinlock(),
    recursive: new RecursiveMutex(),
    read: new RwLock(),
    written: new RwLock(),
    semaphore: new Semaphore(3),
    barrier: new Barrier(2),
    condvar: new Condvar(),
    lent: new Mutex(),
    once: new Once(),
    lazy: new SharedLazy(),
    ready: new ResetEvent(),
    go: new ResetEvent(),
  };
  const died = assertRejects(() => pool.run("dieHolding", all), WorkerExitError);
  await all.ready.wait();
  const abandoned = (guard) => guard.abandoned;
  const waits = Promise.all([
    all.mutex.withLock(abandoned),
    all.spinlock.withLock(abandoned),
    all.read.withWrite(abandoned),
    all.written.withRead(abandoned),
    all.lazy.get(() => "mine"),
    all.once.run(() => {}),
  ]);
  all.go.set();
  await died;
  assertEquals(await waits, [true, true, true, true, "mine", undefined]);
  assertEquals(all.recursive.withLockSync((guard) => [guard.abandoned, all.recursive.depth]), [
    true,
    1,
  ]);
  for (const lock of [all.mutex, all.spinlock, all.recursive, all.lent]) {
    assertFalse(lock.withLockSync(abandoned));
  }
  assertFalse(all.read.withWriteSync(abandoned));
  const turns = ["withRead", "withWrite", "withRead"];
  assertEquals(turns.map((take) => all.written[`${take}Sync`](abandoned)), [true, true, false]);
  assertEquals([all.semaphore.available, all.barrier.waiting], [2, 1]);

  // The dead waiter takes no notification.
  for (let i = 0; i < 2; i++) {
    using guard = all.lent.lockSync();
    const woken = all.condvar.wait(guard);
    all.condvar.notifyOne();
    await woken;
  }
});
