// What depends on the driver, from the packed package on this runtime.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { JobEngine } from "@bobbin/kit/jobs";
import { sqliteBackend } from "@bobbin/kit/jobs/sqlite";
import { driver } from "./driver.mjs";
import { machine } from "./processes.mjs";

const shared = machine();
const { path } = shared;
const open = (options, path) =>
  new JobEngine({ ...options, backend: sqliteBackend({ path, driver }) });

if (driver !== undefined) assert.throws(() => sqliteBackend({ path }), /install better-sqlite3 12/);
assert.throws(
  () => open({ types: {} }, `${path}/missing/jobs.db`),
  /missing\/jobs\.db": .*(folder|directory)/,
);
writeFileSync(`${path}.txt`, "No database. ".repeat(100));
assert.throws(() => open({ types: {} }, `${path}.txt`), /\.txt": file is not a database/);

const odd = "a\0b\ud800'\"";
const engine = open({
  groups: { [odd]: { rate: { max: 2, per: 10 }, concurrency: 2, maxQueued: 5 } },
  types: {
    [odd]: { group: odd, run: (input, { progress }) => (progress(1 / 3), input) },
    fail: { run: () => Promise.reject(new RangeError(odd)), retries: 1, backoff: 0.5 },
    ask: { run: () => new Promise(() => {}) },
  },
}, path);
const value = [odd, 2n ** 80n, new Date(1), 0.1];
const job = await engine.add(odd, value, { key: odd, delay: Infinity });
assert.equal((await engine.add(odd, 0, { key: odd })).id, job.id);
assert.deepEqual((await engine.inspect(job.id)).input, value);
assert.deepEqual(await (await engine.add(odd, value, { key: "a" })).result(), value);
await assert.rejects((await engine.add("fail")).result(), { name: "RangeError", message: odd });
await assert.rejects(
  (await engine.add("ask", 0, { deadline: new Date(Date.now() + 20) })).result(),
);
const types = [];
for await (const { type } of engine.list()) types.push(type);
assert.deepEqual(types, ["ask", "fail", odd, odd]);

// The holder is on this thread, so an engine that blocked would never see it let go.
shared.exec("BEGIN IMMEDIATE");
setTimeout(() => shared.exec("COMMIT"), 100);
assert.equal(await job.cancel(), true);
await engine.close();
assert.equal((await job.status()).state, "cancelled");
await shared.stop();
console.log("ok");
