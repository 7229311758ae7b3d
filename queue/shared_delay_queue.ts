/**
 * A queue between threads whose items come out when they are due.
 *
 * @module
 */
import type { SharedHandle } from "../_internal/shared.ts";
import type { DelayOptions } from "../sync/_delay.ts";
import { BaseSharedQueue, type SharedQueueOptions } from "./_base_shared_queue.ts";
import { DELAY_WORDS, DelayOrder } from "./_shared_delay_order.ts";
import { open } from "./_shared_memory.ts";
import { SharedStore } from "./_shared_store.ts";

/**
 * A `DelayQueue` of copies of values, for producers and consumers on any threads. Due times are as
 * exact as the threads' clocks agree, which is to about a millisecond.
 *
 * @example
 * ```ts
 * import { SharedDelayQueue } from "@bobbin/kit/queue/shared-delay-queue";
 * import { assertEquals } from "@std/assert";
 *
 * const queue = new SharedDelayQueue<string>();
 * queue.pushSync("soon");
 * queue.pushSync("later", { delay: 20 });
 * assertEquals([queue.popSync(), queue.popSync()], ["soon", "later"]);
 * ```
 */
export class SharedDelayQueue<T> extends BaseSharedQueue<T, DelayOptions, "SharedDelayQueue"> {
  /** Creates an empty queue. */
  constructor(options: SharedQueueOptions = {}) {
    super(
      new SharedStore(options, {
        kind: "SharedDelayQueue",
        words: DELAY_WORDS,
        order: (control) => new DelayOrder(control),
      }),
    );
  }

  /** Opens, in this thread, the queue that `handle` stands for. */
  static from<T>(handle: SharedHandle<"SharedDelayQueue">): SharedDelayQueue<T> {
    return open("SharedDelayQueue", handle, (options: object) => new SharedDelayQueue<T>(options));
  }
}
