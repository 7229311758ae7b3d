// What is particular to SQLite and quick. Real processes and faults are in _tools/sqlite.

import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { pathToFileURL } from "node:url";
import { test } from "../_tools/testing.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { JobEngine } from "./job_engine.ts";
import { sqliteBackend } from "./sqlite.ts";
import { echo, fail, reaches, results, sum, until } from "./testdata/contract_helpers.ts";
import { stateOf } from "./testdata/engine/helpers.ts";
import { store } from "./testdata/sqlite_helpers.ts";

const SAMPLE = new URL("./testdata/sqlite_v1.db", import.meta.url);

test("sqliteBackend() refuses bad options", () => {
  for (const path of [undefined, "", 1, "a\0b"]) {
    assertThrows(() => sqliteBackend({ path }), TypeError, "path must name a file");
  }
  const make = (options) => () => sqliteBackend({ path: "jobs.db", ...options });
  assertThrows(make({ synchronous: "off" }), TypeError, '"full" or "normal"');
  assertThrows(make({ driver: {} }), TypeError, "driver");
  assertThrows(make({ keepFor: 5 }), RangeError, "keepFor");
  assertThrows(make({ lockDuration: 0 }), RangeError, "lockDuration");
  assertThrows(make({ work: "mail" }), TypeError, "work");
});

test("A missing folder, and a file that is no database, are named with the cause", async () => {
  await using shared = store();
  const missing = join(shared.folder, "missing", "jobs.db");
  const error = assertThrows(() => shared.open({ types: { echo } }, { path: missing }), Error);
  assert(
    error.message.includes(missing) &&
      error.message.includes("folder must exist"),
  );
  const text = "Not a database at all. ".repeat(100);
  writeFileSync(shared.path, text);
  assertThrows(() => shared.open({ types: { echo } }), Error, `jobs.db": file is not a database`);
  assertEquals(readFileSync(shared.path, "utf8"), text);
});

test("A newer schema is refused untouched, at the start and later", async () => {
  await using shared = store();
  const engine = shared.open({ types: { echo } }, { work: false });
  await engine.add("echo", 1);
  const db = shared.connect();
  db.exec("UPDATE bobbin_meta SET version = 2");
  await assertRejects(() => engine.add("echo", 2), Error, "its schema has version 2");
  await engine.close();
  shared.errors.length = 0;
  assertEquals(db.prepare("SELECT count(*) AS n FROM bobbin_jobs").get().n, 1);
  db.exec("PRAGMA journal_mode = DELETE");
  db.close();
  const before = readFileSync(shared.path);
  assertThrows(() => shared.open({ types: { echo } }), Error, "its schema has version 2");
  assertEquals(readFileSync(shared.path), before);
});

test("An application's own tables and version in the file are left alone", async () => {
  await using shared = store();
  const db = shared.connect();
  db.exec("CREATE TABLE jobs (name); INSERT INTO jobs VALUES ('mine'); PRAGMA user_version = 7");
  const engine = shared.open({ types: { echo } }, {
    path: pathToFileURL(shared.path),
  });
  assertEquals(await (await engine.add("echo", 1)).result(), 1);
  const names = db.prepare("SELECT name FROM sqlite_master").all().map(({ name }) => name);
  assertEquals(names.filter((name) => !/^(bobbin|sqlite)_/.test(name)), ["jobs"]);
  assertEquals(db.prepare("SELECT name FROM jobs").get().name, "mine");
  assertEquals(db.prepare("PRAGMA user_version").get().user_version, 7);
});

