// The contract that all six queues keep.
import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { StopSource } from "../sync/stop_token.ts";
import { ClosedError } from "./closed_error.ts";
import { DelayQueue } from "./delay_queue.ts";
import { PriorityQueue } from "./priority_queue.ts";
import { Queue } from "./queue.ts";
import { SharedDelayQueue } from "./shared_delay_queue.ts";
import { SharedPriorityQueue } from "./shared_priority_queue.ts";
import { SharedQueue } from "./shared_queue.ts";
import { assertTimesOut, countedSignal, isPending, range } from "./testdata/support.ts";

const LOCAL = [Queue, DelayQueue, PriorityQueue];

for (const Kind of [...LOCAL, SharedQueue, SharedDelayQueue, SharedPriorityQueue]) {
  const it = (promise, body) => test(`${Kind.name} ${promise}`, body);
  const holding = (items, options?) => {
    const queue = new Kind(options);
    for (const item of items) assert(queue.tryPush(item));
    return queue;
  };

  it("gives equals in the order pushed, empty-looking values too", async () => {
    const items = [undefined, null, 0, -0, NaN, "", false, [], { a: 1n }];
    const queue = holding(items);
    assertEquals([queue.size, queue.capacity, queue.closed], [9, Infinity, false]);
    assertEquals(queue.tryPop(), { state: "ok", value: undefined });
    assertEquals(await queue.pop(), null);
    assertEquals(await queue.popMany(2), [0, -0]);
    assertEquals(await queue.popMany(Infinity), items.slice(4));
    assertEquals(queue.tryPop(), { state: "empty" });
  });

  it("holds no more than its capacity for producers that await", async () => {
    const queue = new Kind({ capacity: 3 });
    const producers = range(4).map(async (producer) => {
      for (const i of range(50)) {
        await queue.push(producer * 50 + i);
        assert(queue.size <= 3);
      }
    });
    const seen = [];
    while (seen.length < 200) {
      assert(queue.size <= 3);
      seen.push(await queue.pop());
    }
    await Promise.all(producers);
    assertEquals(seen.sort((a, b) => a - b), range(200));
  });

  it("serves waiting consumers, and waiting producers, in the order they asked", async () => {
    const queue = new Kind({ capacity: 2 });
    const pops = range(5).map(() => queue.pop());
    for (const i of range(5)) await queue.push(i);
    assertEquals(await Promise.all(pops), range(5));

    await queue.push("a");
    const pushes = [queue.pushMany(["b", "c"]), queue.push("d")];
    assertEquals(queue.tryPush("e"), false);
    const seen = [];
    while (seen.length < 4) seen.push(await queue.pop());
    await Promise.all(pushes);
    assertEquals(seen, ["a", "b", "c", "d"]);
  });

  it("adds all of a batch or none", async () => {
    const queue = holding([1], { capacity: 2 });
    await assertTimesOut(() => queue.pushMany([2, 3], { timeout: 1 }));
    await assertRejects(() => queue.pushMany([2, 3, 4]), RangeError, "capacity of 2");
    const endless = { [Symbol.iterator]: () => ({ next: () => ({ value: 0 }) }) };
    await assertRejects(() => queue.pushMany(endless), RangeError);
    const failing = function* () {
      yield 2;
      throw new SyntaxError();
    };
    await assertRejects(() => queue.pushMany(failing()), SyntaxError);
    await queue.pushMany([]);
    assertEquals(queue.clear(), [1]);
  });

  it("admits the producer behind one that gave up", async () => {
    const queue = holding([1], { capacity: 2 });
    const controller = new AbortController();
    const large = queue.pushMany([2, 3], { signal: controller.signal });
    const small = queue.push(4);
    controller.abort(new SyntaxError());
    await assertRejects(() => large, SyntaxError);
    await small;
    assertEquals(queue.clear(), [1, 4]);
  });

  it("takes and adds nothing on an abort, before the call or after", async () => {
    const reason = new Error("enough");
    const signal = AbortSignal.abort(reason);
    const queue = holding([1], { capacity: 2 });
    assertStrictEquals(await assertRejects(() => queue.push(2, { signal })), reason);
    assertStrictEquals(await assertRejects(() => queue.pop({ signal })), reason);
    assertEquals(queue.clear(), [1]);

    const source = new StopSource();
    const [stopped, next] = [queue.pop({ signal: source.token }), queue.pop()];
    source.requestStop();
    await assertRejects(() => stopped);
    await queue.push(3);
    assertEquals(await next, 3);
  });

  it("times out, by timeout or deadline, only if it has to wait", async () => {
    const queue = holding([1], { capacity: 1 });
    await assertTimesOut(() => queue.push(2, { timeout: 0 }));
    await assertTimesOut(() => queue.drained({ deadline: new Date(0) }));
    assertEquals(await queue.pop({ timeout: 0 }), 1);
    await assertTimesOut(() => queue.pop({ timeout: 2 }));
    const patient = [queue.pop({ timeout: 2 ** 31 }), queue.pop({ timeout: Infinity })];
    assert(await isPending(Promise.race(patient)));
    await queue.push(3);
    await queue.push(4);
    assertEquals(await Promise.all(patient), [3, 4]);
  });

  it("leaves no listener on a signal", async () => {
    const { signal, listeners } = countedSignal();
    const queue = new Kind();
    const pops = range(20).map(() => queue.pop({ signal }));
    assertEquals(listeners.size, 1);
    await queue.pushMany(range(20), { signal });
    await Promise.all(pops);
    await assertTimesOut(() => queue.pop({ signal, timeout: 1 }));
    assertEquals(listeners.size, 0);
  });

  it("gives what it holds after close, and refuses waiting producers", async () => {
    const queue = holding([1, 2], { capacity: 2 });
    const waiting = [queue.push(3), queue.push(4)];
    queue.close();
    queue[Symbol.dispose]();
    for (const push of waiting) await assertRejects(() => push, ClosedError);
    await assertRejects(() => queue.pushMany([]), ClosedError);
    assertThrows(() => queue.tryPush(5), ClosedError, "Cannot push to queue: it is closed");
    assertEquals(await Array.fromAsync(queue), [1, 2]);
    assertEquals(queue.tryPop(), { state: "closed" });
    await assertRejects(() => queue.pop(), ClosedError, "closed and empty");
  });

  it("wakes every waiter on close and on abort", async () => {
    for (const end of ["close", "abort"]) {
      const queue = new Kind();
      const pops = [queue.pop(), queue.popMany(2), queue.pop()];
      queue[end]();
      for (const pop of pops) await assertRejects(() => pop, ClosedError);
    }
    const queue = holding([1], { capacity: 1 });
    const [push, drained] = [queue.push(2), queue.drained()];
    assertEquals(queue.abort(), [1]);
    await assertRejects(() => push, ClosedError);
    await drained;
    assertEquals([queue.abort(), queue.closed], [[], true]);
  });

  it("hands back what clear drops, and admits waiting producers", async () => {
    const queue = holding([1, 2], { capacity: 2 });
    const push = queue.push(3);
    assertEquals(queue.clear(), [1, 2]);
    await push;
    assertEquals([queue.clear(), queue.closed], [[3], false]);
  });

  it("is drained once the last item is taken", async () => {
    const queue = holding([1, 2]);
    const drained = [queue.drained(), queue.drained()];
    await queue.pop();
    assert(await isPending(Promise.race(drained)));
    queue.tryPop();
    await Promise.all([...drained, queue.drained()]);
  });

  it("stays open, and loses nothing, when a loop is left", async () => {
    const queue = holding([1, 2]);
    for await (const _ of queue) break;
    assertEquals([queue.clear(), queue.closed], [[2], false]);
    const iterator = queue[Symbol.asyncIterator]();
    const next = iterator.next();
    await iterator.return();
    await queue.push(3);
    assertEquals([(await next).done, queue.size], [true, 1]);
  });

  it("refuses bad arguments", async () => {
    for (const capacity of [0, -1, 2.5, NaN]) {
      assertThrows(() => new Kind({ capacity }), RangeError);
    }
    for (const options of [100, null, { capacity: "1" }]) {
      assertThrows(() => new Kind(options), TypeError, "Cannot create queue");
    }
    const queue = holding([1]);
    await assertRejects(() => queue.popMany(0), RangeError);
    await assertRejects(() => queue.pop({ timeout: NaN }), RangeError);
    await assertRejects(() => queue.pop({ signal: {} }), TypeError);
    await assertRejects(() => queue.push(2, 500), TypeError);
    await assertRejects(() => queue.pushMany(2), TypeError, "iterable");
    assertThrows(() => queue.tryPush(2, "high"), TypeError);
    assertEquals(queue.clear(), [1]);
  });

  // In quadratic time this would pass the test's limit many times over.
  it("drains a million items in linear time", async () => {
    const queue = new Kind();
    for (let i = 0; i < 1000; i++) await queue.pushMany(range(1000).map((j) => i * 1000 + j));
    for (let i = 0; i < 1e6; i += 10) assert((await queue.popMany(10))[9] === i + 9);
    assertEquals(queue.size, 0);
  });

  if (!LOCAL.includes(Kind)) continue;

  it("holds any value as it is", async () => {
    const items = [() => {}, Symbol(), new WeakMap(), Promise.resolve(1)];
    const queue = holding(items);
    queue.close();
    for await (const item of queue) assertStrictEquals(item, items.shift());
    assertEquals(items, []);
  });
}

test("every queue tells abort from close, on every object that stands for it", async () => {
  const kinds = Object.entries(await import("./mod.ts")).filter(([name]) => name.endsWith("Queue"));
  assertEquals(kinds.length, 6);
  for (const [, Kind] of kinds) {
    const queue = new Kind();
    const other = Kind.from?.(queue.handle) ?? queue;
    queue.close();
    assertEquals([other.closed, other.aborted], [true, false]);
    assertEquals(
      (await assertRejects(() => other.pop(), ClosedError)).message,
      "Cannot pop from queue: it is closed and empty",
    );
    queue.abort();
    assertEquals([other.closed, other.aborted], [true, true]);

    const open = new Kind();
    const waiting = (Kind.from?.(open.handle) ?? open).pop();
    open.abort();
    await assertRejects(() => waiting, ClosedError, "it was aborted");
    await assertRejects(() => open.push(1), ClosedError, "it was aborted");
  }
});
