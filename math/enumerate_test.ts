import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { enumerate } from "./enumerate.ts";
import { range } from "./range.ts";

test("enumerate() counts lazily from any start", () => {
  const [first, second] = enumerate(range(5, Infinity), -1);
  assertEquals([first, second], [[-1, 5], [0, 6]]);
  assertEquals([...enumerate("a")], [[0, "a"]]);
  assertThrows(() => enumerate(null), TypeError);
  assertThrows(() => enumerate([], 0.5), RangeError);
});