test("The saved sample of version 1 opens whole, and its jobs go on", async () => {
  await using shared = store();
  copyFileSync(SAMPLE, shared.path);
  const later = 'la"ter\0';
  const [order, heard] = [[], []];
  const engine = shared.open({
    groups: {
      later: { concurrency: 1 },
      paced: { rate: { max: 5, per: 1000 } },
    },
    types: {
      echo: { group: "paced", ...echo },
      [later]: { group: "later", run: (input) => (order.push(input), input) },
      fail,
      sum: {
        combine: (children, { value }) => [value, ...children.map((child) => child.value)],
      },
      crash: {
        run: async (_, c) => (await c.addChild("echo", new Date(5), { key: "d" })).id,
      },
      hook: { run() {}, onChildFinished: ({ value }) => heard.push(value) },
    },
  });
  const resultOf = async (id) => (await engine.get(id)).result();
  assertEquals(await resultOf("1"), new Map([[1n, new Uint8Array([0, 255])]]));
  assertEquals((await assertRejects(() => resultOf("2"), RangeError, "why")).cause, 1n);
  assertEquals((await engine.add(later, "twin", { key: "k\ud800" })).id, "3");
  // The process that wrote the sample died in a handler and in a hook.
  assertEquals([await resultOf("12"), await resultOf("14"), heard], ["13", undefined, [3]]);
  assertEquals(order, []);
  await engine.resume("later");
  assertEquals([await resultOf("8"), order], [["returned", 1, 20, 2], ["high", "normal", 20]]);
  for (const id of ["5", "7"]) await (await engine.get(id)).start();
  assertEquals(await resultOf("5"), "held");
  await assertRejects(() => resultOf("7"), RangeError);
  assertEquals((await engine.inspect("7")).attempts, 2);
  const { delayed, completed, failed } = await engine.counts();
  assertEquals([delayed, completed, failed], [1, 12, 2]);
});

test("The saved sample's schedule makes up once for the times it missed", async () => {
  await using shared = store({ work: false });
  copyFileSync(SAMPLE, shared.path);
  const schedules = { 'every "year"': { type: "tick", when: 31_536_000_000 } };
  const engine = shared.open({ types: { tick: {} }, schedules });
  await until(async () => (await engine.counts()).queued === 1);
  const sql = "SELECT json_extract(state, '$.rule') AS rule, job FROM bobbin_schedules";
  assertEquals({ ...shared.connect().prepare(sql).get() }, {
    rule: "every 31536000000 ms",
    job: 16,
  });
});

test("synchronous decides whether each commit reaches the disk itself", async () => {
  for (const [synchronous, expected] of [[undefined, [2, 1, 1]], ["normal", [1, 0, 1]]]) {
    let db;
    const driver = function (path) {
      return db = new DatabaseSync(path);
    };
    await using shared = store({ synchronous, driver });
    shared.open({ types: { echo } });
    const pragmas = ["synchronous", "fullfsync", "checkpoint_fullfsync"];
    assertEquals(pragmas.map((name) => db.prepare(`PRAGMA ${name}`).get()[name]), expected);
  }
});

test("Queued jobs that are read together keep their own keys, errors and progress", async () => {
  await using shared = store();
  const run = (n, { attempt, progress }) => {
    if (n % 2 === 0 || attempt > 1) return n;
    progress(1 / 3);
    throw new Error("again");
  };
  const engine = shared.open({ paused: true, types: { odd: { run, retries: 1, backoff: 0 } } });
  const add = (n) => engine.add("odd", n, { key: `"\\\0${n}`, priority: n % 3 ? "low" : "high" });
  const jobs = await Promise.all(Array.from({ length: 250 }, (_, n) => add(n)));
  const seen = [];
  engine.on("progress", ({ id, progress }) => id === jobs[1].id && seen.push(progress));
  await engine.resume();
  assertEquals(await results(jobs), [...jobs.keys()]);
  const rows = shared.connect().prepare("SELECT * FROM bobbin_jobs ORDER BY id").all();
  assertEquals(
    rows.map((row) => [JSON.parse(`"${row.key}"`), row.attempts, row.own_progress, row.worker]),
    jobs.map((_, n) => [`"\\\0${n}`, 1 + n % 2, n % 2 / 3, null]),
  );
  assertEquals(seen, [1 / 3, 1]);
});

test("abort() skips the ids of jobs that are no longer stored", async () => {
  await using shared = store({ work: false });
  const engine = shared.open({ types: { echo } });
  const first = await engine.add("echo");
  const sql = "REPLACE INTO bobbin_changes SELECT max(serial) + 1, at, 1e12, last_turn, '[]'";
  shared.connect().exec(`${sql} FROM bobbin_changes`);
  const last = await engine.add("echo");
  await engine.abort();
  assertEquals(last.id, "1000000000001");
  assertEquals([await stateOf(first), await stateOf(last)], ["cancelled", "cancelled"]);
});

