// Prints how much 100,000 waits on one signal grow the heap, and how many listeners they leave.

import { getEventListeners } from "node:events";
import { Mutex, ResetEvent, sleep, StopSource } from "../mod.ts";

const { signal } = new AbortController();
const token = StopSource.from(new StopSource().handle).token;
const [mutex, event] = [new Mutex(), new ResetEvent()];

async function heapAfter(times) {
  for (let i = 0; i < times; i += 2) {
    const options = { signal: i % 4 === 0 ? signal : token, timeout: 1e6 };
    const guard = mutex.tryLock();
    const waits = [mutex.lock(options), event.wait(options)];
    guard.unlock();
    event.set();
    (await Promise.all(waits))[0].unlock();
  }
  await sleep(10);
  globalThis.gc();
  return Deno.memoryUsage().heapUsed;
}

const before = await heapAfter(4000);
const growth = await heapAfter(100_000) - before;
console.log(JSON.stringify({ growth, listeners: getEventListeners(signal, "abort").length }));
