import { sleep } from "../../../sync/sleep.ts";
import type { WorkerPoolOptions } from "../../_pool/host/options.ts";
import { WorkerPool } from "../../worker_pool.ts";
import type { tasks } from "./tasks.ts";

export const file = (name: string) => new URL(name, import.meta.url);

/** The two ways to start workers. */
export const SOURCES = {
  "URL": file,
  "Web Worker": (name: string) => () => new Worker(file(name), { type: "module" }),
};

export function open(
  options?: WorkerPoolOptions,
  source = SOURCES.URL as typeof SOURCES[keyof typeof SOURCES],
) {
  return new WorkerPool<typeof tasks>(source("tasks.ts"), options);
}

export function newFlags(length = 2) {
  return new Int32Array(new SharedArrayBuffer(length * 4));
}

/** Waits for a condition. The test's own time limit ends a wait in vain. */
export async function until(condition: () => unknown) {
  while (!await condition()) await sleep(2);
}
