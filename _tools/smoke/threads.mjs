import assert from "node:assert/strict";
import { BatchWorker, ResetEvent, spawn, TaskScheduler, Ticker, WorkerPool } from "@bobbin/kit";

const source = new URL("./_tasks.mjs", import.meta.url);
assert.equal(await spawn({ source, name: "add" }, { a: 1, b: 2 }).join(), 3);
assert.equal(
  await spawn(async (path) => (await import("node:path")).extname(path), "a.b").join(),
  ".b",
);

const outer = 1;
await assert.rejects(
  spawn(() => outer + globalThis.x).join(),
  /outer is not defined on its thread/,
);

const waiting = spawn((event) => event.waitSync(), new ResetEvent());
await assert.rejects(waiting.join({ timeout: 200 }), { name: "TimeoutError" });
waiting.interrupt();
await assert.rejects(waiting.join(), { name: "AbortError" });

const pool = new WorkerPool(source, { threads: 1 });
const failed = [];
const batches = new BatchWorker(pool.task("fail"), {
  batch: 2,
  onError: (_, items) => failed.push(items),
});
await batches.pushMany([1, 2, 3]);
await batches.close();
assert.deepEqual(failed, [[1, 2], [3]]);
await pool.close();

let ticks = 0;
await new Ticker({ fps: 200 }).run(() => ticks++, { while: () => ticks < 3 });
const scheduler = new TaskScheduler();
scheduler.schedule(() => ticks++, { delay: 5 });
await scheduler.idle();
assert.equal(ticks, 4);

// The process ends although this thread does not.
spawn((_, context) => context.sleep(1e9)).detach();
