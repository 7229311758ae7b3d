// Faults and schedules, with real processes.

import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { chmodSync } from "node:fs";
import { dirname } from "node:path";
import { JobEngine } from "../../jobs/job_engine.ts";
import { sqliteBackend } from "../../jobs/sqlite.ts";
import { results } from "../../jobs/testdata/contract_helpers.ts";
import { wait } from "../../jobs/testdata/engine/helpers.ts";
import { runDeno, test } from "../testing.ts";
import { machine, until } from "./processes.mjs";

const HOUR = 3_600_000;
const ONE_AT_A_TIME = { groups: { default: { concurrency: 1 } } };

/** An engine in this process that only adds and watches. */
function observer({ path }) {
  const types = { echo: {}, gate: {}, slow: {}, deadly: {} };
  return new JobEngine({ types, backend: sqliteBackend({ path }) });
}

/** Stops a process at an instant when it does not hold the write lock. */
async function suspend(shared, process) {
  shared.exec("BEGIN IMMEDIATE");
  process.signal("SIGSTOP");
  await wait(50);
  shared.exec("COMMIT");
}

test("Sixteen processes open a new file at once, and all succeed", async () => {
  await using shared = machine();
  const all = Array.from({ length: 16 }, () => shared.start({ gated: true }));
  for (const each of all) await each.tells("waiting");
  for (const each of all) each.send("go");
  for (const [i, each] of all.entries()) each.send("add", "echo", [i]);
  for (const each of all) await each.tells("added");
  assertEquals(await Promise.all(all.map((each) => each.close())), Array(16).fill(0));
  assertEquals(all.flatMap((each) => each.told("error")), []);
  assertEquals(shared.query("SELECT count(*), max(version) FROM bobbin_meta"), [[1, 1]]);
  assertEquals(shared.query("SELECT count(*), max(id) FROM bobbin_jobs"), [[16, 16]]);
}, { timeout: 120_000 });

test("A restarted worker inherits no claim, and recovery frees the dead one's place", async () => {
  await using shared = machine({ lockDuration: 1500 });
  const first = await shared.ready({ options: ONE_AT_A_TIME });
  await using engine = observer(shared);
  const [job, next] = [await engine.add("gate"), await engine.add("echo", 1)];
  await first.tells("started");
  const [[dead]] = shared.query("SELECT id FROM bobbin_workers");
  await first.kill();
  const second = await shared.start({ options: ONE_AT_A_TIME }).tells("started");
  assertEquals([second.told("started"), (await next.status()).state], [[[job.id, 2]], "queued"]);
  // A worker's name owes nothing to its host or its process id.
  const workers = shared.query("SELECT id FROM bobbin_workers").flat();
  assert(
    workers.length === 1 && workers[0] !== dead &&
      workers[0] !== second.child.pid,
  );
  second.send("open");
  assertEquals(await results([job, next]), [second.child.pid, 1]);
});

test("A worker that wakes from a long stop cannot end a job that has gone to another", async () => {
  for (const late of ["fail", "complete"]) {
    await using shared = machine({ lockDuration: 1000 });
    const sleeper = await shared.ready();
    await using engine = observer(shared);
    const job = await engine.add("gate");
    await sleeper.tells("started");
    await suspend(shared, sleeper);
    const heir = await shared.start().tells("started");
    sleeper.send("open", late);
    sleeper.signal("SIGCONT");
    assertEquals(await sleeper.close(), 0);
    assertEquals(await job.status(), {
      state: "running",
      progress: 0,
      attempts: 2,
    });
    heir.send("open");
    assertEquals(await job.result(), heir.child.pid);
    const { completed, failed } = await engine.counts();
    assertEquals([completed, failed], [1, 0]);
  }
});

test("A handler hears that its job was cancelled elsewhere, or has gone to another", async () => {
  // The changes that tell of it have been deleted by the time the worker wakes.
  await using shared = machine({ lockDuration: 1000, keepFor: 1000 });
  const worker = await shared.ready();
  await using engine = observer(shared);
  const [cancelled, lost] = await engine.addMany("gate", [1, 2]);
  await worker.tells("started", 2);
  await cancelled.cancel(new Error("mine"));
  await worker.tells("aborted");
  await suspend(shared, worker);
  await shared.start().tells("started");
  await until(() =>
    shared.query(`SELECT 1 FROM bobbin_changes WHERE changes LIKE '%queued%'`)
      .length === 0
  );
  worker.signal("SIGCONT");
  const [first, second] = (await worker.tells("aborted", 2)).told("aborted");
  assertEquals([first, second[0]], [[cancelled.id, "mine"], lost.id]);
  assertStringIncludes(second[1], "lock was lost");
});

