import { assert, assertEquals, assertFalse, assertRejects, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Mutex } from "./mutex.ts";
import { sleep } from "./sleep.ts";
import { Spinlock } from "./spinlock.ts";
import { assertTimesOut } from "./testdata/helpers.ts";

for (const Lock of [Mutex, Spinlock]) {
  const { name } = Lock;

  test(`${name} serves promises in the order they asked`, async () => {
    const [lock, order] = [new Lock(), []];
    const turn = (n) => lock.withLock(() => sleep(4 - n).then(() => order.push(n)));
    await Promise.all([1, 2, 3, 4].map(turn));
    assertEquals([order, lock.locked], [[1, 2, 3, 4], false]);
  });

  test(`${name} is free right after unlock, however many waiters timed out`, async () => {
    const lock = new Lock();
    const guard = lock.tryLock();
    const views = [lock, Lock.from(lock.handle)];
    const waits = Array.from({ length: 500 }, (_, i) => views[i % 2].lock({ timeout: i % 10 }));
    await Promise.all(waits.map(assertTimesOut));
    guard.unlock();
    assert(lock.tryLock());
  });

  test(`${name} passes the wake-up of a waiter that gave up to the next`, async () => {
    const [lock, controller] = [new Lock(), new AbortController()];
    const guard = Lock.from(lock.handle).tryLock();
    const [first, second] = [lock.lock({ signal: controller.signal }), lock.lock()];
    guard.unlock();
    controller.abort();
    await assertRejects(() => first, DOMException);
    (await second).unlock();
    assertFalse(lock.locked);
  });

  test(`${name}.lockSync() throws if this thread holds the lock`, () => {
    const lock = new Lock();
    using _guard = lock.lockSync();
    assertThrows(() => lock.lockSync(), Error, "deadlock");
    assertThrows(() => Lock.from(lock.handle).lockSync(), Error, "deadlock");
    assertEquals(lock.tryLock(), undefined);
  });

  test(`${name}.lockSync() right after unlock goes ahead of this thread's promises`, async () => {
    const lock = new Lock();
    const guard = Lock.from(lock.handle).tryLock();
    const waiting = lock.lock();
    await sleep(3);
    guard.unlock();
    assertEquals(lock.withLockSync(() => 1, { timeout: 30_000 }), 1);
    (await waiting).unlock();
  });

  test(`${name}'s guard unlocks once`, () => {
    const lock = new Lock();
    const first = lock.tryLock();
    first.unlock();
    using second = lock.tryLock();
    first.unlock();
    assertEquals([lock.locked, second.abandoned], [true, false]);
  });

  test(`${name} unlocks when a body throws, and takes nothing for a bad call`, async () => {
    const lock = new Lock();
    await assertRejects(() => lock.withLock(() => Promise.reject(new URIError())), URIError);
    assertThrows(() => lock.withLockSync(() => decodeURI("%")), URIError);
    assertThrows(() => lock.withLockSync(() => Promise.resolve()), TypeError, "promise");
    await assertRejects(() => lock.withLock(), TypeError, "body");
    await assertRejects(() => lock.lock({ signal: AbortSignal.abort() }), DOMException);
    assertFalse(lock.locked);
  });
}

test("Mutex serves 100,000 waiting promises", async () => {
  const mutex = new Mutex();
  let turns = 0;
  await Promise.all(Array.from({ length: 100_000 }, () => mutex.withLock(() => turns++)));
  assertEquals(turns, 100_000);
});
