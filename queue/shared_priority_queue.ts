/**
 * A queue between threads with priority levels, none of which starves.
 *
 * @module
 */
import { checkOptions } from "../_internal/arguments.ts";
import type { SharedHandle } from "../_internal/shared.ts";
import { Levels, type Priority, type PriorityOptions } from "../_internal/levels.ts";
import { CREATE } from "./_base_queue.ts";
import { BaseSharedQueue, type SharedQueueOptions } from "./_base_shared_queue.ts";
import { open } from "./_shared_memory.ts";
import { LEVEL_WORDS, PriorityOrder } from "./_shared_order.ts";
import { SharedStore } from "./_shared_store.ts";

/**
 * A `PriorityQueue` of copies of values, for producers and consumers on any threads. The levels'
 * turns are counted across all consumers.
 *
 * @example
 * ```ts
 * import { SharedPriorityQueue } from "@bobbin/kit/queue/shared-priority-queue";
 * import { assertEquals } from "@std/assert";
 *
 * const queue = new SharedPriorityQueue<string>();
 * queue.pushSync("report", { priority: "low" });
 * queue.pushSync("alarm", { priority: "highest" });
 * assertEquals(queue.popManySync(2), ["alarm", "report"]);
 * ```
 */
export class SharedPriorityQueue<T, P extends string = Priority>
  extends BaseSharedQueue<T, { priority?: P }, "SharedPriorityQueue"> {
  /** Creates an empty queue. */
  constructor(options: SharedQueueOptions & PriorityOptions<P> = {}) {
    checkOptions(CREATE, options);
    const levels = new Levels(CREATE, options);
    const { names, ratios, fallback } = levels;
    super(
      new SharedStore(options, {
        kind: "SharedPriorityQueue",
        settings: {
          levels: names.map((name, level) => [name, ratios[level]]),
          defaultPriority: names[fallback],
        },
        words: names.length * LEVEL_WORDS,
        order: (control) => new PriorityOrder(control, levels),
      }),
    );
  }

  /** Opens, in this thread, the queue that `handle` stands for. */
  static from<T, P extends string = Priority>(
    handle: SharedHandle<"SharedPriorityQueue">,
  ): SharedPriorityQueue<T, P> {
    return open(
      "SharedPriorityQueue",
      handle,
      (options: object) => new SharedPriorityQueue<T, P>(options),
    );
  }
}
