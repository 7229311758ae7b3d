/**
 * A first-in, first-out queue for the producers and consumers of one thread.
 *
 * @module
 */
import { BaseQueue, capacityOf, type QueueOptions } from "./_base_queue.ts";
import { FifoStore } from "./_local_store.ts";

/**
 * A first-in, first-out queue of any values, for the producers and consumers of one thread.
 *
 * @example
 * ```ts
 * import { Queue } from "@bobbin/kit/queue/queue";
 * import { assertEquals } from "@std/assert";
 *
 * const queue = new Queue<string>({ capacity: 100 });
 * await queue.pushMany(["warp", "weft"]);
 * queue.close();
 *
 * const seen = [];
 * for await (const item of queue) seen.push(item);
 * assertEquals(seen, ["warp", "weft"]);
 * ```
 */
export class Queue<T> extends BaseQueue<T> {
  /** Creates an empty queue. */
  constructor(options: QueueOptions = {}) {
    super(new FifoStore<T>(capacityOf(options)));
  }
}
