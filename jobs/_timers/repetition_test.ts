// A TaskScheduler with a cron.
import { assertEquals, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { test } from "../../_tools/testing.ts";
import { collectWarnings } from "../../sync/testdata/warnings.ts";
import { cron } from "../cron.ts";
import { TaskScheduler } from "../task_scheduler.ts";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

/** The times, in UTC to the minute, at which a task runs within `hours` of `start`. */
function runsOf(expression, timeZone, start, hours) {
  using time = new FakeTime(start);
  const scheduler = new TaskScheduler();
  const runs = [];
  scheduler.schedule(() => runs.push(new Date().toISOString().slice(5, 16)), {
    every: cron(expression, { timeZone }),
  });
  time.tick(hours * HOUR);
  scheduler.close();
  return runs;
}

test("a fixed time of day runs once on each day when the clocks change", () => {
  assertEquals(runsOf("30 2 * * *", "Europe/Paris", "2026-10-24T12:00Z", 48), [
    "10-25T00:30",
    "10-26T01:30",
  ]);
  const days = (runs) => runs.map((run) => run.slice(0, 5));
  assertEquals(days(runsOf("30 2 * * *", "Europe/Paris", "2026-03-28T12:00Z", 48)), [
    "03-29",
    "03-30",
  ]);
  // Santiago has no midnight on 6 September.
  assertEquals(days(runsOf("0 0 * * *", "America/Santiago", "2026-09-05T12:00Z", 48)), [
    "09-06",
    "09-07",
  ]);
});

test("every 15 minutes keeps running through the repeated hour", () => {
  assertEquals(runsOf("*/15 * * * *", "Europe/Paris", "2026-10-24T23:59Z", 3).length, 12);
});

test("a time more than 2^31 ms away runs once, on time", () => {
  assertEquals(runsOf("0 0 1 6 *", "UTC", "2026-01-01T00:00Z", 300 * 24), ["06-01T00:00"]);
});

test("a clock set back repeats no run, and a jump forward makes up only one", () => {
  using time = new FakeTime(0);
  const fake = Date.now;
  let shift = 0;
  Date.now = () => fake() + shift;
  const scheduler = new TaskScheduler();
  const hourly = { next: (after) => new Date((Math.floor(after / HOUR) + 1) * HOUR) };
  const runs = [];
  scheduler.schedule(({ run }) => {
    runs.push(Date.now() / HOUR);
    if (run === 1) shift -= 10 * MINUTE;
  }, { every: hourly });
  time.tick(2.5 * HOUR);
  assertEquals(runs, [1, 2]);
  shift += 8.5 * HOUR;
  time.tick(2 * HOUR);
  assertEquals(runs.length, 4);
  assertEquals(runs[3], 12);
  scheduler.close();
});

test("a rule with no time to come is refused, and one that runs out ends its task", async () => {
  using time = new FakeTime(0);
  const errors = [];
  const scheduler = new TaskScheduler({ onError: (error) => errors.push(error.message) });
  const runs = [];
  const schedule = (next, options) =>
    scheduler.schedule(() => runs.push(Date.now()), { every: { next }, ...options });
  assertThrows(() => schedule(() => undefined), RangeError, "no time that is still to come");
  assertThrows(() => schedule((after) => after), RangeError, "must give a time after");
  assertThrows(() => schedule(() => 5), TypeError, "must be a Date");
  assertThrows(() => scheduler.schedule(() => {}, { every: "0 3 * * *" }), TypeError, "cron()");
  assertEquals(scheduler.size, 0);

  const id = schedule((after) => after < 20 ? new Date(20) : undefined, { delay: 5 });
  assertEquals(scheduler.get(id), { running: false, runs: 0, dueIn: 5, every: undefined });
  schedule((after) => {
    if (after > 0) throw new Error("broken");
    return new Date(30);
  });
  time.tick(100);
  await scheduler.idle();
  assertEquals([runs, errors, scheduler.size], [[5, 20, 30], ["broken"], 0]);
});

test("the engine's name for the option gets a warning", async () => {
  await using scheduler = new TaskScheduler();
  assertEquals(collectWarnings(() => scheduler.schedule(() => {}, { when: cron("0 3 * * *") })), [
    'TaskScheduler.schedule ignores the unknown option "when": use every',
  ]);
});
