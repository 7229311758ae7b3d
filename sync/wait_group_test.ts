import { assert, assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { WaitGroup } from "./wait_group.ts";
import { assertTimesOut, settled } from "./testdata/helpers.ts";

test("WaitGroup waits until the count is zero", async () => {
  const group = new WaitGroup();
  await group.wait();
  group.add(2);
  const waiting = group.wait();
  group.done();
  assertEquals([await settled(waiting), group.tryWait()], [false, false]);
  group.done();
  await waiting;
  assert(group.tryWait());
});

test("WaitGroup releases its waiters even if more is added straight away", async () => {
  const group = new WaitGroup(1);
  const other = WaitGroup.from(group.handle);
  const waiting = group.wait();
  other.done();
  other.add();
  const next = group.wait({ timeout: 5 });
  await waiting;
  await assertTimesOut(next);
});

test("WaitGroup refuses to go below zero or overflow, and changes nothing", () => {
  const group = new WaitGroup(1);
  assertThrows(() => group.add(-2), RangeError, "below zero");
  assertThrows(() => group.add(2 ** 31 - 1), RangeError, "above");
  assertThrows(() => group.add(0.5), RangeError);
  assertEquals(group.count, 1);
  group.done();
  assertThrows(() => group.done(), RangeError, "below zero");
});
