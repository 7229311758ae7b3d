// What holds when a thread is stopped by force.
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { THREAD_STOPPED } from "../_internal/shared.ts";
import { runScript, test } from "../_tools/testing.ts";
import { WorkerPool } from "../jobs/worker_pool.ts";
import { Mutex } from "../sync/mutex.ts";
import { Channel } from "./channel.ts";
import { ClosedError } from "./closed_error.ts";
import { SharedDelayQueue } from "./shared_delay_queue.ts";
import { SharedPriorityQueue } from "./shared_priority_queue.ts";
import { SharedQueue } from "./shared_queue.ts";
import { assertTimesOut, isPending } from "./testdata/support.ts";

const DEAD = 12345;

/** Leaves the lock as a thread would that died holding it. */
function abandon(shared) {
  new Int32Array(shared.handle.buffer)[32] = DEAD;
  return shared;
}

test("work cut off at any instant leaves queues and channels whole", async () => {
  const { stdout, stderr } = await runScript(import.meta.resolve("./testdata/cut_off.ts"));
  assertEquals([stderr, stdout], ["", "whole\n"]);
});

test("a pool's task that is stopped by force does not wedge what it was using", async () => {
  await using pool = new WorkerPool(new URL("./testdata/tasks.ts", import.meta.url), {
    threads: 1,
    grace: 10,
  });
  for (const Kind of [SharedQueue, SharedDelayQueue, SharedPriorityQueue, Channel]) {
    const shared = new Kind({ capacity: 4 });
    const running = new Mutex();
    await assertTimesOut(() => pool.run("churn", [shared, running], { timeout: 30 }));
    // The task runs on after its timeout, and would take the item. Its lock is freed when it stops.
    await running.lock();
    await (shared.push ?? shared.send).call(shared, "after");
    shared.close();
    assertEquals((await Array.fromAsync(shared)).at(-1), "after");
  }
});

test("waits behind a dead holder honour their timeouts, and go on once it is reported", async () => {
  const queue = new SharedQueue();
  queue.pushSync(1);
  abandon(queue);
  await assertTimesOut(() => queue.pop({ timeout: 5 }));
  await assertTimesOut(() => queue.pushSync(2, { timeout: 5 }));
  assertEquals([queue.tryPush(2), queue.tryPop()], [false, { state: "empty" }]);
  const waits = Promise.all([queue.pop(), queue.push(3)]);
  queue[THREAD_STOPPED](DEAD + 1);
  assert(await isPending(waits));
  queue[THREAD_STOPPED](DEAD);
  assertEquals([await waits, queue.clear()], [[1, undefined], [3]]);
});

test("a dead sender holds up neither receivers nor close", async () => {
  const channel = new Channel({ capacity: 2 });
  channel.sendSync("kept".repeat(9));
  const send = abandon(channel).send(2);
  assertEquals(channel.receiveSync(), "kept".repeat(9));
  channel.close();
  await assertRejects(() => send, ClosedError);
});

test("waits behind a holder whose death nobody reports end in an error", async () => {
  const queue = new SharedQueue();
  queue.pushSync(1);
  const channel = abandon(new Channel({ capacity: 1 }));
  const waits = [abandon(queue).pop(), queue.push(2), channel.send(1)];
  const real = performance.now.bind(performance);
  performance.now = () => real() + 5000;
  try {
    await Promise.all(waits.map((wait) => assertRejects(() => wait, Error, "probably terminated")));
    assertThrows(() => queue.abort(), Error, "probably terminated");
    assert(queue.closed);
  } finally {
    delete performance.now;
  }
});
