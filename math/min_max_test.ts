import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { maxBy, minBy, minMax } from "./min_max.ts";
import { holds } from "./testdata/properties.ts";

test("the first of equal items wins, and each key is computed once", () => {
  holds([fc.array(fc.record({ n: fc.nat(4) }))], (items) => {
    let calls = 0;
    const key = (item) => (calls++, item.n);
    const [least] = items.toSorted((a, b) => a.n - b.n),
      [greatest] = items.toSorted((a, b) => b.n - a.n);
    const both = minMax(items.values(), key);
    assertEquals(calls, items.length);
    assert(both?.[0] === least && both?.[1] === greatest);
    assert(minBy(items, key) === least && maxBy(items, key) === greatest);
  });
});

test("minMax() orders strings, dates and bigints, and refuses what has no order", () => {
  assertEquals([minMax("bca"), minMax([2n, 1, 3n])], [["a", "c"], [1, 3n]]);
  assertEquals(minMax([new Date(5), new Date(1)]), [new Date(1), new Date(5)]);
  for (const items of [[1, NaN], [new Date(NaN)]]) assertThrows(() => minMax(items), RangeError);
  for (const items of [[1, "2"], [{}], [undefined]]) assertThrows(() => minMax(items), TypeError);
});
