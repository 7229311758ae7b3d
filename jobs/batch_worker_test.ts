import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { sleep } from "../sync/sleep.ts";
import { BatchWorker } from "./batch_worker.ts";
import { Clock, settle, wait } from "./testdata/engine/helpers.ts";
import { open } from "./testdata/pool/helpers.ts";

test("BatchWorker gives N consumers up to a batch each, as items fall due", async () => {
  using clock = new Clock();
  const calls = [];
  const worker = new BatchWorker((items) => (calls.push([Date.now(), ...items]), wait(10)), {
    consumers: 2,
    batch: 3,
  });
  worker.push("at", { at: new Date(50) });
  worker.push("far", { delay: 2 ** 31 });
  worker.push("delay", { delay: 30 });
  for (let i = 0; i < 7; i++) worker.push(i);
  assertEquals(worker.size, 10);
  const closed = worker.close();
  await assertRejects(() => worker.push(8), ClosedError);
  await clock.finish();
  await closed;
  assertEquals(calls, [[0, 0, 1, 2], [0, 3, 4, 5], [10, 6], [30, "delay"], [50, "at"], [
    2 ** 31,
    "far",
  ]]);
});

test("A batch handler can push while the worker closes, even when it is full", async () => {
  let seen = 0;
  let late;
  const worker = new BatchWorker(([depth], { push }) => {
    seen++;
    late = push;
    if (depth < 5) [0, 1].forEach((delay) => push(depth + 1, { delay }));
  }, { capacity: 1 });
  await worker.push(0);
  await worker.close();
  assertEquals(seen, 63);
  assertThrows(() => late(0), ClosedError);
});

test("A batch handler's error is reported with its items, and the consumer lives on", async () => {
  const reports = [];
  const worker = new BatchWorker((items) => {
    const first = items.splice(0)[0];
    if (first === 1) throw "thrown";
    if (first === 3) return Promise.reject("rejected");
    reports.push(first);
  }, { batch: 2, onError: (error, items) => reports.push([error, items]) });
  await worker.pushMany([1, 2, 3, 4, 5]);
  await worker.idle();
  assertEquals(reports, [["thrown", [1, 2]], ["rejected", [3, 4]], 5]);
});

test("BatchWorker.abort() returns what is left, and stops handlers and producers", async () => {
  const errors = [];
  const worker = new BatchWorker((_, { signal }) => sleep(Infinity, { signal }), {
    capacity: 2,
    onError: (error) => errors.push(error),
  });
  await worker.pushMany([1, 2]);
  await worker.push(3, { delay: 1e6 });
  assert(!worker.tryPush(4));
  const refused = assertRejects(() => worker.push(4), ClosedError);
  await assertRejects(() => worker.idle({ timeout: 1 }), DOMException, "timed out");
  assertEquals(worker.abort(), [2, 3]);
  await Promise.all([refused, worker.close()]);
  assertEquals(errors, []);
});

test("BatchWorker runs its batches on a pool, and reports a task's error", async () => {
  await using pool = open({ threads: 2 });
  const reports = [];
  const worker = new BatchWorker(pool.task("raise"), {
    consumers: 2,
    batch: 2,
    onError: (error, items) => reports.push(`${error}=${items}`),
  });
  await worker.pushMany([1, 2, 3]);
  await worker.close();
  assertEquals(reports.sort(), ["1,2=1,2", "3=3"]);
});

test("A batch handler that always pushes lets timers fire", async () => {
  const worker = new BatchWorker((_, { push }) => push(0));
  await worker.push(0);
  await sleep(5);
  assertEquals(worker.abort(), [0]);
  await settle();
});

test("BatchWorker refuses bad options", async () => {
  for (const name of ["consumers", "batch", "capacity"]) {
    assertThrows(() => new BatchWorker(() => {}, { [name]: 0 }), RangeError, name);
  }
  const worker = new BatchWorker(() => {}, { capacity: 1 });
  await assertRejects(() => worker.pushMany([1, 2]), RangeError);
  await assertRejects(() => worker.push(1, { delay: NaN }), RangeError);
  assertEquals(worker.size, 0);
});
