/**
 * A queue for one thread with priority levels, none of which starves.
 *
 * @module
 */
import { Levels, type Priority, type PriorityOptions } from "../_internal/levels.ts";
import { BaseQueue, capacityOf, CREATE, type QueueOptions } from "./_base_queue.ts";
import { PriorityStore } from "./_local_store.ts";

/**
 * A queue with named levels. Higher levels come out first, but each yields a turn to the one below
 * at its ratio, so that none starves. Within a level it is first in, first out.
 *
 * @example
 * ```ts
 * import { PriorityQueue } from "@bobbin/kit/queue/priority-queue";
 * import { assertEquals } from "@std/assert";
 *
 * const queue = new PriorityQueue<number, "high" | "low">({ levels: [["high", 2], ["low", 1]] });
 * await queue.pushMany([10, 20], { priority: "low" });
 * await queue.pushMany([1, 2, 3], { priority: "high" });
 * assertEquals(await queue.popMany(5), [1, 2, 10, 3, 20]);
 * ```
 */
export class PriorityQueue<T, P extends string = Priority> extends BaseQueue<T, { priority?: P }> {
  /** Creates an empty queue. */
  constructor(options: QueueOptions & PriorityOptions<P> = {}) {
    super(new PriorityStore<T>(capacityOf(options), new Levels(CREATE, options)));
  }
}
