import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { Interval } from "./interval.ts";
import { nextValue, prevValue } from "./next_value.ts";
import { holds } from "./testdata/properties.ts";

const intervals = fc.tuple(
  fc.nat(4),
  fc.integer({ min: 1, max: 3 }),
  fc.constantFrom("[]", "[)", "(]", "()"),
)
  .map(([min, size, ends]) => new Interval(min, min + size, { ends }));
const PROBES = Array.from({ length: 17 }, (_, i) => i / 2 - 0.5);

test("Interval's overlap, envelope and contains agree with its members", () => {
  holds([intervals, intervals], (a, b) => {
    const inA = PROBES.filter((x) => a.contains(x)), inB = PROBES.filter((x) => b.contains(x));
    assertEquals(
      PROBES.filter((x) => a.overlap(b)?.contains(x)),
      inA.filter((x) => inB.includes(x)),
    );
    assertEquals(a.contains(b), inB.every((x) => inA.includes(x)));
    const either = [...inA, ...inB], envelope = Interval.envelope([a, b]);
    assertEquals(
      PROBES.filter((x) => envelope.contains(x)),
      PROBES.filter((x) => x >= Math.min(...either) && x <= Math.max(...either)),
    );
  });
});

test("Interval leaves out its open ends, also when clamping", () => {
  const open = new Interval(0, 1, { ends: "()" });
  assertEquals([0, 0.5, 1, NaN].map((x) => open.contains(x)), [false, true, false, false]);
  assertEquals([-1, 0.5, 2].map((x) => open.clamp(x)), [nextValue(0), 0.5, prevValue(1)]);
  assertEquals(new Interval(0, 1).clamp(2), 1);
  assert(!open.equals(new Interval(0, 1)) && open.equals(open.overlap(open)));
});

test("Interval measures without overflow", () => {
  const { size, mid } = new Interval(-10, 20);
  assertEquals([size, mid, new Interval(10, 20).interpolate(0.35)], [30, 5, 13.5]);
  assertEquals([new Interval(1e308, 1.5e308).mid, new Interval(-Infinity, Infinity).mid], [
    1.25e308,
    0,
  ]);
  assertEquals(`${Interval.envelope([0, -4, 11.2])}`, "[-4, 11.2]");
  assertEquals(Interval.envelope([]), undefined);
});

test("Interval refuses to be empty", () => {
  for (
    const given of [[2, 1], [NaN, 1], [1, 1, { ends: "[)" }], [1, nextValue(1), { ends: "()" }], [
      0,
      1,
      { ends: "open" },
    ]]
  ) {
    assertThrows(() => new Interval(...given), RangeError);
  }
  assertThrows(() => new Interval(0, 1).contains("0"), TypeError);
});

test("Interval cannot be changed", () => {
  assertThrows(() => new Interval(0, 1).max = 5, TypeError);
});
