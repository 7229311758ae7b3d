// The engine on BullMQ beside plain BullMQ, and one worker process beside two. It starts a Redis of
// its own, and is skipped where there is no `redis-server`.

import * as bullmq from "bullmq";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { launch, startRedis } from "../_tools/redis/server.mjs";
import { IMPORT_MAP_FLAGS } from "../_tools/testing.ts";
import { bullmqBackend } from "../jobs/bullmq.ts";
import { JobEngine } from "../jobs/job_engine.ts";

const EMPTY_JOBS = 1000;
const WAITING_JOBS = 200;
/** How many jobs a process runs at once, and how long one that waits on I/O takes. */
const CONCURRENCY = 20;
const WAIT = 40;

type Jobs = { empty(n: number): void; waiting(n: number): void };

function open(connection: string, prefix: string, work: boolean, run = () => {}) {
  return new JobEngine<Jobs>({
    concurrency: CONCURRENCY,
    types: { empty: { run }, waiting: { run: () => new Promise((end) => setTimeout(end, WAIT)) } },
    backend: bullmqBackend({ bullmq, connection, prefix, work }),
  });
}

/** Lets a benchmark wait for a number of calls. */
function counter() {
  let left = 0;
  let done = () => {};
  return {
    count: () => void (--left === 0 && done()),
    expect: (calls: number) => new Promise<void>((end) => [left, done] = [calls, end]),
  };
}

/** Both sides keep finished jobs for an hour, and add the same inputs. */
function benchEmptyJobs(url: string): void {
  const inputs = [...Array(EMPTY_JOBS).keys()];
  const options = { connection: { url }, prefix: "plain" };
  const { count, expect } = counter();
  const queue = new bullmq.Queue("empty", options);
  const removeOnComplete = { age: 3600 };
  new bullmq.Worker("empty", () => Promise.resolve(count()), {
    ...options,
    concurrency: CONCURRENCY,
    removeOnComplete,
  });
  const engine = open(url, "empty", true, count);
  const addBulk = () => queue.addBulk(inputs.map((data) => ({ name: "empty", data })));
  const compare = (group: string, plain: () => Promise<unknown>, ours: () => Promise<unknown>) => {
    const run = (add: () => Promise<unknown>) => async () => {
      await Promise.all([expect(EMPTY_JOBS), add()]);
    };
    const settings = { group: `${EMPTY_JOBS} empty jobs, ${group}`, n: 12, warmup: 4 };
    Deno.bench(`plain BullMQ, ${group}`, { ...settings, baseline: true }, run(plain));
    Deno.bench(`JobEngine, ${group}`, settings, run(ours));
  };
  compare("added at once", addBulk, () => engine.addMany("empty", inputs));
  compare(
    "added singly",
    () => Promise.all(inputs.map((n) => queue.add("empty", n))),
    () => Promise.all(inputs.map((n) => engine.add("empty", n))),
  );
  let events: bullmq.QueueEvents | undefined;
  compare(
    "results awaited",
    async () => {
      queue.setMaxListeners(0);
      await (events ??= new bullmq.QueueEvents("empty", options)).waitUntilReady();
      await Promise.all((await addBulk()).map((job) => job.waitUntilFinished(events!)));
    },
    async () => Promise.all((await engine.addMany("empty", inputs)).map((job) => job.result())),
  );
}

function benchProcesses(url: string): void {
  const script = fileURLToPath(import.meta.url);
  for (const processes of [1, 2]) {
    const prefix = `waiting${processes}`;
    const engine = open(url, prefix, false);
    const startWorker = () => {
      const args = ["run", "-A", ...IMPORT_MAP_FLAGS, script, "--worker", url, prefix];
      const { child } = launch(Deno.execPath(), args, { stdio: ["pipe", "pipe", 2] });
      return once(child.stdout, "data");
    };
    let started: Promise<unknown> | undefined;
    const group = `${WAITING_JOBS} jobs that wait ${WAIT} ms`;
    const settings = { group, baseline: processes === 1, n: 5, warmup: 1 };
    Deno.bench(`worker processes: ${processes}`, settings, async (bench) => {
      await (started ??= Promise.all(Array.from({ length: processes }, startWorker)));
      bench.start();
      const jobs = await engine.addMany("waiting", Array(WAITING_JOBS).keys());
      await Promise.all(jobs.map((job) => job.result()));
      bench.end();
    });
  }
}

if (Deno.args[0] === "--worker") {
  await open(Deno.args[1], Deno.args[2], true).counts();
  console.log("ready");
  await new Response(Deno.stdin.readable).text();
  Deno.exit();
} else {
  const redis = await startRedis().catch((error) => console.error(`Skipped: ${error.message}`));
  if (redis) {
    benchEmptyJobs(redis.url);
    benchProcesses(redis.url);
  }
}
