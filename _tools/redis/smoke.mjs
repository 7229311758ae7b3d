// The short pass, run from the installed package on Node and Bun. With a URL it is a worker.
import assert from "node:assert/strict";
import { once } from "node:events";
import process from "node:process";
import { fileURLToPath } from "node:url";
import * as bullmq from "bullmq";
import { ChildFailedError, JobEngine, WorkerPool } from "@bobbin/kit";
import { bullmqBackend } from "@bobbin/kit/jobs/bullmq";
import { freePort, launch, startRedis } from "./server.mjs";

const pool = new WorkerPool(new URL("./_tasks.mjs", import.meta.url), { threads: 1 });

function open(connection, settings) {
  return new JobEngine({
    backend: bullmqBackend({ bullmq, connection, lockDuration: 1000, ...settings }),
    groups: { one: { concurrency: 1, rate: { max: 100, per: 100 } } },
    types: {
      echo: { run: pool.task("echo") },
      fail: { run: pool.task("fail"), retries: 1, backoff: 5 },
      many: { batch: 10, runBatch: (all) => all.map((n) => n * 2) },
      nested: {
        group: "one",
        run: async (n, { addChild }) => n && 1 + await (await addChild("nested", n - 1)).result(),
      },
      all: {
        async run([type, inputs], { addChild, attempt }) {
          for (const input of inputs) await addChild(type, input);
          if (type !== "many" || attempt > 1) return;
          console.log("stuck");
          await new Promise(() => {});
        },
        combine: (children) => children.map(({ value }) => value),
      },
    },
  });
}

async function check(redis) {
  const startWorker = () =>
    launch(process.execPath, [fileURLToPath(import.meta.url), redis.url], {
      stdio: ["pipe", "pipe", 2],
    });
  const engine = open(redis.url, { work: false });
  const resultOf = async (...args) => (await engine.add(...args)).result();

  const first = startWorker();
  const interrupted = await engine.add("all", ["many", [1, 2, 2]]);
  await once(first.child.stdout, "data");
  await first.kill();
  const second = startWorker();
  assert.deepEqual(await interrupted.result(), [2, 4, 4]);
  assert.equal((await engine.counts()).completed, 4);

  const values = [new Date(5), 2n ** 70n, new Map([[1, new Set(["a"])]]), new Uint8Array([1, 2])];
  assert.deepEqual(await resultOf("all", ["echo", values]), values);
  assert.equal(await resultOf("nested", 3), 3);
  await assert.rejects(
    resultOf("all", ["fail", ["too far"]]),
    (error) => error instanceof ChildFailedError && error.cause instanceof RangeError,
  );
  const deadline = new Date(Date.now() + 50);
  await assert.rejects(resultOf("echo", 0, { held: true, deadline }), { name: "TimeoutError" });
  const delayed = await engine.add("echo", 0, { delay: 60_000 });
  assert.equal(await delayed.cancel(), true);
  await assert.rejects(delayed.result(), { name: "AbortError" });

  second.child.stdin.end();
  assert.equal(await second.exited, 0);
  await engine.close();

  const url = `redis://:hunter2@127.0.0.1:${await freePort()}`;
  const down = open(url, { work: false, connectTimeout: 300 });
  await assert.rejects(down.add("echo", 0), /^Error: Cannot add job: Redis at 127(?!.*hunter2)/);
  await down.close();
}

if (process.argv[2] === undefined) {
  const redis = await startRedis();
  await check(redis).finally(redis.stop);
} else {
  const engine = open(process.argv[2]);
  await once(process.stdin.resume(), "end");
  await engine.close();
}
await pool.close();
