// Two whole workloads, on Deno, Node 24 or Bun. Eight clients each send a request as soon as their
// last was answered, while a 1 ms timer measures how late the event loop runs. It prints one line of
// JSON for each workload and contender, with the time a request and that delay's 99th percentile.

import assert from "node:assert/strict";
import process from "node:process";
import { setImmediate } from "node:timers/promises";
import { POOLS } from "./contenders.mjs";
import { markdown, records } from "./payloads.mjs";
import * as tasks from "./tasks.mjs";

const CLIENTS = 8;
// In milliseconds.
const WARM_UP = 1500;
const TURN = 400;
const TURNS = 5;

const WORKLOADS = {
  "Markdown": { task: "render", make: markdown },
  "Markdown, one worker": { task: "render", make: markdown, threads: 1 },
  "Records": { task: "summarize", make: (seed) => records(1000, seed) },
};

const open = (threads) => ({
  "bobbin": POOLS.bobbin(threads),
  "piscina": POOLS.piscina(threads),
  "main thread": { run: (name, input) => tasks[name](input) },
});

/** Serves requests for `duration`, and adds what it saw to `totals`. */
async function serve(pool, task, inputs, duration, totals) {
  const start = performance.now();
  let last = start;
  const timer = setInterval(() => {
    const now = performance.now();
    totals.delays.push(Math.max(0, now - last - 1));
    last = now;
  }, 1);
  await Promise.all(inputs.map(async (input) => {
    while (performance.now() - start < duration) {
      // A request arrives through the event loop.
      await setImmediate();
      await pool.run(task, input);
      totals.requests++;
    }
  }));
  clearInterval(timer);
  totals.time += performance.now() - start;
}

const noTotals = () => ({ requests: 0, time: 0, delays: [] });

for (const [group, { task, make, threads = 2 }] of Object.entries(WORKLOADS)) {
  const inputs = Array.from({ length: CLIENTS }, (_, seed) => make(seed));
  const entries = Object.entries(open(threads)).map(([name, pool]) => [name, pool, noTotals()]);
  for (const [, pool] of entries) {
    assert.deepEqual(await pool.run(task, inputs[0]), tasks[task](inputs[0]));
    await serve(pool, task, inputs, WARM_UP, noTotals());
  }
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [, pool, totals] of entries) {
      await serve(pool, task, inputs, TURN, totals);
    }
  }
  for (const [name, , { requests, time, delays }] of entries) {
    const delay = delays.sort((a, b) => a - b)[Math.floor(delays.length * 0.99)];
    console.log(
      JSON.stringify({
        group,
        name,
        nanoseconds: time * 1e6 / requests,
        delay,
      }),
    );
  }
}
// piscina's threads would keep the process alive.
process.exit();
