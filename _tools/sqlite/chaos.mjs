// Adds and runs jobs with children while processes are killed, stopped and kept from writing at
// seeded random instants, and then checks the file: `chaos.mjs JOBS SEED [RUNTIME...]`. Each RUNTIME
// is a command as a JSON array, and the processes take turns with them.

import assert from "node:assert/strict";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { machine, THIS_RUNTIME, until } from "./processes.mjs";

const [JOBS, SEED] = process.argv.slice(2, 4).map(Number);
const RUNTIMES = process.argv.length > 4 ? process.argv.slice(4).map(JSON.parse) : [THIS_RUNTIME];
/** How many jobs are added between two faults. */
const ROUND = 250;
const LOCK_DURATION = 1000;
const CONCURRENCY = 60;

let state = SEED;
const random = (limit) => (state = state * 48_271 % 0x7fffffff) % limit;

const shared = machine({ lockDuration: LOCK_DURATION });
const options = {
  groups: { default: { concurrency: CONCURRENCY } },
  concurrency: 25,
};
/** The id of each number whose `add` has resolved, and the numbers that have been asked for. */
const added = new Map();
const unanswered = new Set();
const finished = new Set();
const problems = [];
const faults = {};
let starts = 0;

function onMessage(name, first, second) {
  if (name === "added") {
    added.set(first, second);
    unanswered.delete(first);
  } else if (name === "finished") {
    if (finished.has(first)) problems.push(`Job ${first} finished twice`);
    finished.add(first);
  } else if (name === "refused" || name === "error") {
    const message = second ?? first;
    if (!/jobs\.db": (disk I\/O|another connection)/.test(message)) {
      problems.push(message);
    }
    if (name === "refused") {
      setTimeout(() => producer.send("add", "tree", [first]), 100);
    }
  }
}

function start(work) {
  const runtime = RUNTIMES[starts++ % RUNTIMES.length];
  return shared.start({ runtime, options, backend: { work }, onMessage });
}

let producer = await start(false).tells("ready");
// SQLite itself keeps these records, whatever the engine believes.
shared.exec(`
  CREATE TABLE ends (job INTEGER, state TEXT);
  CREATE TRIGGER note_end AFTER UPDATE OF state, ending ON bobbin_jobs
    WHEN old.finished_at IS NOT NULL OR new.finished_at IS NOT NULL
    BEGIN INSERT INTO ends VALUES (new.id, new.state); END;
  CREATE TABLE crowds (running INTEGER);
  CREATE TRIGGER note_crowd AFTER UPDATE OF attempts ON bobbin_jobs WHEN new.id % 10 = 0
    BEGIN INSERT INTO crowds SELECT count(*) FROM bobbin_jobs INDEXED BY bobbin_jobs_worker
      WHERE worker IS NOT NULL AND state = 'running'; END;
`);
const workers = [start(true), start(true), start(true)];

const FAULTS = {
  async "killed worker"(i) {
    await workers[i].kill();
    workers[i] = start(true);
  },
  async "killed producer"() {
    await producer.kill();
    producer = start(false);
    // Some of these were stored, and so become two jobs.
    producer.send("add", "tree", [...unanswered]);
  },
  async "stopped worker"(i) {
    workers[i].signal("SIGSTOP");
    await sleep(random(2) ? 2 * LOCK_DURATION : random(LOCK_DURATION));
    workers[i].signal("SIGCONT");
  },
  async "full disk"() {
    const all = await Promise.all([producer, ...workers].map((each) => each.tells("ready")));
    for (const each of all) each.fill();
    await sleep(100 + random(1.5 * LOCK_DURATION));
    for (const each of all) each.free();
  },
};
const ORDER = ["killed worker", "killed producer", "stopped worker", "killed worker", "full disk"];

try {
  for (let n = 0; n < JOBS; n += ROUND) {
    const victim = random(workers.length);
    await Promise.all([producer.tells("ready"), workers[victim].tells("ready")]);
    const numbers = Array.from({ length: Math.min(ROUND, JOBS - n) }, (_, i) => n + i);
    for (const each of numbers) unanswered.add(each);
    producer.send("add", "tree", numbers);
    const fault = ORDER[n / ROUND % ORDER.length];
    await sleep(random(fault === "killed producer" ? 30 : 150));
    await FAULTS[fault](victim);
    faults[fault] = (faults[fault] ?? 0) + 1;
  }
  const live = "SELECT 1 FROM bobbin_counts WHERE state != 'completed' AND count != 0";
  await until(() => added.size === JOBS && shared.query(live).length === 0, 600_000);
  assert.deepEqual(await Promise.all([producer, ...workers].map((p) => p.close())), [0, 0, 0, 0]);

  assert.deepEqual(problems, []);
  assert.deepEqual(shared.query("PRAGMA integrity_check"), [["ok"]]);
  const trees = new Map(
    shared.query(`SELECT id, json_extract(envelope, '$.input'), json_extract(ending, '$.value')
      FROM bobbin_jobs JOIN bobbin_inputs ON job = id WHERE type = 'tree'`)
      .map(([id, ...rest]) => [String(id), rest]),
  );
  for (const [n, id] of added) {
    assert.equal(trees.get(id)?.[0], n, `Job ${id} is lost`);
  }
  for (const [id, [n, value]] of trees) {
    assert.equal(value, 3 * n + 1, `Job ${id} is wrong`);
  }
  const all = 3 * trees.size;
  assert.deepEqual(shared.query("SELECT state, count(*) FROM bobbin_jobs GROUP BY 1"), [[
    "completed",
    all,
  ]]);
  assert.deepEqual(shared.query("SELECT count(*), count(DISTINCT job) FROM ends"), [[all, all]]);
  assert.deepEqual(shared.query("SELECT sum(count) FROM bobbin_counts"), [[all]]);
  assert.deepEqual(shared.query("SELECT count(*) FROM bobbin_steps"), [[0]]);
  const [[most]] = shared.query("SELECT max(running) FROM crowds");
  assert.ok(most <= CONCURRENCY, `${most} ran at once`);
  const [[recovered]] = shared.query("SELECT count(*) FROM bobbin_jobs WHERE crashes > 0");
  console.log(`${trees.size} jobs with children ended once; ${recovered} recovered`, faults);
} finally {
  await shared.stop();
}
