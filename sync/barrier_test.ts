import { assert, assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Barrier } from "./barrier.ts";
import { assertTimesOut, assertTimesOutSync } from "./testdata/helpers.ts";

test("Barrier releases its parties round after round", async () => {
  const barrier = new Barrier(2);
  const leaders = await Promise.all([1, 2, 3, 4, 5, 6].map(() => barrier.wait()));
  assertEquals(leaders, [false, true, false, true, false, true]);
  assert(new Barrier(1).waitSync());
});

test("A party that gives up takes its arrival back", async () => {
  const barrier = new Barrier(3);
  const patient = barrier.wait();
  await assertTimesOut(barrier.wait({ timeout: 1 }));
  assertTimesOutSync(() => barrier.waitSync({ timeout: 1 }));
  assertEquals([barrier.tryWait(), barrier.waiting], [false, 1]);
  const second = barrier.wait();
  assert(barrier.tryWait());
  assertEquals(await Promise.all([patient, second]), [false, false]);
});

test("A party that was counted goes on, though it gives up", async () => {
  const [barrier, controller] = [new Barrier(2), new AbortController()];
  const waiting = barrier.wait({ signal: controller.signal });
  assert(Barrier.from(barrier.handle).tryWait());
  controller.abort();
  assertEquals([await waiting, barrier.waiting], [false, 0]);
});

test("Barrier refuses a bad number of parties", () => {
  for (const parties of [0, 1.5, NaN, 2 ** 24 + 1]) {
    assertThrows(() => new Barrier(parties), RangeError);
  }
});
