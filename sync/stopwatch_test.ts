import { assertEquals } from "@std/assert";
import { stub } from "@std/testing/mock";
import { FakeTime } from "@std/testing/time";
import { test } from "../_tools/testing.ts";
import { Stopwatch } from "./stopwatch.ts";

test("Stopwatch counts only the time for which it runs", () => {
  using time = new FakeTime();
  const watch = new Stopwatch().resume();
  const after = (ms, read = () => watch.elapsed) => (time.tick(ms), read().milliseconds);
  assertEquals([after(5), watch.started], [0, false]);
  watch.start();
  assertEquals(after(1, () => watch.start().lap()), 1);
  assertEquals(after(2, () => watch.stop()), 3);
  assertEquals([after(100), watch.running, watch.started], [3, false, true]);
  watch.resume();
  assertEquals(after(4, () => watch.lap()), 6);
  assertEquals(after(1, () => watch.restart()), 8);
  assertEquals(after(2, () => watch.lap()), 2);
  watch.reset();
  assertEquals([after(5), watch.running], [0, false]);
});

test("Stopwatch resolves less than a millisecond", () => {
  let clock = 1e6;
  using _now = stub(performance, "now", () => clock);
  const watch = new Stopwatch().start();
  clock += 0.000123;
  assertEquals(watch.stop().nanoseconds, 123n);
});
