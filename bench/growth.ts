// Time and memory at ten times the load: `deno run -A --v8-flags=--expose-gc bench/growth.ts`.
// Everything is added before anything is taken, and the heap is read at that point.

import { JobEngine } from "../jobs/job_engine.ts";
import { WorkerPool } from "../jobs/worker_pool.ts";
import { Queue } from "../queue/queue.ts";

const pool = new WorkerPool(
  new URL("pool/bobbin_worker.mjs", import.meta.url),
  { threads: 2 },
);
const engine = new JobEngine<{ empty: () => void }>({
  groups: { default: { concurrency: 8 } },
  types: { empty: { run() {} } },
});
const queue = new Queue<number>();

/** Each adds `count` items, and gives the way to wait for them. */
const LOADS: Record<string, (count: number) => () => Promise<unknown>> = {
  "pool tasks"(count) {
    for (let i = 0; i < count; i++) pool.run("add", { a: i, b: 1 });
    return () => pool.idle();
  },
  "engine jobs"(count) {
    for (let i = 0; i < count; i++) engine.add("empty");
    return () => engine.idle();
  },
  "queue items"(count) {
    for (let i = 0; i < count; i++) queue.tryPush(i);
    return async () => {
      while (queue.size > 0) await queue.pop();
    };
  },
};

function heap(): number {
  (globalThis as unknown as { gc(): void }).gc();
  return Deno.memoryUsage().heapUsed;
}

for (const [name, add] of Object.entries(LOADS)) {
  for (const count of [100_000, 1_000_000]) {
    const times = [];
    for (let round = 0; round < 5; round++) {
      heap();
      const start = performance.now();
      await add(count)();
      times.push((performance.now() - start) * 1e6 / count);
    }
    const before = heap();
    const finish = add(count);
    const bytes = (heap() - before) / count;
    await finish();
    const median = times.sort((a, b) => a - b)[2]!;
    console.log(
      `${count} ${name}: ${median.toFixed(0)} ns and ${bytes.toFixed(0)} bytes each`,
    );
  }
}
await pool.close();
