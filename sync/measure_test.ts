import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { stub } from "@std/testing/mock";
import { FakeTime } from "@std/testing/time";
import { test } from "../_tools/testing.ts";
import { Duration } from "./duration.ts";
import { measure, measureSync, ScopedTimer } from "./measure.ts";

test("measure() and measureSync() give the result and its time", async () => {
  using time = new FakeTime();
  const work = () => (time.tick(3), "done");
  const expected = { value: "done", elapsed: Duration.from({ milliseconds: 3 }) };
  assertEquals(measureSync(work), expected);
  assertEquals(await measure(() => Promise.resolve().then(work)), expected);
  await assertRejects(() => measure(() => decodeURI("%")), URIError);
  assertThrows(() => measureSync(() => Promise.resolve()), TypeError, "promise");
});

test("ScopedTimer reports once, even when its block throws", () => {
  using time = new FakeTime();
  const reports = [];
  const timer = new ScopedTimer((elapsed) => reports.push(elapsed.milliseconds));
  assertThrows(() => {
    using _timer = timer;
    time.tick(2);
    decodeURI("%");
  }, URIError);
  time.tick(5);
  assertEquals([timer.stop().milliseconds, reports], [2, [2]]);
});

test("ScopedTimer logs its label as text", () => {
  using _time = new FakeTime();
  using log = stub(console, "log");
  new ScopedTimer("100%c").stop();
  assertEquals(log.calls.map(({ args }) => args), [["%s: %s", "100%c", "0s"]]);
});
