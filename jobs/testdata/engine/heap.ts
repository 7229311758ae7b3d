// Prints how much the heap grew between the first 200,000 jobs and the millionth.

import process from "node:process";
import { JobEngine } from "../../job_engine.ts";

type Jobs = { leaf(n: number): number; pair(n: number): void };
const { signal } = new AbortController();
const engine = new JobEngine<Jobs>({
  groups: { default: { concurrency: 8 } },
  defaults: { onFinished() {} },
  types: {
    leaf: { run: (n) => n },
    pair: { run: async (n, context) => void await context.addChild("leaf", n, { key: `${n}` }) },
  },
});

let added = 0;
async function heapAfter(jobs: number) {
  while (added < jobs) {
    await engine.addMany("pair", Array.from({ length: 500 }, (_, i) => added + i), { signal });
    await engine.idle();
    added += 1000;
  }
  (globalThis as unknown as { gc(): void }).gc();
  return process.memoryUsage().heapUsed;
}

const before = await heapAfter(200_000);
const growth = await heapAfter(1_000_000) - before;
console.log(JSON.stringify({ growth, completed: (await engine.counts()).completed }));
