import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { test } from "../_tools/testing.ts";
import { ClosedError } from "./closed_error.ts";
import { DelayQueue } from "./delay_queue.ts";
import { SharedDelayQueue } from "./shared_delay_queue.ts";
import { isPending, randomFrom, range } from "./testdata/support.ts";

for (const Kind of [DelayQueue, SharedDelayQueue]) {
  test(`${Kind.name} refuses a date in place of options`, async () => {
    const queue = new Kind();
    await assertRejects(() => queue.push(1, new Date()), TypeError, "bare time");
    assertEquals(queue.size, 0);
  });

  test(`${Kind.name} gives items when due, the earliest first and equals in order`, () => {
    using time = new FakeTime(0);
    const random = randomFrom(1);
    const queue = new Kind();
    const model = [];
    for (const id of range(3000)) {
      const delay = random(200);
      queue.tryPush(id, id % 2 ? { delay } : { at: new Date(time.now + delay) });
      model.push({ id, due: time.now + delay });
      if (random(3) > 0) continue;
      time.tick(random(4));
      model.sort((a, b) => a.due - b.due);
      for (let pops = random(6); pops > 0; pops--) {
        const ready = model[0]?.due <= time.now;
        assertEquals(queue.tryPop().value, ready ? model.shift().id : undefined);
      }
    }
    assertEquals(queue.clear(), model.sort((a, b) => a.due - b.due).map(({ id }) => id));
  });

  test(`${Kind.name} fires a delay of 2^31 ms on time, and Infinity never`, async () => {
    using time = new FakeTime(0);
    const queue = new Kind();
    await queue.push("never", { delay: Infinity });
    await queue.push("far", { delay: 2 ** 31 });
    const seen = [];
    const pops = range(2).map(() => queue.pop().then((item) => seen.push(item)));
    await time.tickAsync(2 ** 31 - 1);
    await time.runMicrotasks();
    assertEquals(seen, []);
    await time.tickAsync(1);
    await pops[0];
    await time.tickAsync(2 ** 40);
    assertEquals([seen, queue.abort()], [["far"], ["never"]]);
    await assertRejects(() => pops[1], ClosedError);
  });

  test(`${Kind.name} wakes a consumer for an item that is due sooner, and never early`, async () => {
    const queue = new Kind();
    await queue.push("late", { delay: 1e7 });
    const pop = queue.pop();
    const start = performance.now();
    await queue.push("soon", { delay: 15 });
    assertEquals(await pop, "soon");
    assert(performance.now() - start >= 14.99);
  });

  test(`${Kind.name} counts items not yet due, and gives them after close`, async () => {
    const queue = new Kind({ capacity: 2 });
    await queue.pushMany([1, 2], { delay: 10 });
    assertEquals(queue.tryPush(3), false);
    queue.close();
    assertEquals(await Array.fromAsync(queue), [1, 2]);
  });

  test(`${Kind.name} ends the consumers of a closed queue that is cleared`, async () => {
    const queue = new Kind();
    await queue.push(1, { delay: 1e7 });
    queue.close();
    const pop = queue.pop();
    assert(await isPending(pop));
    assertEquals([queue.tryPop(), queue.clear()], [{ state: "empty" }, [1]]);
    await assertRejects(() => pop, ClosedError);
  });

  test(`${Kind.name} refuses a bad time`, () => {
    const queue = new Kind();
    assertThrows(() => queue.tryPush(1, { delay: NaN }), RangeError);
    assertThrows(() => queue.tryPush(1, { at: new Date(NaN) }), RangeError);
    assertThrows(() => queue.tryPush(1, { at: 5 }), TypeError);
    assertThrows(() => queue.tryPush(1, { delay: 1, at: new Date() }), TypeError);
    assertEquals(queue.size, 0);
  });
}
