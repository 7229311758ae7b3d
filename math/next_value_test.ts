import { assert, assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { nextValue, prevValue } from "./next_value.ts";
import { finite, holds } from "./testdata/properties.ts";

test("nextValue() and prevValue() skip no float", () => {
  holds([finite], (x) => {
    const next = nextValue(x);
    assert(next > x && prevValue(next) === x);
    if (next < Infinity) assert([x, next].includes(x + (next - x) / 2));
  });
  holds([finite], (x) => {
    const [below, above] = [prevValue(x, { bits: 32 }), nextValue(x, { bits: 32 })];
    assert(below < x && x < above && Math.fround(above) === above);
    assert(nextValue(below, { bits: 32 }) === (Math.fround(x) === x ? x : above));
  });
});

test("nextValue() and prevValue() handle the ends of the number line", () => {
  const given = [-Infinity, -0, 0, Number.MAX_VALUE, Infinity, NaN];
  assertEquals(given.map((x) => nextValue(x)), [
    -Number.MAX_VALUE,
    5e-324,
    5e-324,
    Infinity,
    Infinity,
    NaN,
  ]);
  assertEquals(prevValue(-Infinity), -Infinity);
  assertThrows(() => nextValue(1n), TypeError);
  assertThrows(() => nextValue(1, { bits: 16 }), RangeError);
  assertThrows(() => nextValue(1, 32), TypeError);
});
