// The contract that the three shared queues keep besides.
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Mutex } from "../sync/mutex.ts";
import { StopSource } from "../sync/stop_token.ts";
import { ClosedError } from "./closed_error.ts";
import { SharedDelayQueue } from "./shared_delay_queue.ts";
import { SharedPriorityQueue } from "./shared_priority_queue.ts";
import { SharedQueue } from "./shared_queue.ts";
import { assertTimesOut, isPending, randomFrom, range } from "./testdata/support.ts";

for (const Kind of [SharedQueue, SharedDelayQueue, SharedPriorityQueue]) {
  const it = (promise, body) => test(`${Kind.name} ${promise}`, body);

  it("is one queue through every handle", async () => {
    const queue = new Kind({ capacity: 1 });
    const other = Kind.from(structuredClone(queue.handle));
    const pop = other.pop();
    queue.pushSync(1);
    assertEquals([await pop, other.capacity], [1, 1]);
    queue.pushSync(2);
    const [push, drained] = [other.push(3), other.drained()];
    queue.close();
    await assertRejects(() => push, ClosedError);
    assertEquals(queue.popSync(), 2);
    await drained;
    assertThrows(() => other.popSync(), ClosedError);
  });

  it("refuses what is not its handle", () => {
    const { kind, buffer } = new Kind().handle;
    for (const handle of [undefined, {}, new Mutex().handle, { kind, buffer }]) {
      assertThrows(() => Kind.from(handle), TypeError, `Cannot open ${Kind.name}`);
    }
  });

  it("blocks until a timeout or a stop", async () => {
    const queue = new Kind({ capacity: 2 });
    await assertTimesOut(() => queue.popSync({ timeout: 2 }));
    queue.pushManySync([1, 2]);
    await assertTimesOut(() => queue.pushSync(3, { timeout: 2 }));
    await assertTimesOut(() => queue.drainedSync({ timeout: 2 }));
    assertThrows(() => queue.popSync({ signal: new AbortController().signal }), TypeError);
    const source = new StopSource();
    source.requestStop();
    assertThrows(() => queue.popSync({ signal: source.token }));
    assertEquals(queue.popManySync(5), [1, 2]);
    queue.drainedSync();
  });

  it("copies a value during the call, even one that has to wait", async () => {
    const queue = new Kind({ capacity: 1 });
    const value = { at: new Date(0), tags: new Set(["a"]), error: new RangeError("far") };
    const before = structuredClone(value);
    const pushes = [queue.push(value), queue.push(value)];
    value.tags.add("b");
    assertEquals([await queue.pop(), await queue.pop()], [before, before]);
    await Promise.all(pushes);
  });

  it("refuses what cannot be copied, with the whole of its batch", async () => {
    const queue = new Kind();
    assertThrows(() => queue.tryPush({ f() {} }), DOMException);
    await assertRejects(() => queue.pushMany([1, new SharedArrayBuffer(4)]), TypeError);
    await assertRejects(() => queue.push({ queue }), TypeError);
    assertEquals(queue.size, 0);
  });

  it("lets a getter use the queue while its object is copied", () => {
    const queue = new Kind();
    queue.pushSync({
      get a() {
        return queue.tryPush("inner");
      },
    });
    assertEquals(queue.clear().sort(), [{ a: true }, "inner"]);
  });

  it("grows for large values, which an older view can read", async () => {
    const queue = new Kind();
    const other = Kind.from(queue.handle);
    const items = [1, "é".repeat(3e6), 2, "x".repeat(20_000)];
    await queue.pushMany(items);
    assert((await other.popMany(4)).every((item, i) => item === items[i]));
  });

  it("waits at its byte limit, and refuses what could never fit", async () => {
    const queue = new Kind({ maxBytes: 4096 });
    const block = new Uint8Array(2000);
    await queue.push(block);
    assertEquals(queue.tryPush(block), false);
    const push = queue.push(block);
    assert(await isPending(push));
    await assertRejects(() => queue.pushMany([block, block]), RangeError, "maxBytes is 4096");
    assertThrows(() => queue.tryPush(new Uint8Array(4096)), RangeError);
    await queue.pop();
    await push;
    for (const maxBytes of [0, 1023, 2 ** 32, Infinity]) {
      assertThrows(() => new Kind({ maxBytes }), RangeError);
    }
  });

  it("takes, when empty, every value that it does not call too large", () => {
    for (const maxBytes of [1024, 4100, 4108, 9001]) {
      const queue = new Kind({ maxBytes });
      assertThrows(() => {
        for (let length = 0; length < maxBytes; length += 3) {
          assert(queue.tryPush("x".repeat(length)));
          assertEquals(queue.popSync().length, length);
        }
      }, RangeError);
    }
  });

  it("reuses freed room", () => {
    const queue = new Kind();
    const random = randomFrom(3);
    const model = [];
    for (const i of range(10_000)) {
      model.push(String(i).repeat(random(200)));
      queue.pushSync(model.at(-1));
      if (model.length > 8) assertEquals(queue.popSync(), model.shift());
    }
    assert(queue.handle.data.byteLength <= 32 * 1024);
  });
}

test("SharedDelayQueue holds an item due that was due for a producer whose clock is ahead", () => {
  const queue = new SharedDelayQueue();
  const value = performance.timeOrigin + 60_000;
  Object.defineProperty(performance, "timeOrigin", { value, configurable: true });
  const ahead = SharedDelayQueue.from(queue.handle);
  delete performance.timeOrigin;
  ahead.pushSync(1);
  assertEquals(queue.tryPop(), { state: "ok", value: 1 });
});
