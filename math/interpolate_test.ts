import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { fraction, interpolate } from "./interpolate.ts";
import { finite, holds } from "./testdata/properties.ts";

test("interpolate() is exact at the ends and stays between them", () => {
  holds([finite, finite, fc.double({ min: 0, max: 1, noNaN: true })], (a, b, t) => {
    assert(interpolate(0, [a, b]) === a && interpolate(1, [a, b]) === b);
    const value = interpolate(t, [a, b]);
    assert(value >= Math.min(a, b) && value <= Math.max(a, b));
  });
});

test("fraction() undoes interpolate(), even across the whole number line", () => {
  for (const ends of [[10, 20], [20, 10], [-Number.MAX_VALUE, Number.MAX_VALUE]]) {
    for (const t of [0, 0.25, 1]) {
      assertAlmostEquals(fraction(interpolate(t, ends), ends), t, 1e-15);
    }
  }
  assertEquals([fraction(35, [10, 20]), interpolate(-1, [10, 20])], [2.5, 0]);
  assertEquals(fraction(2, [1, 1]), NaN);
  assertThrows(() => interpolate(0, 10, 0.5), TypeError, "a pair");
  assertThrows(() => fraction(0, [0, Infinity]), RangeError);
});