test("A new file has the schema of the saved sample", async () => {
  await using fresh = store();
  await using sample = store();
  await fresh.open({ types: { echo } }).counts();
  copyFileSync(SAMPLE, sample.path);
  const schemaOf = (shared) =>
    shared.connect().prepare("SELECT sql FROM sqlite_master ORDER BY name")
      .all()
      .map(({ sql }) => sql?.replace(/\s+/g, " "));
  assertEquals(schemaOf(fresh), schemaOf(sample));
});

test("close() leaves jobs stored, and keys and results hold after reopening", async () => {
  await using shared = store();
  const gate = Promise.withResolvers();
  const options = {
    groups: { default: { concurrency: 1 } },
    types: { slow: { run: (n) => gate.promise.then(() => n) } },
  };
  const first = shared.open(options);
  const [a, b] = [
    await first.add("slow", 1, { key: "a" }),
    await first.add("slow", 2, { key: "b" }),
  ];
  await reaches(a, "running");
  assertEquals((await first.add("slow", 3, { key: "a" })).id, a.id);
  const waiting = assertRejects(() => b.result(), ClosedError, "stays stored");
  const closed = first.close();
  gate.resolve();
  await Promise.all([closed, waiting]);
  assertEquals([await stateOf(a), await stateOf(b)], ["completed", "queued"]);
  await assertRejects(() => b.cancel(), ClosedError);

  const second = shared.open(options, { work: false });
  assertEquals((await second.add("slow", 4, { key: "b" })).id, b.id);
  assertEquals(await (await second.get(a.id)).result(), 1);
  shared.open(options);
  assertEquals(await (await second.get(b.id)).result(), 2);
});

test("close() queues a handler that awaits a child again, and concludes its own jobs", async () => {
  await using shared = store();
  const gate = Promise.withResolvers();
  const options = {
    groups: { people: { concurrency: 0 } },
    types: {
      ask: { group: "people" },
      top: { run: async (_, { addChild }) => (await addChild("ask")).result() },
      slow: { run: () => gate.promise, combine: (_, { value }) => value + 1 },
    },
  };
  const first = shared.open(options);
  const [top, slow] = [await first.add("top"), await first.add("slow")];
  await Promise.all([reaches(top, "waiting"), reaches(slow, "running")]);
  const closed = first.close();
  gate.resolve(1);
  await closed;
  assertEquals([await stateOf(top), await slow.result()], ["queued", 2]);
  const second = shared.open(options);
  const { children } = await second.inspect(top.id);
  await second.complete(children[0], "yes");
  assertEquals(await (await second.get(top.id)).result(), "yes");
  assertEquals((await second.inspect(top.id)).children, children);
});

test("Priorities are shared out by ratio, in the same order as in memory", async () => {
  const orderOn = async (open) => {
    const order = [];
    const note = { run: (name) => void order.push(name) };
    const engine = open({
      paused: true,
      groups: { default: { concurrency: 1 } },
      types: { a: note, b: note },
    });
    for (let i = 0; i < 60; i++) {
      const priority = ["highest", "normal", "lowest", "high"][i % 4];
      await engine.add(i % 3 ? "a" : "b", `${priority} ${i}`, { priority });
    }
    await engine.resume();
    await engine.idle();
    return order;
  };
  await using shared = store();
  const order = await orderOn(shared.open);
  assertEquals(order, await orderOn((options) => new JobEngine(options)));
  assert(order.indexOf("high 3") < order.indexOf("highest 56"));
});

test("A child serves several parents, and lives while one of them needs it", async () => {
  await using shared = store();
  const engine = shared.open({ types: { echo, total: { combine: sum } } });
  const [a, b, c] = await engine.addMany("total", [0, 0, 0], { held: true });
  const child = await engine.add("echo", 5, { parents: [a, b], held: true });
  await engine.link(c, child);
  await a.cancel();
  for (const job of [b, c, child]) await job.start();
  assertEquals(await results([b, c]), [5, 5]);
  assertEquals((await engine.inspect(child.id)).parents, [a.id, b.id, c.id]);
});

