// Random values arrive as structuredClone gives them, by every route and around every size at which
// a route changes. Half of them are plain data, which Bun copies by itself.

import assert from "node:assert/strict";
import { Channel, SharedQueue, WorkerPool } from "@bobbin/kit";
import { lastCopy, watchCopies } from "./_copies.mjs";
import { randomBelow, randomGraph } from "./_random_values.mjs";
import { CLONE_LIMITS, describe, ROUTE_LIMITS } from "./_values.mjs";

const source = new URL("./_tasks.mjs", import.meta.url);
const pool = new WorkerPool(source, { threads: 2, functions: { same: (value) => value } });
const channel = new Channel({ capacity: 1 });
const queue = new SharedQueue();
watchCopies();
await pool.broadcast("watchCopies");

const routes = {
  run: (value) => pool.run("same", value),
  // An input is only left to Bun if the task's last one was not tiny.
  again: (value) => pool.run("same", value),
  timeout: (value) => pool.run("same", value, { timeout: 60_000 }),
  transfer: (value) => pool.run("same", value, { transfer: [new ArrayBuffer(1)] }),
  broadcast: async (value) => (await pool.broadcast("same", value))[1],
  async stream(value) {
    for await (const item of pool.stream("each", [value])) return item;
  },
  thrown: (value) => pool.run("raise", value).then(assert.fail, (thrown) => thrown),
  host: (value) => pool.run("viaHost", value),
  channel: (value) => (channel.trySend(value), channel.receive()),
  queue: (value) => (queue.tryPush(value), queue.pop()),
};

const flags = (length) => new Array(length).fill(true);

// Each padding is plain data, and with a graph it comes out on either side of its limit.
const paddings = [
  ...ROUTE_LIMITS.map((bytes) => (below) => "p".repeat(Math.max(bytes - below(4000), 0))),
  ...CLONE_LIMITS.map((count) => (below) => flags(Math.max(count - below(300), 0))),
];

function assertSame([padding, graph], expected, label) {
  assert.ok(String(padding) === String(expected[0]), label);
  assert.ok(describe(graph).join() === describe(expected[1]).join(), label);
}

const samples = [];
for (let seed = 1; seed <= 8 * paddings.length; seed++) {
  const below = randomBelow(seed);
  const padding = paddings[(seed >> 1) % paddings.length](below);
  const graph = randomGraph(below, seed % 2 === 0);
  const expected = structuredClone([padding, graph]);
  for (const [name, route] of Object.entries(routes)) {
    const value = [padding, graph];
    const arrived = route(value);
    // A stream copies its input when its loop starts, which is also before this line.
    value.length = 0;
    assertSame(await arrived, expected, `seed ${seed}, by ${name}`);
  }
  if (seed <= 2 * paddings.length) samples.push(expected);
}

// Behind more tasks than the ring has slots for.
const ahead = Array.from({ length: 3000 }, () => pool.run("same", 0));
const backlogged = await Promise.all(samples.map(routes.run));
backlogged.forEach((value, index) => assertSame(value, samples[index], `backlog, ${index}`));
await Promise.all(ahead);

const withData = new WorkerPool(source, { threads: 1, data: samples });
(await withData.run("data")).forEach((value, i) => assertSame(value, samples[i], `data, ${i}`));
await withData.close();

// The limits above are the real ones, and plain graphs do take that route.
async function assertCopied(value, how) {
  await pool.run("same", flags(CLONE_LIMITS[0]));
  await pool.broadcast("lastCopy");
  lastCopy();
  await pool.run("same", value);
  const input = lastCopy();
  const result = (await pool.broadcast("lastCopy")).find(Boolean);
  const expected = "Bun" in globalThis ? how : undefined;
  assert.deepEqual({ input, result }, { input: expected, result: expected });
}
// An array counts as one value more than it holds.
const [some, many] = CLONE_LIMITS.map((count) => flags(count - 1));
await assertCopied(some.slice(1), undefined);
await assertCopied(some, "serialized");
await assertCopied(many.slice(1), "serialized");
await assertCopied(many, "cloned");
await assertCopied([some, "long".repeat(10_000)], undefined);
await assertCopied(new Array(100_000).fill(0.5), undefined);
await assertCopied([some, new Array(100_000).fill(1)], undefined);
// A part counts once. A clone goes by message, so its task could not start while the host is blocked.
const settings = Object.fromEntries(flags(100).entries());
await assertCopied(flags(200).map((_, id) => ({ id, settings })), "serialized");
for (let seed = 1; seed <= 10; seed++) {
  await assertCopied([flags(4000), randomGraph(randomBelow(seed), true)], "serialized");
  await assertCopied([many, randomGraph(randomBelow(seed), true)], "cloned");
}

await pool.close();
