import { expose } from "@bobbin/kit";

expose({
  add: ([a, b]) => a + b,

  /** Returns once two threads are in it. */
  meet(words) {
    if (Atomics.add(words, 0, 1) === 0) Atomics.wait(words, 0, 1);
    Atomics.notify(words, 0);
  },
});
