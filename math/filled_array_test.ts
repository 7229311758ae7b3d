import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { filledArray } from "./filled_array.ts";

test("filledArray() never shares an object between places", () => {
  assertEquals([filledArray(2, null), filledArray(0, 1), filledArray(2, (i) => i)], [
    [null, null],
    [],
    [0, 1],
  ]);
  assertThrows(() => filledArray(2, []), TypeError, "pass a function");
  for (const length of [-1, 1.5, 2 ** 32]) assertThrows(() => filledArray(length, 0), RangeError);
});
