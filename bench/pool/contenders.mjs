// The pools under one interface, for every runtime.

import { fileURLToPath } from "node:url";
import { Piscina } from "piscina";
import { FixedThreadPool } from "poolifier";
import { Tinypool } from "tinypool";
import { runtime } from "../../_internal/runtime.ts";
import { WorkerPool } from "../../jobs/worker_pool.ts";

const url = (name) => new URL(name, import.meta.url);

function likePiscina(Pool) {
  return (threads) => {
    const filename = url("tasks.mjs").href;
    const pool = new Pool({
      filename,
      minThreads: threads,
      maxThreads: threads,
    });
    return { run: (name, input) => pool.run(input, { name }) };
  };
}

/** Each starts a pool. Only ours is given a task's options. */
export const POOLS = {
  bobbin(threads) {
    const pool = new WorkerPool(url("bobbin_worker.mjs"), { threads });
    return { run: (name, input, options) => pool.run(name, input, options) };
  },
  piscina: likePiscina(Piscina),
  poolifier(threads) {
    const pool = new FixedThreadPool(
      threads,
      fileURLToPath(url("poolifier_worker.mjs")),
    );
    return { run: (name, input) => pool.execute(input, name) };
  },
  ...(runtime() === "node" ? { tinypool: likePiscina(Tinypool) } : {}),
};