test("A process that only adds jobs leaves hooks and combine to one that has them", async () => {
  await using shared = store();
  const groups = { people: { concurrency: 0 } };
  const ask = { group: "people" };
  const bare = shared.open({ groups, types: { ask, total: {} } });
  const [total, dropped] = await bare.addMany("total", [0, 0], { held: true });
  const [yes, no] = await bare.addMany("ask", [0, 0], { parents: [total] });
  await Promise.all([bare.complete(yes, 4), bare.fail(no, "no"), dropped.cancel(), total.start()]);
  const [heard, ends] = [[], []];
  shared.open({
    groups,
    types: {
      ask,
      total: {
        combine: sum,
        childFailure: "ignore",
        onChildFinished: ({ state }) => heard.push(state),
        onFinished: ({ state }) => ends.push(state),
      },
    },
  });
  assertEquals(await total.result(), 4);
  await until(() => ends.length === 2);
  assertEquals([heard, ends], [["completed", "failed"], ["cancelled", "completed"]]);
});

test("A program leaves alone the jobs of a type that it lacks", async () => {
  await using shared = store();
  const newer = shared.open({ types: { echo, fresh: echo } }, { work: false });
  const [fresh, known] = [await newer.add("fresh", 1), await newer.add("echo", 2)];
  const older = shared.open({ types: { echo } });
  await older.idle();
  assertEquals([await known.result(), await stateOf(fresh)], [2, "queued"]);
  assertEquals((await Array.fromAsync(older.list())).map(({ id }) => id), [known.id]);
});

test("What cannot be stored is refused, and fails no other job", async () => {
  await using shared = store();
  const engine = shared.open({
    types: { echo, bad: { run: () => () => {}, retries: 3 } },
  });
  await assertRejects(() => engine.addMany("echo", [1, () => {}]), TypeError, "Cannot add job");
  await assertRejects(() => engine.addMany("echo", Array(100_001)), RangeError, "at most 100000");
  const bad = await engine.add("bad");
  await assertRejects(() => bad.result(), TypeError, "Cannot store result");
  const [damaged, whole] = await engine.addMany("echo", [1, 2], { held: true });
  shared.connect().exec(`UPDATE bobbin_inputs SET envelope = '{' WHERE job = ${damaged.id}`);
  await Promise.all([damaged.start(), whole.start()]);
  await assertRejects(() => damaged.result(), SyntaxError);
  assertEquals([await whole.result(), (await bad.status()).attempts], [2, 1]);
  assertEquals((await Array.fromAsync(engine.list())).length, 3);
});

test("A damaged job that waits for outside code times out, and stops no other", async () => {
  await using shared = store();
  const engine = shared.open({
    groups: { people: { concurrency: 0 } },
    types: { echo, ask: { group: "people", timeout: 50 } },
  });
  const damaged = await engine.add("ask");
  shared.connect().exec("UPDATE bobbin_inputs SET envelope = '{'");
  await reaches(damaged, "timedOut");
  assertEquals(await (await engine.add("echo", 1)).result(), 1);
});

test("close() takes on no hook that it cannot finish, while jobs keep timing out", async () => {
  await using shared = store();
  const options = {
    groups: { people: { concurrency: 0 } },
    types: {
      ask: { group: "people" },
      top: { run() {}, childFailure: "ignore", onChildFinished() {} },
    },
  };
  const db = shared.connect();
  for (let round = 0; round < 20; round++) {
    const engine = shared.open(options);
    const parents = [await engine.add("top", 0, { held: true })];
    const after = (ms) => ({ parents, deadline: new Date(Date.now() + ms) });
    await Promise.all([2, 3, 4, 5, 6, 8, 10].map((ms) => engine.add("ask", 0, after(ms))));
    await engine.close();
    assertEquals(db.prepare("SELECT * FROM bobbin_workers").all(), []);
  }
});
