import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { cron } from "./cron.ts";

/** The times after `start`, as UTC day and time. */
function timesOf(pattern, timeZone, start, count) {
  const rule = cron(pattern, { timeZone });
  let time = new Date(start);
  return Array.from({ length: count }, () => (time = rule.next(time)).toISOString().slice(5, 16));
}

test("cron() gives each time once, after the one that it is given", () => {
  assertEquals(timesOf("0 9 * * MON-FRI", "UTC", "2030-01-03T08:59:59.999Z", 3), [
    "01-03T09:00",
    "01-04T09:00",
    "01-07T09:00",
  ]);
  assertEquals(timesOf("@daily", "Asia/Kolkata", "2030-01-01T18:30:00.001Z", 1), ["01-02T18:30"]);
  assertEquals(cron("0 0 0 1 1 * 2190").next(new Date("2191-01-01")), undefined);
  assertEquals(
    String(cron(" 0  3 * * *", { timeZone: "Europe/Paris" })),
    "0 3 * * * (Europe/Paris)",
  );
});

test("A fixed time of day runs once on both days when the clocks change", () => {
  assertEquals(timesOf("30 2 * * *", "Europe/Paris", "2030-03-30T00:00Z", 3), [
    "03-30T01:30",
    "03-31T01:00",
    "04-01T00:30",
  ]);
  assertEquals(timesOf("30 2,14 * * *", "Europe/Paris", "2030-10-27T00:00Z", 3), [
    "10-27T00:30",
    "10-27T13:30",
    "10-28T01:30",
  ]);
  // A process that starts in the repeated hour does not run it again.
  assertEquals(timesOf("30 2 * * *", "Europe/Paris", "2030-10-27T01:10Z", 1), ["10-28T01:30"]);
  // Havana skips midnight.
  assertEquals(timesOf("0 0 * * *", "America/Havana", "2024-03-09T00:00Z", 3), [
    "03-09T05:00",
    "03-10T05:00",
    "03-11T04:00",
  ]);
});

test("Every 15 minutes keeps running through the repeated hour", () => {
  const times = timesOf("*/15 * * * *", "Europe/Paris", "2030-10-26T23:59Z", 12);
  const quarters = ["00", "15", "30", "45"];
  assertEquals(times, ["00", "01", "02"].flatMap((h) => quarters.map((m) => `10-27T${h}:${m}`)));
});

test("cron() refuses a bad pattern, an unknown zone, and a date that never comes", () => {
  for (const pattern of ["", "* * *", "61 * * * *", "every day", "2090-01-01T03:00:00"]) {
    assertThrows(() => cron(pattern), SyntaxError, "Cannot read cron pattern");
  }
  assertThrows(() => cron("0 0 30 2 *"), RangeError, "no time to come");
  assertThrows(() => cron("0 0 * * *", { timeZone: "Paris" }), RangeError, '"Paris"');
  assertThrows(() => cron(5), TypeError, "string");
  assertThrows(() => cron("0 0 * * *", "UTC"), TypeError, "options");
  assertThrows(() => cron("0 0 * * *").next(new Date(NaN)), RangeError, "invalid Date");
});
