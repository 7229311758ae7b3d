// Schedules on a fake clock. Several engines on one backend stand for processes and restarts.

import { assertEquals, assertThrows } from "@std/assert";
import { z } from "zod";
import { runScript, test } from "../../_tools/testing.ts";
import { cron } from "../cron.ts";
import { JobEngine } from "../job_engine.ts";
import { Clock } from "../testdata/engine/helpers.ts";
import { MemoryBackend } from "./memory/backend.ts";

const DAY = 86_400_000;

/** Opens engines on one store, which outlives them. `runs` gets the time of each job. */
function newStore() {
  const runs = [];
  let shared;
  const open = (plan, events) => {
    shared ??= Object.assign(new MemoryBackend(plan, events), { close: () => Promise.resolve() });
    return shared;
  };
  const start = (schedule) =>
    new JobEngine({
      types: { note: { run: () => void runs.push(Date.now()) } },
      schedules: { a: { type: "note", overlap: true, ...schedule } },
      backend: { open },
    });
  return { runs, start, backend: () => shared };
}

test("Any number of engines make one job for each multiple of the interval", async () => {
  using clock = new Clock();
  const { runs, start } = newStore();
  await clock.advance(30);
  const engines = [1, 2, 3].map(() => start({ when: 100 }));
  await clock.advance(200);
  await engines[0].close();
  await clock.advance(200);
  for (const engine of engines) await engine.close();
  await clock.advance(200);
  assertEquals(runs, [100, 200, 300, 400]);
});

test("A restart adds one run for all that were missed, or with skip none", async () => {
  for (const [missed, expected] of [["once", [100, 550, 600]], ["skip", [100, 600]]]) {
    using clock = new Clock();
    const { runs, start } = newStore();
    for (const [up, down] of [[120, 10], [10, 410], [10, 0], [50, 0]]) {
      const engine = start({ when: 100, missed });
      await clock.advance(up);
      await engine.close();
      await clock.advance(down);
    }
    assertEquals(runs, expected);
  }
});

test("A schedule whose rule has changed has missed nothing", async () => {
  using clock = new Clock();
  const { runs, start } = newStore();
  const old = start({ when: 1000 });
  await clock.advance(450);
  await using _ = start({ when: 200 });
  await old.close();
  await clock.advance(200);
  assertEquals(runs, [600]);
});

test("A schedule waits for months, and fires once and on time", async () => {
  using clock = new Clock();
  const { runs, start } = newStore();
  await using engine = start({ when: cron("0 0 1 3 *", { timeZone: "UTC" }) });
  assertEquals((await engine.overview()).schedules[0].next, new Date(59 * DAY));
  await clock.advance(90 * DAY);
  assertEquals(runs, [59 * DAY]);
});

test("A schedule goes on after its store has failed, and tells onError", async () => {
  using clock = new Clock();
  const [runs, errors] = [[], []];
  let backend;
  await using _ = new JobEngine({
    types: { note: { run: () => void runs.push(Date.now()) } },
    schedules: { a: { type: "note", when: 5000 } },
    backend: { open: (plan, events) => backend = new MemoryBackend(plan, events) },
    onError: ({ message }) => errors.push(message),
  });
  await clock.advance(1);
  backend.advanceSchedule = () => Promise.reject(new Error("full"));
  await clock.advance(6500);
  delete backend.advanceSchedule;
  await clock.advance(4000);
  assertEquals([runs, errors], [[7000, 10_000], ["full", "full"]]);
});

test("A bad schedule is refused when the engine is made", () => {
  const make = (schedule) => () =>
    new JobEngine({
      types: { note: { run() {}, schema: z.string() } },
      schedules: { a: { type: "note", input: "", when: 1000, ...schedule } },
    });
  assertThrows(make({ type: "other" }), TypeError, "schedules.a.type");
  assertThrows(make({ input: 1 }), TypeError, "not valid");
  assertThrows(make({ missed: "all" }), TypeError, '"skip"');
  assertThrows(make({ overlap: "no" }), TypeError, "boolean");
  assertThrows(make({ when: "0 3 * * *" }), TypeError, "jobs/cron");
  assertThrows(make({ when: undefined }), TypeError, "schedules.a.when");
  for (const when of [0, -1, 0.5, Infinity]) assertThrows(make({ when }), RangeError, "a.when");
  assertThrows(make({ when: { next() {} } }), RangeError, "no time to come");
  assertThrows(make({ when: { next: (after) => after } }), RangeError, "after its argument");
});

test("Schedules, at and deadline follow the wall clock, and keep the process alive", async () => {
  const { code, stdout, stderr } = await runScript(
    new URL("../testdata/engine/clock_jumps.ts", import.meta.url),
  );
  assertEquals([code, stderr], [0, ""]);
  assertEquals(JSON.parse(stdout), {
    forward: ["at", "deadline", "once"],
    back: ["at", "deadline", "once"],
    last: ["at", "deadline", "once", "once", "skip"],
  });
});
