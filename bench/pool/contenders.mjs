// The pools and the loads, for every runtime.

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { Piscina } from "piscina";
import { FixedThreadPool } from "poolifier";
import { WorkerPool } from "../../jobs/worker_pool.ts";
import work from "./work.mjs";

/** A peer that hangs fails its own row after this many milliseconds. */
const TIME_LIMIT = 30_000;

const url = (name) => new URL(name, import.meta.url);

export const POOLS = {
  bobbin(threads) {
    const pool = new WorkerPool(url("bobbin_worker.mjs"), { threads });
    return {
      run: (input) => pool.run("work", input),
      close: () => pool.close(),
    };
  },
  piscina(threads) {
    const pool = new Piscina({
      filename: url("work.mjs").href,
      minThreads: threads,
      maxThreads: threads,
    });
    return { run: (input) => pool.run(input), close: () => pool.destroy() };
  },
  poolifier(threads) {
    const pool = new FixedThreadPool(
      threads,
      fileURLToPath(url("poolifier_worker.mjs")),
    );
    return { run: (input) => pool.execute(input), close: () => pool.destroy() };
  },
};

/** The steps of `work` that take about a millisecond here. */
export function stepsPerMillisecond() {
  work(5e6);
  const start = performance.now();
  work(2e7);
  return Math.round(2e7 / (performance.now() - start));
}

function together(count, input) {
  return (run) => {
    const results = new Array(count);
    for (let i = 0; i < count; i++) results[i] = run(input);
    return Promise.all(results);
  };
}

function inTurn(count, input) {
  return async (run) => {
    const results = new Array(count);
    for (let i = 0; i < count; i++) results[i] = await run(input);
    return results;
  };
}

function load(how, count, input) {
  return { count, expected: work(input), drive: how(count, input) };
}

export const LOADS = {
  "1,000 tasks at a time": load(together, 1000, { a: 1, b: 2 }),
  "10,000 tasks at a time": load(together, 10_000, { a: 1, b: 2 }),
  "one task at a time": load(inTurn, 100, { a: 1, b: 2 }),
  "1 KiB inputs": load(together, 1000, new Uint8Array(1024).fill(7)),
  "1 MiB inputs": load(together, 8, new Uint8Array(1 << 20).fill(7)),
  "1 ms tasks": load(together, 100, stepsPerMillisecond()),
};

/** Starts a pool, checks its answers and warms it up. */
export async function openPool(name, threads, { drive, expected }) {
  const pool = POOLS[name](threads);
  const round = () => limited(drive(pool.run));
  assert.ok((await round()).every((result) => result === expected));
  for (const end = performance.now() + 300; performance.now() < end;) {
    await round();
  }
  return { round, close: () => limited(pool.close(), 2000).catch(() => {}) };
}

function limited(promise, limit = TIME_LIMIT) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new Error(`No answer in ${limit} ms`)),
      limit,
    );
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
