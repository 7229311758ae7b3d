/**
 * A first-in, first-out queue between threads.
 *
 * @module
 */
import type { SharedHandle } from "../_internal/shared.ts";
import { BaseSharedQueue, type SharedQueueOptions } from "./_base_shared_queue.ts";
import { open } from "./_shared_memory.ts";
import { FIFO_WORDS, FifoOrder } from "./_shared_order.ts";
import { SharedStore } from "./_shared_store.ts";

/**
 * A first-in, first-out queue of copies of values, for producers and consumers on any threads.
 *
 * @example
 * ```ts
 * import { SharedQueue } from "@bobbin/kit/queue/shared-queue";
 * import { assertEquals } from "@std/assert";
 *
 * const queue = new SharedQueue<{ path: string }>({ capacity: 100 });
 * // In another thread, given the handle; a pool task takes the queue itself.
 * SharedQueue.from<{ path: string }>(queue.handle).pushSync({ path: "a.txt" });
 *
 * assertEquals(await queue.pop(), { path: "a.txt" });
 * ```
 */
export class SharedQueue<T> extends BaseSharedQueue<T, unknown, "SharedQueue"> {
  /** Creates an empty queue. */
  constructor(options: SharedQueueOptions = {}) {
    super(
      new SharedStore(options, {
        kind: "SharedQueue",
        words: FIFO_WORDS,
        order: (control) => new FifoOrder(control),
      }),
    );
  }

  /** Opens, in this thread, the queue that `handle` stands for. */
  static from<T>(handle: SharedHandle<"SharedQueue">): SharedQueue<T> {
    return open("SharedQueue", handle, (options: object) => new SharedQueue<T>(options));
  }
}
