import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { mean, sampleVariance, sum, variance } from "./statistics.ts";
import { holds } from "./testdata/properties.ts";

test("sum() keeps what plain addition loses", () => {
  assertEquals(sum(new Float64Array(1e6).fill(0.1)), 100_000);
  holds([fc.array(fc.maxSafeInteger())], (values) => {
    assertEquals(sum(values), Number(values.reduce((total, n) => total + BigInt(n), 0n)));
  });
});

test("sum() and mean() overflow only if the answer does", () => {
  assertEquals([sum([1e308, 1e308, -1e308]), mean([1e308, 1e308])], [1e308, 1e308]);
  assertEquals(
    [[1e308, 1e308], [1, -Infinity], [Infinity, -Infinity], [NaN, 1]].map((values) => sum(values)),
    [Infinity, -Infinity, NaN, NaN],
  );
});

test("variance() is unmoved by a large offset, and reads its items once", () => {
  for (const offset of [0, 1e9, 1e15]) {
    const values = [4, 7, 13, 16].map((n) => n + offset);
    assertEquals([variance(values.values()), sampleVariance(values.values())], [22.5, 30]);
  }
  assertEquals(variance(["a", "abc"], (word) => word.length), 1);
});

test("statistics have no answer for too few items, and refuse what is not a number", () => {
  assertEquals([sum([]), mean([]), variance([]), variance([1]), sampleVariance([1])], [
    0,
    undefined,
    undefined,
    0,
    undefined,
  ]);
  for (const measure of [sum, mean, variance, sampleVariance]) {
    for (const items of [["1"], [1n], [null], 5]) assertThrows(() => measure(items), TypeError);
  }
});

test("variance() of finite values that overflows is Infinity", () => {
  assertEquals([variance([1e308, -1e308]), variance([1e308, -1e308, 0]), variance([1, NaN])], [
    Infinity,
    Infinity,
    NaN,
  ]);
});