test("A job that kills every process fails in the end, and those beside it do not", async () => {
  await using shared = machine({ lockDuration: 500 });
  await using engine = observer(shared);
  const before = await engine.addMany("slow", [200, 200]);
  const deadly = await engine.add("deadly");
  const after = await engine.addMany("slow", [200, 200]);
  let isOver = false;
  const failed = assertRejects(() => deadly.result(), Error, "more than 10 processes died");
  const rest = results([...before, ...after]);
  Promise.allSettled([failed, rest]).then(() => isOver = true);
  while (!isOver) {
    const worker = shared.start();
    await until(() => isOver || worker.code !== undefined);
  }
  await Promise.all([failed, rest]);
  assertEquals((await deadly.status()).attempts, 11);
}, { timeout: 180_000 });

test("A rate and a pause hold over all processes", async () => {
  await using shared = machine();
  const options = { groups: { default: { rate: { max: 4, per: 200 } } } };
  await Promise.all([1, 2, 3].map(() => shared.ready({ options })));
  await using engine = observer(shared);
  await engine.pause();
  const jobs = await engine.addMany("slow", Array(24).fill(0));
  await wait(200);
  assertEquals((await engine.counts()).queued, 24);
  await engine.resume();
  const starts = (await results(jobs)).sort((a, b) => a - b);
  assert(starts.every((time, i) => i < 4 || time - starts[i - 4] >= 190), `${starts}`);
});

test("A jump of the clock costs no lease, and makes no rest longer", async () => {
  await using shared = machine({ lockDuration: 4000 });
  const options = { groups: { default: { delay: 300 } } };
  const all = await Promise.all([1, 2].map(() => shared.ready({ options })));
  const told = (name) => all.flatMap((each) => each.told(name));
  for (const [i, shift] of [HOUR, -HOUR, -HOUR].entries()) {
    all[0].send("add", "gate", [i]);
    await until(() => told("started").length > i);
    for (const each of all) each.send("shiftClock", shift);
    await wait(1500);
  }
  assertEquals([told("started").map(([, attempt]) => attempt), told("aborted")], [[1, 1, 1], []]);
});

test("A worker that starts on a full disk works once there is room", async () => {
  await using shared = machine();
  await using engine = observer(shared);
  const job = await engine.add("echo", 1);
  const worker = await shared.start({ gated: true }).tells("waiting");
  worker.fill();
  worker.send("go");
  await worker.tells("error");
  worker.send("add", "echo", [2]);
  assertStringIncludes((await worker.tells("refused")).told("refused")[0][1], "disk may be full");
  worker.free();
  assertEquals([await job.result(), (await engine.counts()).completed], [1, 1]);
});

test("A read-only folder or file is named with the cause", async () => {
  await using shared = machine();
  const script = `import { JobEngine } from "@bobbin/kit/jobs";
    import { sqliteBackend } from "@bobbin/kit/jobs/sqlite";
    import process from "node:process";
    // Permissions do not bind root.
    if (process.getuid() === 0) process.seteuid(65534);
    const backend = sqliteBackend({ path: Deno.args[0] });
    await new JobEngine({ types: { a: {} }, backend }).add("a");`;
  const errorOf = async () => (await runDeno(["eval", script, shared.path])).stderr;
  chmodSync(dirname(shared.path), 0o555);
  assertStringIncludes(await errorOf(), "; its folder must exist and be writable");
  chmodSync(dirname(shared.path), 0o777);
  await observer(shared).close();
  chmodSync(shared.path, 0o444);
  assertStringIncludes(await errorOf(), 'jobs.db": attempt to write a readonly database');
});

test("An engine that only adds lets its process exit, but not while it waits", async () => {
  await using shared = machine();
  await using engine = observer(shared);
  const script = `import { JobEngine } from "@bobbin/kit/jobs";
    import { sqliteBackend } from "@bobbin/kit/jobs/sqlite";
    const backend = sqliteBackend({ path: Deno.args[0] });
    const engine = new JobEngine({ types: { echo: {} }, backend });
    console.log(await (await engine.add("echo")).result());`;
  const run = runDeno(["eval", script, shared.path]);
  await until(() => engine.get("1"));
  await wait(300);
  await engine.complete("1", "done");
  assertEquals(await run, { code: 0, stdout: "done\n", stderr: "" });
});

