import { expose } from "../../jobs/expose.ts";
import type { Mutex } from "../../sync/mutex.ts";
import { Channel } from "../channel.ts";
import type { SharedQueue } from "../shared_queue.ts";

export const tasks = expose({
  /** Spends nearly all of its time inside the lock. It holds `running` until it is stopped. */
  churn([shared, running]: [Channel<unknown> | SharedQueue<unknown>, Mutex]) {
    running.lockSync();
    const block = new Uint8Array(256 * 1024);
    for (;;) {
      if (shared instanceof Channel) shared.trySend(block), shared.tryReceive();
      else shared.tryPush(block), shared.tryPop();
    }
  },
});
