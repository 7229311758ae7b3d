import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Worker } from "node:worker_threads";
import { sleep } from "../sleep.ts";

export function cells(length = 4) {
  return new Int32Array(new SharedArrayBuffer(length * 4));
}

/** Waits for a condition. The test's own time limit ends a wait in vain. */
export async function until(condition: () => unknown) {
  while (!condition()) await sleep(1);
}

/** Whether the promise has settled after a few turns of the event loop. */
export function settled(promise: Promise<unknown>) {
  return Promise.race([promise.then(() => true, () => true), sleep(5).then(() => false)]);
}

export async function assertTimesOut(promise: Promise<unknown>) {
  assertEquals((await assertRejects(() => promise, DOMException)).name, "TimeoutError");
}

export function assertTimesOutSync(wait: () => unknown) {
  assertEquals(assertThrows(wait, DOMException).name, "TimeoutError");
}

/**
 * Plain threads that play the roles of roles.ts. A pool's threads look up from every blocking wait
 * now and then, which would hide a lost wake-up.
 */
export function threads(count: number) {
  const workers = Array.from(
    { length: count },
    () => new Worker(new URL("./roles.ts", import.meta.url)),
  );
  const run = (index: number, role: string, input: Record<string, unknown>) =>
    new Promise((resolve, reject) => {
      const worker = workers[index]!;
      worker.once("error", reject).once("message", (reply) => {
        worker.off("error", reject);
        if ("error" in reply) reject(reply.error);
        else resolve(reply.value);
      });
      const entries = Object.entries(input).map(([key, value]) => [
        key,
        Object(value).handle ?? value,
      ]);
      worker.postMessage({ role, entries: [...entries, ["index", index]] });
    });
  return {
    run,
    all: (role: string, input: Record<string, unknown>) =>
      Promise.all(workers.map((_, index) => run(index, role, input))),
    async [Symbol.asyncDispose]() {
      await Promise.all(workers.map((worker) => worker.terminate()));
    },
  };
}