/** When each job was added, in periods since the epoch. */
const periodsOf = (shared, period) =>
  shared.query("SELECT added_at FROM bobbin_jobs ORDER BY id").map(([at]) =>
    Math.floor(at / period)
  );
const every = (when, more) => ({
  options: {
    schedules: { tick: { type: "echo", when, overlap: true, ...more } },
  },
});

test("Processes make one job for each due time, whichever of them die", async () => {
  await using shared = machine();
  const start = performance.now();
  const all = await Promise.all([1, 2, 3, 4].map(() => shared.ready(every(100))));
  // Every step of a schedule but its first adds a job, and nothing else does.
  shared.exec(`BEGIN IMMEDIATE; CREATE TABLE ticks (through, job);
    CREATE TRIGGER tick AFTER INSERT ON bobbin_schedules
      BEGIN INSERT INTO ticks VALUES (json_extract(new.state, '$.through'), new.job); END;
    COMMIT`);
  const ticks = () => shared.query("SELECT through, job FROM ticks");
  for (const each of all) {
    const goal = ticks().length + 5;
    await until(() => ticks().length >= goal);
    await each.kill();
  }
  const periods = ticks().map(([through]) => Math.floor(through / 100));
  const jobs = ticks().map(([, job]) => job);
  assert(periods.every((period, i) => i === 0 || period > periods[i - 1]), `${periods}`);
  assertEquals(jobs, jobs.map((_, i) => jobs[0] + i));
  assertEquals(shared.query("SELECT max(id) FROM bobbin_jobs"), [[jobs.at(-1)]]);
  assert(jobs.at(-1) <= (performance.now() - start) / 100 + 1);
});

/** Starts processes whose clocks read `hours` past a time that is in the middle of an hour. */
async function startAt(shared, hours, settings, count = 2) {
  const all = Array.from({ length: count }, () => shared.start({ ...settings, gated: true }));
  for (const each of all) await each.tells("waiting");
  for (const each of all) each.send("shiftClock", shiftTo(hours));
  for (const each of all) await each.tells("ready");
  await until(() => shared.query("SELECT 1 FROM bobbin_schedules").length > 0);
  await wait(300);
  return all;
}
const FIRST_HOUR = Math.floor(Date.now() / HOUR);
const shiftTo = (hours) => (FIRST_HOUR + hours + 0.5) * HOUR - Date.now();
const hoursOf = (shared) => periodsOf(shared, HOUR).map((hour) => hour - FIRST_HOUR);

test("Restarts add one run for all that were missed, or with skip none", async () => {
  for (const [missed, expected] of [["once", [[], [], [5], [5]]], ["skip", [[], [], [], []]]]) {
    await using shared = machine({ keepFor: 1e12 });
    for (const [i, hours] of [0, 0, 5, 5].entries()) {
      const all = await startAt(shared, hours, every(HOUR, { missed }));
      await until(() => hoursOf(shared).length >= expected[i].length);
      await Promise.all(all.map((each) => each.kill()));
      assertEquals(hoursOf(shared), expected[i]);
    }
  }
}, { timeout: 180_000 });

test("Schedules go on after a suspend, and a clock set back repeats no run", async () => {
  await using shared = machine({ keepFor: 1e12 });
  const all = await startAt(shared, 0, every(HOUR));
  for (const [hours, expected] of [[3, [3]], [1, [3]], [3, [3]], [4, [3, 4]]]) {
    for (const each of all) {
      await suspend(shared, each);
      each.send("shiftClock", shiftTo(hours));
    }
    for (const each of all) each.signal("SIGCONT");
    await until(() => hoursOf(shared).length >= expected.length);
    // A jump is noticed within two seconds.
    await wait(2200);
    assertEquals(hoursOf(shared), expected);
  }
});

test("Without overlap a schedule has one job that has not ended, also across a crash", async () => {
  await using shared = machine({ lockDuration: 1000 });
  const settings = every(20, { type: "gate", overlap: false });
  const all = await Promise.all([1, 2, 3].map(() => shared.ready(settings)));
  const runner = () => all.find((each) => each.code === undefined && each.told("started").length);
  await until(runner);
  await runner().kill();
  await until(runner);
  assertEquals(shared.query("SELECT id, attempts FROM bobbin_jobs"), [[1, 2]]);
  for (const each of all) each.send("open");
  await until(() => periodsOf(shared, 20).length > 10);
  const overlaps = `SELECT 1 FROM bobbin_jobs AS a JOIN bobbin_jobs AS b ON b.id = a.id + 1
    WHERE a.finished_at IS NULL OR b.added_at < a.finished_at`;
  assertEquals(shared.query(overlaps), []);
});
