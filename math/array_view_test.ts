import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { ArrayView } from "./array_view.ts";
import { holds } from "./testdata/properties.ts";

test("ArrayView reads and writes as slices and reversals of the array would", () => {
  holds([fc.array(fc.tuple(fc.nat(3), fc.nat(3), fc.boolean()), { maxLength: 4 })], (steps) => {
    const array = Int32Array.from({ length: 30 }, (_, i) => i);
    let view = new ArrayView(array), copy = [...array];
    for (const [start, cut, flip] of steps) {
      [view, copy] = [view.slice(start, -cut || undefined), copy.slice(start, -cut || undefined)];
      if (flip) [view, copy] = [new ArrayView(view.reversed()), copy.toReversed()];
    }
    assertEquals([...view], copy);
    assertEquals([view.at(-1), view.at(view.length)], [copy.at(-1), undefined]);
    view.set(1, -1);
    assertEquals(array[copy[1]], -1);
  });
});

test("ArrayView never reaches outside itself or its array", () => {
  const array = [1, 2, 3], view = new ArrayView(array).slice(1);
  for (const reach of [() => view.set(2, 0), () => view.slice(0, 3), () => view.slice(2, 1)]) {
    assertThrows(reach, RangeError);
  }
  assertEquals(JSON.stringify(view), "[2,3]");
  array.pop();
  assertThrows(() => [...view], RangeError, "shrunk");
  assertThrows(() => new ArrayView(new Set()), TypeError);
});
