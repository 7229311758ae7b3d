import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import * as is from "./is.ts";
import { overloaded } from "./overloaded.ts";

test("overloaded() picks the first signature that fits", () => {
  const cases = overloaded()
    .case([], function () {
      return this;
    })
    .case([is.integer], () => "integer")
    .case([is.number], () => "number")
    .case([is.string, Date], (text, date) => text + +date);
  const fn = cases.build();
  assertEquals([fn.call("me"), fn(1), fn(1.5), fn("t", new Date(3))], [
    "me",
    "integer",
    "number",
    "t3",
  ]);
  assertThrows(() => fn(1, [], null), TypeError, "takes (number, Array, null)");
  assertEquals(cases.else((...args) => args)(1, 2), [1, 2]);
  assertThrows(() => cases.case(is.number, () => {}), TypeError, "must be an array");
});
