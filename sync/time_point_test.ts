import { assert, assertEquals, assertThrows } from "@std/assert";
import { stub } from "@std/testing/mock";
import { FakeTime } from "@std/testing/time";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { TimePoint } from "./time_point.ts";

test("TimePoint agrees with Date, and keeps the nanoseconds that it lacks", () => {
  fc.assert(
    fc.property(fc.integer({ min: -8.6e15, max: 8.6e15 }), fc.nat(999_999), (ms, nanoseconds) => {
      const date = new Date(ms);
      const time = TimePoint.from(date).add({ nanoseconds });
      assert(TimePoint.parse(date.toISOString()).equals(date));
      assertEquals([time.toDate(), time.since(date).nanoseconds], [date, BigInt(nanoseconds)]);
      assertEquals(TimePoint.parse(time.toISOString()), time);
      assertEquals(TimePoint.from(structuredClone(time)), time);
    }),
    { seed: 1 },
  );
});

test("TimePoint has Unix and ISO forms on both sides of 1970", () => {
  const time = TimePoint.fromUnix({ seconds: 1.5 });
  assertEquals([time.unixSeconds, time.unixMilliseconds], [1.5, 1500]);
  const before = time.subtract({ nanoseconds: 1_500_000_001 });
  assertEquals(JSON.stringify(before), '"1969-12-31T23:59:59.999999999Z"');
  assertEquals([time, before].sort(TimePoint.compare), [before, time]);
  assertThrows(() => time.add({ days: 1e8 }), RangeError, "range");
  assertThrows(() => TimePoint.from(1500), TypeError);
  assertThrows(() => TimePoint.fromUnix(1500), TypeError);
  assertThrows(() => time - before, TypeError, "since");
});

test("TimePoint.parse() reads offsets, early years and bare dates", () => {
  const cases = {
    "2024-02-29": "2024-02-29T00:00:00Z",
    " 0050-01-01 12:30z\n": "0050-01-01T12:30:00Z",
    "2024-01-01T00:00:00,25-0330": "2024-01-01T03:30:00.25Z",
    "2024-01-01T00:00+02": "2023-12-31T22:00:00Z",
  };
  for (const [text, iso] of Object.entries(cases)) {
    assertEquals(TimePoint.parse(text).toDate(), new Date(iso));
  }
});

test("TimePoint.parse() refuses what does not exist, and guesses no zone", () => {
  const times = ["24:00Z", "00:60Z", "00:00:60Z", "00:00:00", "00:00:00.1234567891Z", "00:00Zx"];
  for (const text of ["2023-02-29", "2023-13-01", "2023-01-00", "1/2/2023", ""]) {
    assertThrows(() => TimePoint.parse(text), SyntaxError, "offset 0");
  }
  for (const time of times) assertThrows(() => TimePoint.parse(`2023-01-01T${time}`), SyntaxError);
  assertThrows(() => TimePoint.parse("+999999-01-01"), RangeError);
});

test("TimePoint.now() follows the system's clock when that is set", () => {
  const assertPresent = () => {
    const [before, time, after] = [Date.now(), TimePoint.now().unixMilliseconds, Date.now()];
    assert(time > before - 50 && time < after + 50);
  };
  assertPresent();
  {
    using _clock = stub(Date, "now", () => 1e12);
    assertPresent();
  }
  assertPresent();
  using time = new FakeTime(5000);
  const start = TimePoint.now();
  time.tick(7);
  assertEquals([start.unixMilliseconds, start.elapsed().milliseconds], [5000, 7]);
});
