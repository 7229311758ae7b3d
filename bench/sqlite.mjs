// The engine on SQLite. Run it on Deno, Bun or Node 24 with one of these names. It prints a line of
// JSON for each figure, which is the median of rounds in which the contenders take turns.
//
//   plainjob  nanoseconds for each empty job, added and then drained, beside plainjob
//   redis     the same beside the engine on a loopback Redis with no persistence
//   million   the same in a file with a million jobs, beside an empty one; and the heap
//   idle      the CPU time of an idle worker, and how soon it starts a job of another process
//
// Both sides use the runtime's node:sqlite and a new file in the temporary folder, which must be on
// a real disk: the cost of a sync is most of what is compared.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { DatabaseSync } from "node:sqlite";
import { setTimeout as sleep } from "node:timers/promises";
import { JobEngine } from "../jobs/job_engine.ts";
import { sqliteBackend } from "../jobs/sqlite.ts";

const ROUNDS = 5;

const folder = mkdtempSync(join(tmpdir(), "bobbin-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
let files = 0;
const newPath = () => join(folder, `${++files}.db`);

const range = (count) => [...Array(count).keys()];
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const print = (group, name, nanoseconds) =>
  console.log(JSON.stringify({ group, name, nanoseconds }));

/** A contender: it adds jobs in one call or singly, and drains what it has added. */
function bobbin(backend, concurrency) {
  const engine = new JobEngine({
    backend,
    groups: { default: { concurrency, paused: true }, never: { concurrency: 0 } },
    types: { empty: { run() {} }, stored: { group: "never" } },
  });
  return {
    engine,
    add: (n) => engine.add("empty", n),
    addMany: (inputs) => engine.addMany("empty", inputs),
    async drain() {
      await engine.resume("default");
      const last = await engine.add("empty", 0);
      await last.result();
      await engine.pause("default");
    },
    close: () => engine.close(),
  };
}

/** plainjob has no concurrency setting: each of its workers runs one job at a time. */
async function plainjob(synchronous, concurrency) {
  const { defineQueue, defineWorker } = await import("plainjob");
  const db = new DatabaseSync(newPath());
  const within = (begin, work) => (...args) => {
    db.exec(begin);
    const result = work(...args);
    db.exec("COMMIT");
    return result;
  };
  const connection = {
    pragma: (sql) => db.exec(`PRAGMA ${sql}`),
    exec: (sql) => db.exec(sql),
    prepare: (sql) => db.prepare(sql),
    transaction: (work) =>
      Object.assign(within("BEGIN", work), { immediate: within("BEGIN IMMEDIATE", work) }),
    close: () => db.close(),
  };
  const logger = { debug() {}, info() {}, warn: console.error, error: console.error };
  const queue = defineQueue({ connection, logger });
  db.exec(`PRAGMA synchronous = ${synchronous}`);
  return {
    add: (n) => queue.add("empty", n),
    addMany: (inputs) => queue.addMany("empty", inputs),
    async drain(left) {
      const { promise, resolve } = Promise.withResolvers();
      const options = { queue, logger, onCompleted: () => --left === 0 && resolve() };
      const workers = range(concurrency).map(() => defineWorker("empty", () => {}, options));
      for (const worker of workers) worker.start();
      await promise;
      this.close = () => Promise.all(workers.map((each) => each.stop())).then(() => queue.close());
    },
    close: () => queue.close(),
  };
}

async function addAndDrain(contender, count) {
  await contender.addMany(range(count));
  await contender.drain(count);
}

async function addSingly(contender, count) {
  for (let n = 0; n < count; n++) await contender.add(n);
}

/** Where each job takes a sync, some disks manage a hundred a second, and others thousands. */
async function addsInHalfASecond(contender) {
  let count = 0;
  for (const end = performance.now() + 500; performance.now() < end;) await contender.add(count++);
  await contender.close();
  return Math.min(count, 3000);
}

/** `contenders` has for each name a function that opens it, and how many jobs it is to be given. */
async function compare(group, work, contenders) {
  const times = Object.keys(contenders).map(() => []);
  // The first round warms up.
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [i, [open, count]] of Object.values(contenders).entries()) {
      const contender = await open();
      await addSingly(contender, 1);
      const start = performance.now();
      await work(contender, count);
      if (round > 0) times[i].push((performance.now() - start) * 1e6 / count);
      await contender.close();
    }
  }
  Object.keys(contenders).forEach((name, i) => print(group, name, median(times[i])));
}

