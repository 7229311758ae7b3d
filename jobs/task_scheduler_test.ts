import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { getEventListeners } from "node:events";
import { test } from "../_tools/testing.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { sleep } from "../sync/sleep.ts";
import { TaskScheduler } from "./task_scheduler.ts";
import { Clock, wait } from "./testdata/engine/helpers.ts";

test("TaskScheduler runs tasks on time, equals in order, and never for Infinity", async () => {
  using clock = new Clock();
  const scheduler = new TaskScheduler();
  const log = [];
  const plans = {
    never: { delay: Infinity },
    far: { delay: 2 ** 31 },
    a: { delay: 20 },
    b: { at: new Date(20) },
    c: { delay: 20 },
    now: {},
  };
  for (const [name, options] of Object.entries(plans)) {
    scheduler.schedule(() => log.push(`${name}@${Date.now()}`), options);
  }
  await clock.finish();
  await scheduler.idle();
  assertEquals(log, ["now@0", "a@20", "b@20", "c@20", `far@${2 ** 31}`]);
  assertEquals(scheduler.size, 1);
});

test("A repeating task keeps its beat, never overlaps, and outlives an error", async () => {
  using clock = new Clock();
  const errors = [];
  const scheduler = new TaskScheduler({ onError: (...report) => errors.push(report) });
  const starts = [];
  const id = scheduler.schedule(async ({ run }) => {
    starts.push(Date.now());
    await wait(run === 2 ? 25 : 3);
    if (run === 3) throw "third";
  }, { every: 10, delay: 5 });
  await clock.advance(16);
  assertEquals(scheduler.get(id), { running: true, runs: 2, dueIn: undefined, every: 10 });
  await clock.advance(44);
  assertEquals(scheduler.get(id), { running: false, runs: 4, dueIn: 5, every: 10 });
  assertEquals([scheduler.cancel(id), scheduler.cancel(id)], [true, false]);
  await clock.finish();
  assertEquals([starts, errors, scheduler.get(id)], [[5, 15, 45, 55], [["third", id]], undefined]);
});

test("TaskScheduler.cancelAll() aborts runs under way and waits for them", async () => {
  const errors = [];
  const scheduler = new TaskScheduler({ onError: (error) => errors.push(error) });
  let cleaned = false;
  await new Promise((started) =>
    scheduler.schedule(({ signal }) => {
      started();
      return sleep(Infinity, { signal }).finally(() => sleep(5).then(() => cleaned = true));
    }, { every: 1 })
  );
  scheduler.schedule(() => errors.push("ran"), { delay: 1e6 });
  await assertRejects(() => scheduler.idle({ timeout: 1 }), DOMException, "timed out");
  await scheduler.cancelAll();
  assertEquals([cleaned, errors, scheduler.size], [true, [], 0]);
  await scheduler.close();
  assertThrows(() => scheduler.schedule(() => {}), ClosedError);
});

test("A signal cancels a scheduled task, and keeps no listener for one that ran", async () => {
  const scheduler = new TaskScheduler();
  const stop = new AbortController();
  const { signal } = stop;
  scheduler.schedule(() => {}, { signal });
  await scheduler.idle();
  assertEquals(getEventListeners(signal, "abort").length, 0);
  const id = scheduler.schedule(() => {}, { every: 1e6, signal });
  stop.abort(new RangeError("enough"));
  assert(scheduler.get(id) === undefined);
  assertThrows(() => scheduler.schedule(() => {}, { signal }), RangeError, "enough");
  for (const every of [0, NaN]) {
    assertThrows(() => scheduler.schedule(() => {}, { every }), RangeError);
  }
});
