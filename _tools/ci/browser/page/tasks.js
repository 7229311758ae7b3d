import { expose, sleep, spawn, xxh64 } from "@bobbin/kit";

if (self.name === "without locks") {
  navigator.locks.request = () => Promise.reject(new DOMException("Denied", "SecurityError"));
}

expose({
  add: ({ a, b }) => a + b,
  echo: (value) => value,
  hash: (text) => xxh64(text),
  move: (bytes, context) => context.transfer(bytes),
  fail(message) {
    throw new RangeError(message, { cause: 7 });
  },
  spin(mutex) {
    mutex?.lockSync();
    for (;;);
  },
  spinUntilStopped(_, context) {
    context.progress(0.5);
    while (!context.stopRequested);
  },
  wait: (ms, { signal }) => sleep(ms, { signal }),
  exit() {
    close();
    return new Promise(() => {});
  },
  throwAside() {
    setTimeout(() => {
      throw new RangeError("aside");
    });
    return new Promise(() => {});
  },
  rejectAside() {
    Promise.reject(new RangeError("aside"));
    return new Promise(() => {});
  },
  ask: async (n, context) => await context.call("double", context.callSync("double", n)),
  *numbers(count) {
    for (let i = 0; i < count; i++) yield i;
  },
  count({ mutex, counter, times }) {
    for (let i = 0; i < times; i++) mutex.withLockSync(() => counter[0]++);
  },
  relay({ from, to, count }) {
    for (let i = 0; i < count; i++) to.sendSync(from.receiveSync());
    to.close();
  },
  moveItems({ from, to, count }) {
    for (let i = 0; i < count; i++) to.pushSync(from.popSync());
  },
  nest(pair) {
    const source = () => new Worker(location.href, { type: "module" });
    return spawn({ source, name: "add" }, pair).join();
  },
});
