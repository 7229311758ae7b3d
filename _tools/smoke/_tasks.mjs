import { expose, Mutex, xxh64 } from "@bobbin/kit";
import { threadId } from "node:worker_threads";

export const tasks = expose({
  add: ({ a, b }) => a + b,
  echo: (value) => Promise.resolve(value),
  hash: (text) => xxh64(text),
  threadId: () => threadId,
  fail(message) {
    throw new RangeError(message);
  },
  count({ mutex, counter, times }) {
    if (!(mutex instanceof Mutex)) throw new TypeError("Expected a Mutex");
    for (let i = 0; i < times; i++) {
      const guard = mutex.lockSync();
      counter[0]++;
      guard.unlock();
    }
  },
});
