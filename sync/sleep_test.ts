import { assertEquals, assertGreaterOrEqual, assertRejects, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { getEventListeners } from "node:events";
import { test } from "../_tools/testing.ts";
import { Mutex } from "./mutex.ts";
import { sleep, sleepSync } from "./sleep.ts";
import { StopSource } from "./stop_token.ts";

test("sleep() and sleepSync() never end early", async () => {
  for (const precise of [false, true]) {
    for (const nap of [sleep, sleepSync]) {
      for (const ms of [-1, 0, 0.2, 1.5, 5]) {
        const start = performance.now();
        await nap(ms, { precise });
        assertGreaterOrEqual(performance.now() - start, ms - 0.001);
      }
    }
  }
});

test("sleep() ends on time after 2^31 ms, and never for Infinity", async () => {
  using time = new FakeTime(0);
  const [controller, woken] = [new AbortController(), []];
  const long = sleep(2 ** 31).then(() => woken.push(Date.now()));
  const endless = sleep(Infinity, { signal: controller.signal });
  await time.tickAsync(2 ** 31 - 1);
  await time.tickAsync(0);
  assertEquals(woken, []);
  await time.tickAsync(1);
  await long;
  assertEquals(woken, [2 ** 31]);
  await time.tickAsync(2 ** 40);
  controller.abort();
  await assertRejects(() => endless, DOMException);
});

test("A signal ends a sleep, and is left with no listener", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  await sleep(1, { signal });
  assertEquals(getEventListeners(signal, "abort"), []);
  const naps = [sleep(1e6, { signal }), sleep(2, { signal, precise: true })];
  controller.abort("up");
  assertEquals((await Promise.allSettled(naps)).map(({ reason }) => reason), ["up", "up"]);
});

test("sleep() and sleepSync() refuse bad arguments", async () => {
  await assertRejects(() => sleep(NaN), RangeError);
  await assertRejects(() => sleep("1"), TypeError);
  assertThrows(
    () => sleepSync(1, { signal: new AbortController().signal }),
    TypeError,
    "StopToken",
  );
});

test("A signal in place of the options is refused, not ignored", async () => {
  for (const signal of [AbortSignal.abort(), new StopSource().token]) {
    await assertRejects(() => sleep(1, signal), TypeError, "{ signal }");
    await assertRejects(() => new Mutex().lock(signal), TypeError, "{ signal }");
    assertThrows(() => new StopSource(signal), TypeError, "{ signal }");
  }
});
