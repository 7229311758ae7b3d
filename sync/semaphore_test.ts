import { assertEquals, assertFalse, assertRejects, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Semaphore } from "./semaphore.ts";
import { sleep } from "./sleep.ts";
import { assertTimesOutSync, settled } from "./testdata/helpers.ts";

test("Semaphore lets no more bodies run than it has permits", async () => {
  const semaphore = new Semaphore(3);
  let [running, most] = [0, 0];
  const body = async () => {
    most = Math.max(most, ++running);
    await sleep(1);
    running--;
  };
  await Promise.all(Array.from({ length: 12 }, () => semaphore.withPermit(body)));
  assertEquals([most, semaphore.available], [3, 3]);
});

test("A large request holds up later small ones until it gives up", async () => {
  const [semaphore, controller] = [new Semaphore(2), new AbortController()];
  const large = semaphore.acquire({ permits: 3, signal: controller.signal });
  const small = semaphore.acquire();
  assertFalse(await settled(small));
  assertEquals([semaphore.tryAcquire(), semaphore.available], [undefined, 2]);
  controller.abort();
  await assertRejects(() => large, DOMException);
  await small;
  assertEquals(semaphore.available, 1);
});

test("A permit is given back once", () => {
  const semaphore = new Semaphore(2);
  semaphore.withPermitSync((permit) => {
    permit.release();
    permit.release();
    assertEquals(semaphore.available, 2);
  }, { permits: 2 });
  assertEquals(semaphore.available, 2);
});

test("Semaphore.release() signals a waiter", async () => {
  const semaphore = new Semaphore(0);
  assertTimesOutSync(() => semaphore.acquireSync({ timeout: 1 }));
  const waiting = semaphore.acquire({ permits: 2 });
  Semaphore.from(semaphore.handle).release(3);
  await waiting;
  assertEquals(semaphore.available, 1);
});

test("Semaphore refuses counts out of bounds, and changes nothing", async () => {
  for (const permits of [-1, 0.5, NaN, 2 ** 31]) {
    assertThrows(() => new Semaphore(permits), RangeError);
  }
  assertThrows(() => new Semaphore(3, { max: 2 }), RangeError);
  const semaphore = Semaphore.from(new Semaphore(1, { max: 2 }).handle);
  assertThrows(() => semaphore.release(2), RangeError, "max of 2");
  assertThrows(() => semaphore.tryAcquire({ permits: 0 }), RangeError);
  assertThrows(() => semaphore.tryAcquire(2), TypeError);
  await assertRejects(() => semaphore.acquire({ permits: 3 }), RangeError);
  assertEquals(semaphore.available, 1);
});
