import { expose } from "../../jobs/expose.ts";
import { Channel } from "../channel.ts";
import type { SharedQueue } from "../shared_queue.ts";

export const tasks = expose({
  /** Spends nearly all of its time inside the lock. */
  churn(shared: Channel<unknown> | SharedQueue<unknown>) {
    const block = new Uint8Array(256 * 1024);
    for (;;) {
      if (shared instanceof Channel) shared.trySend(block), shared.tryReceive();
      else shared.tryPush(block), shared.tryPop();
    }
  },
});
