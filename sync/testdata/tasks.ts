import process from "node:process";
import { expose } from "../../jobs/expose.ts";

export const tasks = expose({
  inspect: (objects) => objects.map((object) => [object.constructor.name, object]),

  /** Takes something of every kind, and exits while it has them all. */
  dieHolding(all) {
    all.mutex.lockSync();
    all.spinlock.lockSync();
    all.recursive.lockSync();
    all.recursive.lockSync();
    all.read.readSync();
    all.read.readSync();
    all.written.writeSync();
    all.semaphore.acquireSync();
    all.semaphore.withPermitSync(() => {});
    all.barrier.wait();
    all.condvar.wait(all.lent.lockSync());
    all.once.run(() => new Promise(() => {}));
    all.lazy.get(() => new Promise(() => {}));
    all.ready.set();
    all.go.waitSync();
    all.semaphore.withPermitSync(() => process.exit(1), { permits: 2 });
  },
});
