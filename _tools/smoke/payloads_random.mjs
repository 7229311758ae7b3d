// Random values arrive as structuredClone gives them, by every route and around every size at which
// a route changes. Half of them are plain data, which on Bun goes by the runtime's own clone.

import assert from "node:assert/strict";
import { Channel, SharedQueue, WorkerPool } from "@bobbin/kit";
import { randomBelow, randomGraph } from "./_random_values.mjs";
import { CLONE_LIMITS, countClones, describe, ROUTE_LIMITS } from "./_values.mjs";

const source = new URL("./_tasks.mjs", import.meta.url);
const pool = new WorkerPool(source, { threads: 2, functions: { same: (value) => value } });
const channel = new Channel({ capacity: 1 });
const queue = new SharedQueue();

const routes = {
  run: (value) => pool.run("same", value),
  // An input is only offered to Bun's clone if the task's last one was large.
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

// Each padding is plain data, and with a graph it comes out on either side of its limit.
const paddings = [
  ...ROUTE_LIMITS.map((bytes) => (below) => "p".repeat(Math.max(bytes - below(4000), 0))),
  ...CLONE_LIMITS.map((count) => (below) => new Array(Math.max(count - below(300), 0)).fill(1)),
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
const isBun = "Bun" in globalThis;
async function clonesOf(value) {
  await pool.run("same", new Array(CLONE_LIMITS[1]).fill(1));
  await pool.broadcast("countClones");
  countClones();
  await pool.run("same", value);
  const input = countClones();
  const [first, second] = await pool.broadcast("countClones");
  return { input: input > 0, result: first + second > 0 };
}
// An array counts as one value more than it holds.
const [forResult, forInput] = CLONE_LIMITS.map((count) => new Array(count - 1).fill(1));
assert.deepEqual(await clonesOf(forResult.slice(1)), { input: false, result: false });
assert.deepEqual(await clonesOf(forResult), { input: false, result: isBun });
assert.deepEqual(await clonesOf(forInput.slice(1)), { input: false, result: isBun });
assert.deepEqual(await clonesOf(forInput), { input: isBun, result: isBun });
for (let seed = 1; seed <= 10; seed++) {
  const value = [forInput, randomGraph(randomBelow(seed), true)];
  assert.deepEqual(await clonesOf(value), { input: isBun, result: isBun });
}

await pool.close();
