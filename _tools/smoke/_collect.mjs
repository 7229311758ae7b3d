import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const collect = globalThis.Bun
  ? () => Bun.gc(true)
  : (setFlagsFromString("--expose-gc"), runInNewContext("gc"));

/** Collects garbage until `done` answers `true`, and answers whether it came to that. */
export async function collectGarbage(done) {
  for (let round = 0; round < 100; round++) {
    // Reading a WeakRef keeps its target until the end of that turn of the event loop.
    await new Promise((resolve) => setTimeout(resolve, 5));
    collect();
    if (await done()) return true;
  }
  return false;
}
