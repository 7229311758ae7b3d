import { assert, assertEquals, assertFalse, assertRejects } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Condvar } from "./condvar.ts";
import { Mutex } from "./mutex.ts";
import { RecursiveMutex } from "./recursive_mutex.ts";
import { RwLock } from "./rw_lock.ts";
import { Spinlock } from "./spinlock.ts";
import { assertTimesOut, assertTimesOutSync, settled } from "./testdata/helpers.ts";

/** Starts a wait that is under way when this returns. */
function waiter(condvar, options, mutex = new Mutex()) {
  const guard = mutex.tryLock();
  return condvar.wait(guard, options).finally(() => guard.unlock());
}

test("Condvar.notifyOne() wakes the longest waiter, and notifyAll() the rest", async () => {
  const [condvar, mutex] = [new Condvar(), new Mutex()];
  condvar.notifyOne();
  const waits = [1, 2, 3].map(() => waiter(condvar, undefined, mutex));
  assertFalse(await settled(Promise.race(waits)));
  condvar.notifyOne();
  await waits[0];
  assertFalse(await settled(Promise.race(waits.slice(1))));
  Condvar.from(condvar.handle).notifyAll();
  await Promise.all(waits);
  assertFalse(mutex.locked);
});

test("A later waiter cannot take an earlier one's notification", async () => {
  const condvar = new Condvar();
  const early = waiter(Condvar.from(condvar.handle));
  condvar.notifyOne();
  using guard = new Mutex().tryLock();
  assertTimesOutSync(() => condvar.waitSync(guard, { timeout: 1 }));
  await early;
});

test("A waiter that gave up uses no notification, and one that has it does not give up", async () => {
  const condvar = new Condvar();
  const [before, after] = [new AbortController(), new AbortController()];
  const waits = [before, after].map(({ signal }) => waiter(condvar, { signal }));
  before.abort();
  Condvar.from(condvar.handle).notifyOne();
  after.abort();
  assertEquals((await Promise.allSettled(waits)).map((r) => r.status), ["rejected", "fulfilled"]);
});

test("Condvar has the lock again after a timeout", async () => {
  const [condvar, mutex] = [new Condvar(), new Spinlock()];
  const guard = mutex.tryLock();
  const waiting = condvar.wait(guard, { timeout: 1 });
  const other = mutex.tryLock();
  assertFalse(await settled(waiting));
  other.unlock();
  await assertTimesOut(waiting);
  assert(mutex.locked);
  guard.unlock();
  assertFalse(mutex.locked);
});

test("A predicate is asked under the lock, and notifications do not put off the timeout", async () => {
  const [condvar, mutex] = [new Condvar(), new Mutex()];
  await waiter(condvar, { predicate: () => mutex.locked }, mutex);
  const timer = setInterval(() => condvar.notifyAll(), 1);
  await assertTimesOut(waiter(condvar, { predicate: () => !mutex.locked, timeout: 20 }, mutex));
  clearInterval(timer);
});

test("Condvar refuses a guard that holds no mutex", async () => {
  const condvar = new Condvar();
  const spent = new Mutex().withLockSync((guard) => guard);
  for (const guard of [spent, new RwLock().tryRead(), new RecursiveMutex().tryLock(), undefined]) {
    await assertRejects(() => condvar.wait(guard), TypeError, "guard");
  }
});

test("A guard unlocked during the wait passes on its notification, and frees the lock", async () => {
  const [condvar, mutex] = [new Condvar(), new Mutex()];
  const guard = mutex.tryLock();
  const [first, second] = [condvar.wait(guard), waiter(condvar)];
  guard.unlock();
  condvar.notifyOne();
  await assertRejects(() => first, Error, "unlocked");
  await second;
  assertFalse(mutex.locked);
});

test("Condvar wakes more waiting objects than it has slots for", async () => {
  const condvar = new Condvar();
  const waits = Array.from({ length: 200 }, () => waiter(Condvar.from(condvar.handle)));
  for (const _ of waits) condvar.notifyOne();
  assertEquals((await Promise.all(waits)).length, 200);
});
