import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Bounded, SoftBounded } from "./bounded.ts";
import { Interval } from "./interval.ts";

test("Bounded keeps its value when a new one is refused", () => {
  const angle = new Bounded(90, new Interval(0, 360, { ends: "[)" }));
  assertThrows(() => angle.value = 360, RangeError, "360 is outside [0, 360)");
  assertThrows(() => angle.value = "1", TypeError);
  assertEquals([angle.trySet(NaN), angle.value, angle.trySet(0), `${angle}`], [
    false,
    90,
    true,
    "0 in [0, 360)",
  ]);
  assertThrows(() => new Bounded(11, [0, 10]), RangeError);
  assertThrows(() => new Bounded(1, 0, 10), TypeError);
});

test("SoftBounded reports and clamps against its latest bounds", () => {
  const level = new SoftBounded(20, [0, 10]);
  assertEquals([`${level}`, level.clamp(), level.inBounds], ["20 outside [0, 10]", 10, true]);
  level.bounds = new Interval(15, 16);
  assertEquals([level.inBounds, level.clamp(), level.value], [false, 15, 15]);
});
