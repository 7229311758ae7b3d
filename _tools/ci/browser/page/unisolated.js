import * as kit from "@bobbin/kit";
import { equal, fails, startWorker } from "./support.js";

const HEADERS = new RegExp(
  "^TypeError: .*Cross-Origin-Opener-Policy: same-origin.*Cross-Origin-Embedder-Policy: require-corp",
);
const SHARED = `Channel Condvar Mutex Once RecursiveMutex ResetEvent RwLock SharedDelayQueue
  SharedPriorityQueue SharedQueue Spinlock StopSource WaitGroup`.split(/\s+/);

export const unisolated = {
  async "whatever needs shared memory names the two headers"() {
    equal(crossOriginIsolated, false);
    for (const name of SHARED) await fails(() => new kit[name](), HEADERS);
    for (const name of ["Barrier", "Semaphore"]) {
      await fails(() => new kit[name](2), HEADERS);
    }
    await fails(() => new kit.WorkerPool(startWorker), HEADERS);
    await fails(
      () => kit.spawn({ source: startWorker, name: "echo" }),
      HEADERS,
    );
  },
};
