import assert from "node:assert/strict";
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { Mutex, WorkerExitError, WorkerPool } from "@bobbin/kit";

const pool = new WorkerPool(new URL("./_tasks.mjs", import.meta.url), {
  threads: 2,
  grace: 20,
  data: 1,
  functions: { double: (n) => n * 2 },
});
const works = async () => assert.equal(await pool.run("add", { a: 1, b: 2 }), 3);

const progress = [];
assert.equal(await pool.run("ask", 5, { onProgress: (part) => progress.push(part) }), 21);
assert.deepEqual(progress, [0.5]);

let total = 0;
for await (const n of pool.stream("numbers", 100)) total += n;
for await (const n of pool.map("echo", [1, 2, 3])) total += n;
assert.equal(total, 4956);
assert.equal(new Set(await pool.broadcast("threadId")).size, 2);

const bytes = new Uint8Array(1 << 20).fill(3);
assert.equal((await pool.run("move", bytes, { transfer: [bytes] }))[9], 3);
assert.equal(bytes.length, 0);

const signal = AbortSignal.timeout(20);
await Promise.all([
  assert.rejects(pool.run("wait", 1e6, { signal }), { name: "TimeoutError" }),
  setTimeout(50),
]);
await works();

await assert.rejects(pool.run("exit", 3), WorkerExitError);
await works();
await assert.rejects(pool.run("throwAside"), (error) => error.cause instanceof RangeError);
await works();

const mutex = new Mutex();
await assert.rejects(pool.run("spin", mutex, { timeout: 200 }), { name: "TimeoutError" });
assert.ok((await mutex.lock({ timeout: 20_000 })).abandoned);
await works();

// The stopped loop has given its core back.
await pool.broadcast("threadId");
await setTimeout(300);
const before = process.cpuUsage();
await setTimeout(500);
assert.ok(process.cpuUsage(before).user < 250_000);
await pool.close();
