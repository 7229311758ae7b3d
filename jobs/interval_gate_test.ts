import { assertEquals, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { test } from "../_tools/testing.ts";
import { IntervalGate } from "./interval_gate.ts";

test("IntervalGate opens an interval after its last pass, whatever it refused", () => {
  using time = new FakeTime(0);
  const gate = new IntervalGate(10);
  const answers = [0, 4, 5, 1, 9].map((step) => (time.tick(step), gate.tryPass()));
  assertEquals([answers, gate.remaining], [[true, false, false, true, false], 1]);
  gate.reset();
  assertEquals([gate.remaining, gate.tryPass()], [0, true]);
  assertThrows(() => new IntervalGate(-1), RangeError);
});
