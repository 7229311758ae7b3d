import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Pid } from "./pid.ts";
import answers from "./testdata/pid.json" with { type: "json" };

for (const { name, config, startTime, initialOutput, steps } of answers.cases) {
  test(`Pid answers as emlabcpp does: ${name}`, () => {
    const pid = new Pid({ ...config, startTime });
    assertEquals(pid.output, initialOutput);
    for (const step of steps) assertAlmostEquals(pid.update(step), step.output, 1e-4);
  });
}

test("Pid leaves a limit at once, however long it was held there", () => {
  const pid = new Pid({ i: 1, min: 2, max: 10 });
  assertEquals(pid.output, 2);
  for (let time = 1; time <= 1000; time++) pid.update({ time, input: 0, desired: 100 });
  assertEquals(pid.update({ time: 1001, input: 101, desired: 100 }), 9);
});

test("Pid has no kick with a first input, after tuning or after a reset", () => {
  const pid = new Pid({ i: 1, d: 5, startInput: 20 });
  assertEquals(pid.update({ time: 1, input: 20, desired: 23 }), 3);
  pid.tune({ i: 100 });
  assertEquals(pid.update({ time: 2, input: 20, desired: 20 }), 3);
  pid.reset({ startTime: -1, startInput: 7 });
  assertEquals(pid.update({ time: 0, input: 7, desired: 7 }), 0);
});

test("Pid refuses bad settings and samples, and is unharmed by them", () => {
  assertThrows(() => new Pid({ min: 1, max: 0 }), RangeError, "min 1 is above max 0");
  assertThrows(() => new Pid({ p: "1" }), TypeError);
  const pid = new Pid({ i: 1, startTime: 5 });
  assertThrows(() => pid.update({ time: 4, input: 0, desired: 1 }), RangeError, "went back");
  assertThrows(() => pid.update({ time: 6, input: NaN, desired: 1 }), RangeError);
  assertThrows(() => pid.update({ time: 6, input: 0 }), TypeError, "desired");
  assertThrows(() => pid.tune({ i: 9, d: NaN }), RangeError);
  assertEquals(pid.update({ time: 7, input: 0, desired: 1 }), 2);
});
