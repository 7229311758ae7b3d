/**
 * A queue for one thread whose items come out when they are due.
 *
 * @module
 */
import type { DelayOptions } from "../sync/_delay.ts";
import { BaseQueue, capacityOf, type QueueOptions } from "./_base_queue.ts";
import { DelayStore } from "./_local_store.ts";

/**
 * A queue whose items come out when they are due: the earliest first, and equals in the order
 * pushed. A delay counts from the call of `push`. Items not yet due count toward the size and
 * capacity, and still come out after `close`. Only a waiting consumer keeps a timer.
 *
 * @example
 * ```ts
 * import { DelayQueue } from "@bobbin/kit/queue/delay-queue";
 * import { assertEquals } from "@std/assert";
 *
 * const queue = new DelayQueue<string>();
 * await queue.push("now");
 * await queue.push("later", { delay: 20 });
 * assertEquals([await queue.pop(), await queue.pop()], ["now", "later"]);
 * ```
 */
export class DelayQueue<T> extends BaseQueue<T, DelayOptions> {
  /** Creates an empty queue. */
  constructor(options: QueueOptions = {}) {
    super(new DelayStore<T>(capacityOf(options)));
  }
}
