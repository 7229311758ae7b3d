import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { RandomSource } from "./random_source.ts";
import { range } from "./range.ts";
import { holds } from "./testdata/properties.ts";

test("range() gives what a loop over integers gives, as numbers, decimals and bigints", () => {
  const small = fc.integer({ min: -60, max: 60 });
  holds(
    [small, small, small.filter(Boolean), fc.boolean(), fc.nat(9)],
    (start, end, step, inclusive, places) => {
      const loop = [];
      for (let n = start; (end - n) * step > 0 || inclusive && n === end; n += step) loop.push(n);
      for (const as of [Number, BigInt, (n) => Number(`${n}e-${places}`)]) {
        const values = range(as(start), as(end), { step: as(step), inclusive });
        assertEquals([...values], loop.map(as));
        assertEquals(values.length, loop.length);
        assertEquals([values.at(-1), values.at(loop.length)], [loop.map(as).at(-1), undefined]);
        for (let n = -61; n <= 61; n++) assertEquals(values.contains(as(n)), loop.includes(n));
      }
    },
  );
});

test("range() divides a span into exactly n steps that are not decimals", () => {
  for (const [start, end] of [[0, 1], [0, 2 * Math.PI], [1000, 1001], [5, -1 / 3]]) {
    for (let n = 1; n <= 500; n++) {
      const step = (end - start) / n, closed = range(start, end, { step, inclusive: true });
      assertEquals([range(start, end, { step }).length, closed.length, closed.at(-1)], [
        n,
        n + 1,
        end,
      ]);
    }
  }
});

test("range() takes n steps to an end computed as n times the step", () => {
  for (let n = 1; n <= 500; n++) assertEquals(range(0, n * 0.1, { step: 0.1 }).length, n);
});

test("range() can be huge or endless", () => {
  assertEquals(range(0, 1e9, { step: 0.1 }).at(9_999_999_997), 999_999_999.7);
  const endless = range(Infinity);
  assertEquals([endless.length, endless.at(7), endless.at(-1), endless.contains(1e15)], [
    Infinity,
    7,
    undefined,
    true,
  ]);
  assertEquals([...range(0, -Infinity)], []);
  assertEquals([...range(2 ** 53 - 3, 2 ** 53 - 1)], [2 ** 53 - 3, 2 ** 53 - 2]);
  const wide = range(2n ** 64n);
  assertEquals(wide.at(-1), 2n ** 64n - 1n);
  assert(wide.contains(wide.random()));
  assertThrows(() => wide.length, RangeError);
});

test("range() of letters passes over other characters", () => {
  assertEquals(range("A", "z", { inclusive: true }).length, 52);
  assertEquals([...range("c", "W", { step: -2 })].join(""), "caY");
  assertEquals([...range("α", "δ")].join(""), "αβγ");
  assert(!range("A", "z").contains("_"));
});

test("a range draws each of its values and no other", () => {
  const source = new RandomSource({ seed: 1 });
  const drawn = range(10, 0, { step: -3 }).fillRandom(new Uint8Array(100), source);
  assertEquals(new Set(drawn), new Set([10, 7, 4, 1]));
  assertEquals(new Set(range("a", "c").fillRandom(new Array(50), source)), new Set("ab"));
  assertEquals(range(0.5, 1).fillRandom(new Float32Array(1)), Float32Array.of(0.5));
  for (const misfit of [range(257), range(0, 2, { step: 0.5, inclusive: true }), range(2n)]) {
    assertThrows(() => misfit.fillRandom(drawn), RangeError, "Uint8Array cannot hold");
  }
  assertThrows(() => range(0).random(), RangeError, "empty");
  assertThrows(() => range(Infinity).random(), RangeError, "endless");
});

test("range() refuses what it cannot count", () => {
  for (
    const given of [
      [0, 1, { step: 0 }],
      [NaN],
      [0n, 1n, { step: 0n }],
      [1e17, 1e17 + 64],
      [1e300],
      ["a", "zz"],
      ["1", "9"],
    ]
  ) {
    assertThrows(() => range(...given), RangeError);
  }
  for (const given of [[], [0, 10, 2], [0, 5n], [0n, 5n, { step: 1 }], ["a"], [5, undefined]]) {
    assertThrows(() => range(...given), TypeError);
  }
});

test("range() refuses an endless range whose step changes nothing", () => {
  assertThrows(() => range(2 ** 53, Infinity), RangeError, "bigints");
  assertThrows(() => range(-1e17, -Infinity, { step: -1 }), RangeError, "bigints");
});