const onSqlite = (synchronous, concurrency, path = undefined) => () =>
  bobbin(sqliteBackend({ path: path ?? newPath(), synchronous }), concurrency);

const benchmarks = {
  async plainjob() {
    for (const synchronous of ["full", "normal"]) {
      const few = await addsInHalfASecond(await plainjob(synchronous, 1));
      const pair = (concurrency, ours, theirs) => ({
        bobbin: [onSqlite(synchronous, concurrency), ours],
        plainjob: [() => plainjob(synchronous, concurrency), theirs],
      });
      await compare(`${synchronous}, concurrency 100`, addAndDrain, pair(100, 5000, few));
      await compare(`${synchronous}, concurrency 1`, addAndDrain, pair(1, few, few));
      await compare(`${synchronous}, one add at a time`, addSingly, pair(1, few, few));
    }
  },

  async redis() {
    const bullmq = await import("bullmq");
    const { bullmqBackend } = await import("../jobs/bullmq.ts");
    const { startRedis } = await import("../_tools/redis/server.mjs");
    const redis = await startRedis();
    const onRedis = () =>
      bobbin(bullmqBackend({ bullmq, connection: redis.url, prefix: `run${++files}` }), 100);
    await compare("concurrency 100", addAndDrain, {
      sqlite: [onSqlite("full", 100), 10_000],
      redis: [onRedis, 2000],
    });
    await redis.stop();
  },

  /** Half of the million have ended, and half are queued. */
  async million() {
    const path = newPath();
    const filler = onSqlite("normal", 100, path)();
    const heap = async (name) => {
      await filler.engine.counts();
      globalThis.gc?.();
      print("heap in bytes", name, process.memoryUsage().heapUsed);
    };
    for (let i = 0; i < 50; i++) {
      await addAndDrain(filler, 10_000);
      await filler.engine.addMany("stored", range(10_000));
      if (i === 4) await heap("100,000 jobs");
    }
    await heap("1,000,000 jobs");
    const start = performance.now();
    for await (const _ of filler.engine.list({ state: "completed", limit: 100 }));
    print("first page of list()", "1,000,000 jobs", (performance.now() - start) * 1e6);
    await filler.close();
    await compare("concurrency 100", addAndDrain, {
      million: [onSqlite("full", 100, path), 10_000],
      empty: [onSqlite("full", 100), 10_000],
    });
  },

  async idle() {
    const path = newPath();
    const producer = new JobEngine({ backend: sqliteBackend({ path }), types: { ping: {} } });
    const flags = globalThis.Deno ? ["run", "-A"] : process.execArgv;
    const child = spawn(process.execPath, [...flags, process.argv[1], "worker", path], {
      stdio: ["pipe", "pipe", 2],
    });
    const [line] = await once(createInterface(child.stdout), "line");
    print("idle", "CPU time in each second", Number(line));
    const waits = [];
    for (let i = 0; i < 20; i++) {
      // Long enough for the worker to fall back to its slowest polling, and at any phase of that.
      await sleep(300 + 7 * i);
      const job = await producer.add("ping");
      const added = Date.now();
      waits.push((await job.result() - added) * 1e6);
    }
    print("from add to start", "median", median(waits));
    print("from add to start", "longest", Math.max(...waits));
    child.stdin.end();
    await producer.close();
  },

  async worker(path) {
    const backend = sqliteBackend({ path });
    const engine = new JobEngine({ backend, types: { ping: { run: () => Date.now() } } });
    await sleep(3000);
    const before = process.cpuUsage();
    await sleep(10_000);
    const { user, system } = process.cpuUsage(before);
    console.log((user + system) * 1000 / 10);
    await once(process.stdin.resume(), "end");
    await engine.close();
  },
};

const [name, ...args] = process.argv.slice(2);
await benchmarks[name](...args);
