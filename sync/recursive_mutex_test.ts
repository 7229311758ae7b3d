import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { RecursiveMutex } from "./recursive_mutex.ts";
import { cells, threads, until } from "./testdata/helpers.ts";

test("RecursiveMutex is free once every guard is unlocked, in any order", () => {
  const mutex = new RecursiveMutex();
  const guards = [mutex.lockSync(), mutex.tryLock(), RecursiveMutex.from(mutex.handle).lockSync()];
  const depths = [mutex.depth];
  for (const guard of [guards[0], guards[0], guards[2], guards[1]]) {
    guard.unlock();
    depths.push(mutex.depth);
  }
  assertEquals([depths, mutex.locked], [[3, 2, 2, 1, 0], false]);
});

test("RecursiveMutex checks its options at every depth", () => {
  const mutex = new RecursiveMutex();
  mutex.withLockSync(() => {
    assertThrows(() => mutex.lockSync({ timeout: NaN }), RangeError);
    assertEquals(mutex.depth, 1);
  });
});

test("RecursiveMutex can be waited for after another object of the thread released it", async () => {
  await using crew = threads(1);
  const [mutex, data] = [new RecursiveMutex(), cells()];
  const guards = [mutex.lockSync(), RecursiveMutex.from(mutex.handle).lockSync()];
  for (const guard of guards) guard.unlock();
  const hog = crew.run(0, "hog", { lock: mutex, method: "lockSync", data });
  await until(() => data[0] > 0 && mutex.locked);
  try {
    assertEquals(mutex.withLockSync(() => mutex.depth, { timeout: 20_000 }), 1);
  } finally {
    Atomics.store(data, 1, 1);
    await hog;
  }
});
