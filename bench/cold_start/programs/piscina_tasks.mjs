export const add = ([a, b]) => a + b;

/** Returns once two threads are in it. */
export function meet(words) {
  if (Atomics.add(words, 0, 1) === 0) Atomics.wait(words, 0, 1);
  Atomics.notify(words, 0);
}
