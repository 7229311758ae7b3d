import assert from "node:assert/strict";
import { JobEngine, WorkerPool } from "@bobbin/kit";

const pool = new WorkerPool(new URL("./_tasks.mjs", import.meta.url), {
  threads: 2,
});
const engine = new JobEngine({
  groups: { threads: { concurrency: 2 } },
  types: {
    hash: { group: "threads", run: pool.task("hash") },
    fail: { group: "threads", run: pool.task("fail") },
    all: {
      async run(texts, context) {
        for (const text of texts) await context.addChild("hash", text);
      },
      combine: (children) => children.map((child) => child.value),
    },
  },
});

const job = await engine.add("all", ["", "abc"], { priority: "high" });
assert.deepEqual(await job.result(), [
  0xef46db3751d8e999n,
  0x44bc2cf5ad770999n,
]);
const { state, progress } = await job.status();
assert.deepEqual({ state, progress }, { state: "completed", progress: 1 });

const failed = await engine.add("fail", "too far");
await assert.rejects(failed.result(), { message: "too far" });
assert.equal((await failed.status()).state, "failed");

await engine.close();
await pool.close();
