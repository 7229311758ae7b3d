// A `memoryLimit` that has no effect is worse than none, so each such case gets a warning.

import { builtin, runtime } from "../../../_internal/runtime.ts";
import { warnOnce } from "../../../_internal/warnings.ts";

const MIB = 2 ** 20;
/** What V8 adds to the limit for its young generation, in MiB. It depends on the version. */
const YOUNG_GENERATIONS = [0, 24, 48, 96, 192];

/** Warns that a worker is being started in a way that takes no limit. */
export function warnOfNoLimit(): void {
  warnOnce(
    runtime() === "node" || runtime() === "deno"
      ? "memoryLimit has no effect on a worker from a factory or a remote URL: give a local URL, " +
        "or pass resourceLimits to a Worker of node:worker_threads in the factory"
      : "memoryLimit has no effect here: only Node and Deno can limit a worker's heap",
  );
}

/**
 * Warns if a worker's heap limit, `bytes`, is not the one asked for. A V8 flag sets the same limit
 * for every thread. It can come from the command line, the environment or code, so its effect is
 * looked for rather than the flag.
 */
export function checkHeapLimit(memoryLimit: number, bytes: number): void {
  const v8 = builtin<{ getHeapStatistics(): { heap_size_limit: number } }>("node:v8")!;
  const actual = Math.round(bytes / MIB);
  if (YOUNG_GENERATIONS.includes(actual - memoryLimit)) return;
  if (bytes !== v8.getHeapStatistics().heap_size_limit) return;
  warnOnce(
    `memoryLimit has no effect: a V8 flag such as --max-old-space-size gives every thread a heap ` +
      `of ${actual} MiB; remove the flag from the command line and from NODE_OPTIONS`,
  );
}
