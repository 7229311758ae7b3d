import { assert, assertEquals, assertFalse, assertRejects, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { RwLock } from "./rw_lock.ts";
import { sleep } from "./sleep.ts";
import { assertTimesOut, settled } from "./testdata/helpers.ts";

test("RwLock has many readers or one writer", () => {
  const lock = new RwLock();
  const readers = [lock.tryRead(), lock.readSync(), RwLock.from(lock.handle).tryRead()];
  for (const reader of readers) {
    assertEquals(lock.tryWrite(), undefined);
    reader.unlock();
  }
  using _writer = lock.writeSync();
  assertEquals([lock.tryRead(), lock.tryWrite()], [undefined, undefined]);
});

test("RwLock serves promises in order, neighbouring readers together", async () => {
  const [lock, log] = [new RwLock(), []];
  await Promise.all(
    [..."rrWrrW"].map((kind) =>
      lock[kind === "r" ? "withRead" : "withWrite"](async () => {
        log.push(`${kind}(`);
        await sleep(1);
        log.push(")");
      })
    ),
  );
  assertEquals(log.join(""), "r(r())W()r(r())W()");
});

for (
  const [where, view] of [["the same", (lock) => lock], ["another", (l) => RwLock.from(l.handle)]]
) {
  test(`A writer that gives up admits the readers behind it, on ${where} object`, async () => {
    const [lock, controller] = [new RwLock(), new AbortController()];
    using _first = lock.tryRead();
    const writer = view(lock).write({ signal: controller.signal });
    const readers = Promise.all([view(lock).read(), view(lock).read()]);
    assertFalse(await settled(readers));
    assertEquals(lock.tryRead(), undefined);
    controller.abort();
    await assertRejects(() => writer, DOMException);
    for (const reader of await readers) reader.unlock();
    assert(lock.tryRead());
  });
}

test("RwLock is free right after unlock, however many waiters timed out", async () => {
  const lock = new RwLock();
  const guard = RwLock.from(lock.handle).tryWrite();
  const wait = (_, i) => lock[i % 2 ? "read" : "write"]({ timeout: i % 10 });
  await Promise.all(Array.from({ length: 500 }, wait).map(assertTimesOut));
  guard.unlock();
  assert(lock.tryWrite());
});

test("RwLock throws where blocking could only deadlock, and lets a reader read again", async () => {
  const lock = new RwLock();
  lock.withWriteSync(() => {
    assertThrows(() => lock.readSync(), Error, "deadlock");
    assertThrows(() => lock.writeSync(), Error, "deadlock");
  });
  const reader = lock.readSync();
  assertThrows(() => lock.writeSync(), Error, "deadlock");
  const writer = lock.write();
  assertEquals(lock.withReadSync(() => 1), 1);
  reader.unlock();
  (await writer).unlock();
});
