import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { PriorityQueue } from "./priority_queue.ts";
import { SharedPriorityQueue } from "./shared_priority_queue.ts";
import vectors from "./testdata/prio_queue.json" with { type: "json" };
import { range } from "./testdata/support.ts";

const NAMES = ["highest", "high", "normal", "low", "lowest"];

for (const Kind of [PriorityQueue, SharedPriorityQueue]) {
  test(`${Kind.name} pops in the order of the C++ original`, () => {
    assertEquals(vectors.cases.length, 14);
    for (const { name, defaultConfig, config, ops, ...expected } of vectors.cases) {
      const levels = config.map(([level, ratio]) => [NAMES[level], ratio]);
      const queue = new Kind(defaultConfig ? {} : { levels });
      const views = [queue, queue.handle ? Kind.from(queue.handle) : queue];
      const popped = [];
      const refused = [];
      ops.forEach(([op, level, id], step) => {
        const view = views[step % 2];
        if (op === "pop") return popped.push(view.tryPop().value ?? null);
        try {
          view.tryPush(id, { priority: NAMES[level] });
        } catch (error) {
          if (error instanceof RangeError) refused.push(id);
        }
      });
      assertEquals({ popped, refused, sizeAfter: queue.size }, expected, name);
    }
  });

  test(`${Kind.name} keeps one order for pop, popMany and clear`, async () => {
    const filled = () => {
      const queue = new Kind();
      for (const i of range(100)) queue.tryPush(i, { priority: NAMES[i % 5] });
      return queue;
    };
    const single = filled();
    const order = range(100).map(() => single.tryPop().value);
    assertEquals(await filled().popMany(1000), order);
    assertEquals(filled().clear(), order);
  });

  test(`${Kind.name} puts what names no priority at the default level`, () => {
    const levels = [["a", 9], ["b", 9], ["c", 9]];
    for (const [defaultPriority, order] of [[undefined, "ab?c"], ["a", "a?bc"]]) {
      const made = new Kind({ levels, defaultPriority });
      const queue = made.handle ? Kind.from(made.handle) : made;
      for (const priority of "cba") queue.tryPush(priority, { priority });
      queue.tryPush("?");
      assertEquals(queue.clear().join(""), order);
    }
  });

  test(`${Kind.name} refuses bad levels`, () => {
    for (const levels of [[], [["a", -1]], [["a", 1.5]], [["a", 1], ["a", 1]]]) {
      assertThrows(() => new Kind({ levels }), RangeError);
    }
    assertThrows(() => new Kind({ levels: { a: 1 } }), TypeError);
    assertThrows(() => new Kind({ defaultPriority: "top" }), RangeError, '"highest", "high"');
  });
}
