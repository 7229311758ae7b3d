import { expose, sleepSync } from "@bobbin/kit";
import process from "node:process";

export const tasks = expose({
  async work({ locks, rwLock, semaphore, barrier, once, lazy, group, data }) {
    await once.run(() => data[0]++);
    const table = lazy.getSync(() => ({ text: "x".repeat(100_000), by: Math.random() }));
    for (let round = 0; round < 10; round++) {
      await (round % 2 ? barrier.wait() : barrier.waitSync());
      for (let i = 0; i < 200; i++) {
        locks.forEach((lock, n) => lock.withLockSync(() => data[1 + n]++));
        await rwLock.withWrite(() => data[4]++);
        rwLock.withReadSync(() => {});
        await semaphore.withPermit(() => data[5]++);
      }
    }
    group.done();
    return table;
  },
  notify: ({ mutex, condvar }) => mutex.withLock(() => condvar.notifyOne()),
  block({ ready, token }) {
    ready.set();
    sleepSync(Infinity, { signal: token });
  },
  die(lock) {
    lock.writeSync();
    process.exit(1);
  },
});
