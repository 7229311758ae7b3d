import assert from "node:assert/strict";
import {
  Channel,
  FixedVector,
  LruCache,
  Mutex,
  RingBuffer,
  select,
  SharedDelayQueue,
  SharedPriorityQueue,
  SharedQueue,
  WorkerPool,
} from "@bobbin/kit";

const pool = new WorkerPool(new URL("./_queue_tasks.mjs", import.meta.url), { threads: 1 });
const ids = Array.from({ length: 500 }, (_, id) => id);

for (const Kind of [SharedQueue, SharedDelayQueue, SharedPriorityQueue]) {
  const queue = new Kind({ capacity: 8 });
  const filling = pool.run("fill", { queue, count: ids.length });
  const seen = [];
  for await (const item of queue) seen.push(item);
  await filling;
  assert.deepEqual(seen, ids.map((id) => ({ id, text: "é".repeat(id * 20) })));

  const busy = new Kind();
  const stopped = new Mutex();
  await assert.rejects(pool.run("churn", { queue: busy, stopped }, { timeout: 200 }), {
    name: "TimeoutError",
  });
  // The task runs on after its timeout, and could take the item. Its lock is freed once it stops.
  await stopped.lock();
  await busy.push("after");
  while (await busy.pop() !== "after");
}

for (const capacity of [0, 4]) {
  const [input, quit, output] = [0, 1, 2].map(() => new Channel({ capacity }));
  const doubling = pool.run("double", { input, quit, output });
  const source = new ReadableStream({
    start(controller) {
      ids.forEach((id) => controller.enqueue(id));
      controller.close();
    },
  });
  const piping = source.pipeTo(input.toWritableStream());
  const seen = [];
  for await (const value of output.toReadableStream()) seen.push(value);
  await Promise.all([piping, doubling]);
  assert.deepEqual(seen, ids.map((id) => id * 2));
  await assert.rejects(select([{ receive: quit }], { timeout: 1 }), { name: "TimeoutError" });
}
await pool.close();

const stuck = new Channel().toWritableStream().getWriter();
const write = assert.rejects(stuck.write(1));
await new Promise((resolve) => setTimeout(resolve, 5));
await stuck.abort(new Error("enough"));
await write;

const later = new SharedDelayQueue();
later.pushSync("due", { delay: 5 });
assert.equal(await later.pop(), "due");

const ring = new RingBuffer(Buffer.alloc(1), { overwrite: true });
assert.deepEqual([ring.push(1), ring.push(2)], [undefined, 1]);
assert.throws(() => new FixedVector(new Int8Array(1)).push(200), RangeError);
assert.equal(await new LruCache(1, { ttl: 1000 }).getOrLoad(1, (key) => key + 1), 2);
