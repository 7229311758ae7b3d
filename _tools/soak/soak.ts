// Jobs through the engine and the pool, while workers crash and hang and jobs are cancelled:
// `deno task soak [JOBS [SEED]]`. Each job must end once, and memory must stay flat.

import assert from "node:assert/strict";
import { JobEngine } from "../../jobs/job_engine.ts";
import { WorkerPool } from "../../jobs/worker_pool.ts";
import { RandomSource } from "../../math/random_source.ts";
import type { Act, tasks } from "./tasks.ts";

const [count = 1_000_000, seed = 1] = Deno.args.map(Number);
const MINUTES = 5;
const IN_FLIGHT = 200;
/** Of every 20,000 jobs. */
const ACTS: [Act, number][] = [
  ["exit", 1],
  ["crash", 1],
  ["hang", 1],
  ["spin", 1],
  ["throw", 200],
  ["async", 50],
];
const MAX_HEAP_GROWTH = 4;
const MAX_RESIDENT_GROWTH = 150;

setTimeout(() => {
  console.error(`Cannot finish the soak in ${MINUTES} minutes`);
  Deno.exit(1);
}, MINUTES * 60_000);

const random = new RandomSource({ seed });
const runs = new Uint8Array(new SharedArrayBuffer(count));
const ends = new Uint8Array(count);
let faults = 0;

const pool = new WorkerPool<typeof tasks>(new URL("./tasks.ts", import.meta.url), {
  threads: 3,
  grace: 20,
  data: runs,
  // A crash whose job was cancelled first.
  onError() {},
});
const engine = new JobEngine<{ work: (input: { index: number; act: Act }) => number }>({
  groups: { default: { concurrency: 64 } },
  types: {
    work: { retries: 3, run: pool.task("work"), onFinished: ({ input }) => ends[input.index]!++ },
  },
});

function drawAct(): Act {
  let roll = random.float() * 20_000;
  return ACTS.find(([, share]) => (roll -= share) < 0)?.[0] ?? "plain";
}

async function one(index: number): Promise<void> {
  const act = drawAct();
  const stuck = act === "hang" || act === "spin";
  if (stuck || act === "exit" || act === "crash") faults++;
  const cancelAfter = random.float() < 0.02 ? random.float() * 3 : undefined;
  const job = await engine.add("work", { index, act }, { timeout: stuck ? 100 : undefined });
  if (cancelAfter !== undefined) setTimeout(() => job.cancel("cancelled"), cancelAfter);
  const outcome = await job.result().catch((error) => error);
  if (outcome !== "cancelled" || cancelAfter === undefined) assert.equal(outcome, index);
  assert.ok(runs[index]! <= (await job.status()).attempts, `job ${index} ran too often`);
}

/** In MiB. */
function memory(): { heap: number; resident: number } {
  (globalThis as unknown as { gc(): void }).gc();
  const { heapUsed, rss } = Deno.memoryUsage();
  return { heap: heapUsed / 2 ** 20, resident: rss / 2 ** 20 };
}

const start = performance.now();
const readings = [];
let next = 0;
for (let fifth = 1; fifth <= 5; fifth++) {
  const end = Math.round(count * fifth / 5);
  await Promise.all(Array.from({ length: IN_FLIGHT }, async () => {
    while (next < end) await one(next++);
  }));
  const { heap, resident } = memory();
  readings.push({ heap, resident });
  console.log(`${end} jobs: heap ${heap.toFixed(1)} MiB, resident ${resident.toFixed(0)} MiB`);
}
await engine.close();
await pool.close();

const { completed, cancelled } = await engine.counts();
const seconds = ((performance.now() - start) / 1000).toFixed(1);
console.log(
  `${completed} completed, ${cancelled} cancelled, ${faults} crashes and hangs, ${seconds} s`,
);
assert.equal(completed + cancelled, count);
assert.equal(ends.findIndex((times) => times !== 1), -1, "a job did not end exactly once");
assert.ok(readings[4]!.heap - readings[0]!.heap < MAX_HEAP_GROWTH, "the heap grew");
assert.ok(readings[4]!.resident - readings[0]!.resident < MAX_RESIDENT_GROWTH, "the process grew");
Deno.exit();
