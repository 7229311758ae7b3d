import process from "node:process";
import { threadId } from "node:worker_threads";
import { expose, Mutex, sleep, xxh64 } from "@bobbin/kit";
import { lastCopy, watchCopies } from "./_copies.mjs";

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
  spin(mutex) {
    mutex?.lockSync();
    for (;;);
  },
  exit: (code) => process.exit(code),
  throwAside() {
    setTimeout(() => {
      throw new RangeError("aside");
    });
    return new Promise(() => {});
  },
  wait: (ms, { signal }) => sleep(ms, { signal }),
  async ask(n, context) {
    context.progress(0.5);
    return await context.call("double", context.callSync("double", n)) + context.data;
  },
  *numbers(count) {
    for (let i = 0; i < count; i++) yield i;
  },
  same: (value) => value,
  data: (_, context) => context.data,
  *each(values) {
    yield* values;
  },
  viaHost: (value, context) => context.call("same", context.callSync("same", value)),
  raise(value) {
    throw value;
  },
  watchCopies,
  lastCopy,
  move: (bytes, context) => context.transfer(bytes),
});
