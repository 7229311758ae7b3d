import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { Duration } from "./duration.ts";

const ns = (nanoseconds) => Duration.from({ nanoseconds });

test("Duration.from() is exact to the nanosecond", () => {
  const cases = [
    [{ days: 0.1 }, 8_640_000_000_000n],
    [{ seconds: 1_700_000_000.1 }, 1_700_000_000_100_000_000n],
    [{ minutes: 1, seconds: -0.5, hours: undefined }, 59_500_000_000n],
    [{ seconds: 1e-7 }, 100n],
    [{ microseconds: 1e21 }, 10n ** 24n],
    [{ nanoseconds: -2.5 }, -3n],
    [structuredClone(ns(2n ** 70n + 1n)), 2n ** 70n + 1n],
  ];
  for (const [amounts, expected] of cases) {
    assertEquals(Duration.from(amounts).nanoseconds, expected);
  }
});

test("Duration.from() reads nothing as zero", () => {
  for (
    const bad of [5, "1s", null, {}, new Date(), { second: 1 }, { seconds: "1" }, { days: null }]
  ) {
    assertThrows(() => Duration.from(bad), TypeError);
  }
  for (const seconds of [NaN, Infinity]) assertThrows(() => Duration.from({ seconds }), RangeError);
});

test("Duration does arithmetic, rounding halves away from zero", () => {
  const length = Duration.from({ seconds: 90 });
  assertEquals([length.total("minutes"), length.seconds, length.microseconds], [1.5, 90, 9e7]);
  assertEquals(length.add(length).subtract({ minutes: 4 }).abs().milliseconds, 60_000);
  assertEquals(length.multiply(-1).round("minutes").seconds, -120);
  assertEquals([ns(5).divide(2), ns(5).divide(-2n), ns(-4).divide(-3)], [ns(3), ns(-3), ns(1)]);
  assertEquals([ns(10).multiply(0.15), ns(1).divide(0.1)], [ns(2), ns(10)]);
  assertEquals([ns(10), ns(-1), ns(9)].sort(Duration.compare), [ns(-1), ns(9), ns(10)]);
  assertEquals([length.equals({ minutes: 1.5 }), length.equals(ns(1))], [true, false]);
  assertThrows(() => length.divide(0), RangeError);
  assertThrows(() => length.total("constructor"), TypeError, "unit");
  assertThrows(() => length < length, TypeError, "compare");
});

test("Duration writes itself for people and in ISO 8601", () => {
  const cases = [
    [0n, "0s", "PT0S"],
    [999n, "999ns", "PT0.000000999S"],
    [-1500n, "-1.5µs", "-PT0.0000015S"],
    [20_000_001n, "20.000001ms", "PT0.020000001S"],
    [90_000_500_000_000n, "25h 0.5s", "PT25H0.5S"],
    [600_000_000_000n, "10m", "PT10M"],
  ];
  for (const [length, text, iso] of cases) {
    assertEquals([`${ns(length)}`, JSON.stringify(ns(length))], [text, `"${iso}"`]);
  }
});

test("Duration.parse() reads what it writes", () => {
  fc.assert(
    fc.property(fc.bigInt(-(10n ** 15n), 10n ** 15n), fc.bigInt(0n, 12n), (digits, power) => {
      const length = ns(digits * 10n ** power);
      assertEquals([length.toString(), length.toISOString()].map(Duration.parse), [length, length]);
    }),
    { seed: 1 },
  );
});

test("Duration.parse() reads what people type", () => {
  const cases = {
    " 1h30m\r\n": 5400,
    "+.5 s": 0.5,
    "-1d 1us": -86400.000001,
    "P1W2Dt1,5m": 777690,
  };
  for (const [text, seconds] of Object.entries(cases)) {
    assertEquals(Duration.parse(text).seconds, seconds);
  }
});

test("Duration.parse() says where text goes wrong", () => {
  const cases = {
    "": 0,
    "5": 1,
    "1h 30": 5,
    "1 month": 2,
    "1,5s": 1,
    "1h -1m": 3,
    "P1M": 1,
    "PT": 2,
    "PT1S1M": 4,
    "1M": 1,
  };
  for (const [text, offset] of Object.entries(cases)) {
    assertThrows(() => Duration.parse(text), SyntaxError, `offset ${offset} `);
  }
  assertThrows(() => Duration.parse("9".repeat(1000)), RangeError, "256");
  assertThrows(() => Duration.parse(5), TypeError);
});
