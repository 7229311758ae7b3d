import assert from "node:assert/strict";
import { threadId } from "node:worker_threads";
import { Mutex, WorkerPool } from "@bobbin/kit";

const pool = new WorkerPool(new URL("./_tasks.mjs", import.meta.url), {
  threads: 2,
});

assert.notEqual(await pool.run("threadId"), threadId);

const numbers = Array.from({ length: 5000 }, (_, i) => i);
assert.deepEqual(
  await Promise.all(numbers.map((a) => pool.run("add", { a, b: 1 }))),
  numbers.map((a) => a + 1),
);

const value = {
  big: 2n ** 70n,
  date: new Date(0),
  map: new Map([["lone \ud800", new Set([1])]]),
  bytes: new Uint8Array(4 << 20).fill(7),
};
assert.deepEqual(await pool.run("echo", value), value);

await assert.rejects(
  pool.run("fail", "too far"),
  (error) => error instanceof RangeError && error.message === "too far",
);

const counter = new Int32Array(new SharedArrayBuffer(4));
const work = { mutex: new Mutex(), counter, times: 20_000 };
await Promise.all([pool.run("count", work), pool.run("count", work)]);
assert.equal(counter[0], 40_000);

await pool.close();

const broken = new WorkerPool(new URL("./_missing.mjs", import.meta.url));
await assert.rejects(broken.run("add", { a: 1, b: 2 }));
await broken.close();
