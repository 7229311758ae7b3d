// Locks, a full disk, growth and large graphs, with the engines in this process.

import { assert, assertEquals, assertRejects } from "@std/assert";
import { statSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import {
  echo,
  fail,
  hanging,
  reaches,
  results,
  sum,
  until,
} from "../../jobs/testdata/contract_helpers.ts";
import { stateOf, wait } from "../../jobs/testdata/engine/helpers.ts";
import { store } from "../../jobs/testdata/sqlite_helpers.ts";
import { test } from "../testing.ts";

const countOf = (db, table) => db.prepare(`SELECT count(*) AS n FROM bobbin_${table}`).get().n;

/** A driver that notes the most rows that one transaction has written. */
function countingDriver() {
  return class Counting extends DatabaseSync {
    static most = 0;
    #before = 0;
    prepare(sql) {
      const statement = super.prepare(sql);
      if (sql !== "COMMIT") return statement;
      const total = super.prepare("SELECT total_changes() AS n");
      return {
        run: () => {
          Counting.most = Math.max(Counting.most, total.get().n - this.#before);
          this.#before = total.get().n;
          return statement.run();
        },
      };
    }
  };
}

// The holder is on this thread, so an engine that blocked would never see it let go.
test("While another holds the lock, add() waits, and the event loop and reads go on", async () => {
  await using shared = store({ lockDuration: 1000 });
  const engine = shared.open({ types: { echo } }, { work: false });
  const db = shared.connect();
  db.exec("BEGIN IMMEDIATE");
  let isAdded = false;
  const added = engine.add("echo", "patient").then(() => isAdded = true);
  const signal = AbortSignal.timeout(50);
  await assertRejects(() => engine.add("echo", "hasty", { signal }), DOMException, "timeout");
  assertEquals([(await engine.counts()).queued, isAdded], [0, false]);
  db.exec("COMMIT");
  await added;

  db.exec("BEGIN IMMEDIATE");
  await assertRejects(() => engine.add("echo", "late"), Error, 'jobs.db": another connection');
  db.exec("COMMIT");
  assertEquals((await Array.fromAsync(engine.list())).map(({ input }) => input), ["patient"]);
  assertEquals(shared.errors.splice(0).length, 1);
});

test("A long line of writes is not refused for a lock that it gets now and then", async () => {
  let tries = 0;
  // Every transaction finds the file locked once, and then stores one job, slowly.
  class Contended extends DatabaseSync {
    prepare(sql) {
      const statement = super.prepare(sql);
      const run = (...values) => {
        if (sql === "BEGIN IMMEDIATE" && tries++ % 2 === 0) throw new Error("database is locked");
        if (sql.startsWith("INSERT INTO bobbin_inputs")) Atomics.wait(never, 0, 0, 100);
        return statement.run(...values);
      };
      return { run, get: statement.get.bind(statement), all: statement.all.bind(statement) };
    }
  }
  const never = new Int32Array(new SharedArrayBuffer(4));
  await using shared = store({ driver: Contended, lockDuration: 1000 });
  const engine = shared.open({ types: { echo } }, { work: false });
  await Promise.all(Array.from({ length: 55 }, (_, n) => engine.add("echo", n)));
  assertEquals((await engine.counts()).queued, 55);
});

test("A lock held for longer than a lease costs no job and no outcome", async () => {
  await using shared = store({ lockDuration: 400 });
  const gates = [Promise.withResolvers(), Promise.withResolvers()];
  const runs = [];
  const options = {
    types: { slow: { run: (n) => (runs.push(n), gates[n].promise) } },
  };
  const jobs = await shared.open(options).addMany("slow", [0, 1]);
  await until(() => runs.length === 2);
  for (let i = 0; i < 3; i++) shared.open(options);
  const db = shared.connect();
  for (let round = 0; round < 3; round++) {
    db.exec("BEGIN IMMEDIATE");
    gates[0].resolve("first");
    await wait(900);
    db.exec("COMMIT");
    await wait(250);
  }
  gates[1].resolve("second");
  assertEquals([await results(jobs), runs], [["first", "second"], [0, 1]]);
});

test("A full disk rejects add(), corrupts nothing, and work resumes with room", async () => {
  let db;
  class Limited extends DatabaseSync {
    constructor(path) {
      super(path);
      db = this;
    }
  }
  await using shared = store({ driver: Limited });
  const gate = Promise.withResolvers();
  const large = "x".repeat(100_000);
  let runs = 0;
  const run = async (_, { addChild }) => {
    runs++;
    await gate.promise;
    return (await addChild("echo", large)).result();
  };
  const engine = shared.open({ types: { echo, slow: { run } } });
  const job = await engine.add("slow");
  await reaches(job, "running");
  db.exec("PRAGMA max_page_count = 1");
  await assertRejects(() => engine.add("echo", large), Error, 'jobs.db": database or disk is full');
  gate.resolve();
  await until(() => shared.errors.length > 0);
  await wait(500);
  assertEquals([await stateOf(job), shared.errors.length], ["running", 1]);
  assert(shared.errors.pop().message.includes("disk is full"));
  db.exec("PRAGMA max_page_count = 1000000");
  assertEquals([await job.result(), runs, countOf(db, "jobs")], [large, 1, 2]);
  assertEquals(db.prepare("PRAGMA integrity_check").get().integrity_check, "ok");

  // Closing does not wait for room. The job stays claimed, for another process to recover.
  db.exec("PRAGMA max_page_count = 1");
  await engine.add("slow");
  await until(() => shared.errors.length > 0);
  await engine.close();
  shared.errors.length = 0;
});

test("A caller who keeps adding what does not fit holds up no other job's end", async () => {
  let db;
  const driver = function (path) {
    return db = new DatabaseSync(path);
  };
  await using shared = store({ driver });
  const gate = Promise.withResolvers();
  const engine = shared.open({ types: { echo, slow: { run: () => gate.promise } } });
  await reaches(await engine.add("slow"), "running");
  db.exec("PRAGMA max_page_count = 1");
  gate.resolve();
  for (let i = 0; i < 5; i++) {
    await assertRejects(() => engine.add("echo", "x".repeat(100_000)), Error, "disk is full");
  }
  assertEquals(db.prepare("SELECT state FROM bobbin_jobs").get().state, "completed");
});

test("The log stays small under steady load, and shrinks once a reader leaves", async () => {
  await using shared = store();
  const options = { types: { echo } };
  const [engine] = [shared.open(options), shared.open(options), shared.open(options)];
  const sizeOfLog = () => statSync(`${shared.path}-wal`).size / 2 ** 20;
  const load = async () => results(await engine.addMany("echo", Array(50).fill("x".repeat(4000))));
  for (let i = 0; i < 150; i++) {
    await load();
    assert(sizeOfLog() < 16, `${sizeOfLog()} MiB`);
  }
  // An iterator that is left half way holds no snapshot.
  await engine.list()[Symbol.asyncIterator]().next();
  const reader = shared.connect();
  reader.exec("BEGIN; SELECT count(*) FROM bobbin_jobs");
  while (sizeOfLog() < 20) await load();
  reader.exec("COMMIT");
  await until(() => sizeOfLog() < 8);
});

test("The file stops growing, and keepFor leaves nothing of a job behind", async () => {
  await using shared = store({ keepFor: 1000 });
  const run = (text, { addChild }) => addChild("echo", text).then(() => {});
  const engine = shared.open({
    types: { echo, top: { run, combine: ([child]) => child.value } },
  });
  const db = shared.connect();
  const pages = [];
  let job;
  for (let round = 0; round < 4; round++) {
    await engine.pause();
    [job] = await engine.addMany("top", Array(400).fill("x".repeat(2000)));
    await engine.resume();
    await engine.idle();
    await until(() => countOf(db, "jobs") === 0 && countOf(db, "changes") === 1);
    pages.push(db.prepare("PRAGMA page_count").get().page_count);
  }
  // One round takes about 1,450 if nothing of it is removed before its end.
  assert(pages.at(-1) < 1600, `${pages}`);
  for (const table of ["inputs", "links", "steps", "workers"]) {
    assertEquals(countOf(db, table), 0);
  }
  assertEquals([await engine.get(job.id), (await engine.counts()).completed], [undefined, 3200]);
  await assertRejects(() => job.result(), RangeError, "no longer stored");
  assertEquals((await engine.add("echo")).id, "3201");
});

test("Jobs that are slow to delete are removed a few in each transaction", async () => {
  const never = new Int32Array(new SharedArrayBuffer(4));
  const removals = [0];
  // Each input takes as long to delete as one of a few megabytes.
  class Slow extends DatabaseSync {
    prepare(sql) {
      const statement = super.prepare(sql);
      const run = (...values) => {
        const { changes } = statement.run(...values);
        if (sql === "COMMIT") removals.unshift(0);
        if (!sql.startsWith("DELETE FROM bobbin_inputs")) return;
        removals[0] += changes;
        Atomics.wait(never, 0, 0, 5 * changes);
      };
      return { run, get: statement.get.bind(statement), all: statement.all.bind(statement) };
    }
  }
  await using shared = store({ driver: Slow, keepFor: 1000 });
  await shared.open({ types: { echo } }).addMany("echo", Array(50));
  await until(() => removals.reduce((all, each) => all + each) === 50);
  assert(Math.max(...removals) <= 3, `${removals}`);
});

test("keepFor also removes the hooks that wait for a worker that never comes", async () => {
  await using shared = store({ keepFor: 1000 });
  const engine = shared.open({ types: { ask: {} } });
  const db = shared.connect();
  await engine.complete(await engine.add("ask"), "yes");
  assertEquals(countOf(db, "steps"), 1);
  await until(() => countOf(db, "jobs") === 0);
  assertEquals(countOf(db, "steps"), 0);
});

test("A child is kept for as long as its parent needs it", async () => {
  await using shared = store({ keepFor: 1000 });
  const engine = shared.open({ types: { echo, total: { combine: sum } } });
  const total = await engine.add("total", 0, { held: true });
  await (await engine.add("echo", 1, { parents: [total] })).result();
  const [linked, lone] = await engine.addMany("echo", [2, 0]);
  await results([linked, lone]);
  await engine.link(total, linked);
  await until(async () => await engine.get(lone.id) === undefined);
  await total.start();
  assertEquals(await total.result(), 3);
});

test("No transaction grows with the number of children, parents or due jobs", async () => {
  const driver = countingDriver();
  await using shared = store({ driver });
  const runs = [];
  const engine = shared.open({
    groups: { shut: { paused: true } },
    types: { echo, fail, child: { group: "shut", run: (n) => runs.push(n) } },
  });
  const addAll = async (type, options) => {
    const jobs = [];
    for (let i = 0; i < 30; i++) {
      jobs.push(...await engine.addMany(type, Array(500), options));
    }
    return jobs;
  };
  const parent = await engine.add("echo", 0, { held: true });
  await addAll("child", { parents: [parent] });
  // No child may start while the rest are still being cancelled.
  await Promise.all([parent.cancel(), engine.resume("shut")]);
  await engine.idle();
  assertEquals([(await engine.counts()).cancelled, runs], [15_001, []]);

  const child = await engine.add("fail", "why", { held: true });
  for (const parent of await addAll("echo", { held: true })) {
    engine.link(parent, child);
  }
  await child.start();
  await engine.idle();
  assertEquals((await engine.counts()).failed, 15_001);

  await addAll("echo", { held: true, deadline: new Date(Date.now() + 3000) });
  await engine.idle();
  assertEquals((await engine.counts()).timedOut, 15_000);
  assert(driver.most < 8000, `${driver.most} rows`);
});

test("A failure climbs a chain of 10,000, and abort() cancels as many", async () => {
  await using shared = store();
  const engine = shared.open({ types: { echo, fail } });
  const chain = await engine.addMany("echo", Array(10_000), { held: true });
  await Promise.all(chain.slice(1).map((job, i) => engine.link(chain[i], job)));
  await assertRejects(() => engine.link(chain.at(-1), chain[0]), RangeError, "wait for itself");
  await engine.add("fail", "why", { parents: [chain.at(-1)] });
  await assertRejects(() => chain[0].result(), Error, "why");

  const other = shared.open({ types: { echo, fail } });
  const foreign = await other.add("echo", 0, { held: true });
  await engine.addMany("echo", Array(10_000), { held: true });
  await engine.abort();
  assertEquals([(await other.counts()).cancelled, await stateOf(foreign)], [10_000, "held"]);
});

test("Batches, lent places and cancellations keep to one limit over several engines", async () => {
  await using shared = store();
  let [running, most] = [0, 0];
  const work = async () => {
    most = Math.max(most, ++running);
    await wait(2);
    running--;
  };
  const { type: hang, started } = hanging();
  const options = {
    groups: { default: { concurrency: 3 } },
    concurrency: 2,
    types: {
      hang,
      leaf: { batch: 3, runBatch: (inputs) => work().then(() => inputs) },
      top: {
        async run(n, { addChild }) {
          await work();
          const value = await (await addChild("leaf", n)).result();
          await work();
          return value;
        },
      },
    },
  };
  const [engine] = [1, 2, 3].map(() => shared.open(options));
  const stuck = await engine.addMany("hang", [1, 2, 3]);
  const jobs = await engine.addMany("top", Array(100).keys());
  await started(3);
  for (const job of stuck) await job.cancel();
  assertEquals(await results(jobs), [...jobs.keys()]);
  assert(most <= 3, `${most}`);
});
