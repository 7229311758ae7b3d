import { assert, assertEquals } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Channel } from "./channel.ts";
import { SharedDelayQueue } from "./shared_delay_queue.ts";
import { SharedPriorityQueue } from "./shared_priority_queue.ts";
import { SharedQueue } from "./shared_queue.ts";
import { STRIDE } from "./testdata/roles.ts";
import { delay, range, Threads } from "./testdata/support.ts";

const COUNT = 300;

function assertOnceEach(sent, taken, inOrder) {
  const expected = sent.flatMap((count, producer) =>
    range(count).map((i) => producer * STRIDE + i)
  );
  assertEquals(taken.flat().sort((a, b) => a - b), expected);
  for (const ids of inOrder ? taken : []) {
    const last = sent.map(() => -1);
    for (const id of ids) {
      const producer = Math.floor(id / STRIDE);
      assert(id > last[producer], `${id} came after ${last[producer]}`);
      last[producer] = id;
    }
  }
}

/** Three producers and two consumers. With `early`, the close comes while they are at work. */
async function stress(threads, objects, { patient, early = false }) {
  const handles = objects.map((each) => each.handle);
  const close = () => objects.forEach((each) => each.close());
  const count = early ? STRIDE : COUNT;
  const consumers = Promise.all(
    range(2).map((i) => threads.run("consume", { handles, patient, seed: 100 + i })),
  );
  const producers = Promise.all(
    range(3).map((i) => threads.run("produce", { handles, patient, seed: i, producer: i, count })),
  );
  if (early) await delay(20).then(close);
  const [sent, taken] = await Promise.all([producers.finally(close), consumers]);
  if (!early) assertEquals(sent, [COUNT, COUNT, COUNT]);
  assertOnceEach(sent, taken, objects.length === 1);
}

const channels = (...capacities) => capacities.map((capacity) => new Channel({ capacity }));

const SUBJECTS = {
  "SharedQueue of 1": () => [new SharedQueue({ capacity: 1 })],
  "SharedQueue of 1 KiB": () => [new SharedQueue({ maxBytes: 1024 })],
  "SharedQueue without a limit": () => [new SharedQueue()],
  "SharedDelayQueue of 3": () => [new SharedDelayQueue({ capacity: 3 })],
  "SharedPriorityQueue of 2": () => [new SharedPriorityQueue({ capacity: 2 })],
  "rendezvous": () => channels(0),
  "rendezvous of 1 KiB": () => [new Channel({ maxBytes: 1024 })],
  "Channel of 1": () => channels(1),
  "Channel of 3": () => channels(3),
  "Channel of 1 KiB": () => [new Channel({ capacity: 100, maxBytes: 1024 })],
  "select over rendezvous": () => channels(0, 0, 0),
  "select over both flavours": () => channels(0, 1),
};

test("between threads, every item arrives once, and in order for each producer", async (t) => {
  using threads = new Threads();
  for (const [name, create] of Object.entries(SUBJECTS)) {
    await t.step(name, async () => {
      await stress(threads, create(), { patient: true });
      await stress(threads, create(), { patient: false });
      await stress(threads, create(), { patient: true, early: true });
    });
  }

  await t.step("select over channels that different threads made", async () => {
    const foreign = Channel.from(await threads.run("makeChannel", 0));
    await stress(threads, [foreign, new Channel()], { patient: true });
  });

  await t.step("selects that both send and receive never meet themselves", async () => {
    const handles = [new Channel().handle];
    const results = await Promise.all(
      range(3).map((i) => threads.run("trade", { handles, producer: i, seed: i, patient: true })),
    );
    assertOnceEach(results.map(({ sent }) => sent), results.map(({ ids }) => ids), true);
    results.forEach(({ ids }, i) => assert(ids.every((id) => Math.floor(id / STRIDE) !== i)));
  });
}, { timeout: 300_000 });
