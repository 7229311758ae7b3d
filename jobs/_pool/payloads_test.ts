import { assert, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { graphs } from "../../_internal/value/testdata/graphs.mjs";
import { describe, ROUTE_LIMITS, routeValues } from "../../_tools/smoke/_values.mjs";
import { test } from "../../_tools/testing.ts";
import { Channel } from "../../queue/channel.ts";
import { SharedQueue } from "../../queue/shared_queue.ts";
import { ResetEvent } from "../../sync/reset_event.ts";
import { newFlags, open, until } from "../testdata/pool/helpers.ts";

function assertSame(actual, expected) {
  assert(describe(actual).join() === describe(expected).join());
}

/** Blocks this thread until a worker has counted that far. */
function blockUntil(flags, count) {
  for (const end = Date.now() + 30_000; Atomics.load(flags, 0) < count;) {
    assert(Date.now() < end, `Only ${flags[0]} of ${count} tasks started`);
    Atomics.wait(flags, 1, 0, 1);
  }
}

test("any graph of values arrives as structuredClone gives it, by every route", async () => {
  await using pool = open({ threads: 2 });
  const channel = new Channel({ capacity: 1 });
  const queue = new SharedQueue();
  const routes = [
    (value) => pool.run("echo", value),
    (value) => pool.run("echo", value, { timeout: 60_000 }),
    // Anything to transfer sends the input by message.
    (value) => pool.run("echo", value, { transfer: [new ArrayBuffer(1)] }),
    (value) => (channel.trySend(value), channel.receive()),
    (value) => (queue.tryPush(value), queue.pop()),
  ];
  // The graph and the padding together come out on either side of the limit.
  const padding = fc.tuple(fc.constantFrom(...ROUTE_LIMITS), fc.nat(2000))
    .map(([limit, less]) => Math.max(limit - less, 0));
  const property = fc.asyncProperty(graphs(), padding, async (pair, size) => {
    const expected = structuredClone(pair);
    for (const route of routes) {
      const [bytes, arrived] = await route([new Uint8Array(size).fill(7, -1), pair]);
      assertEquals([bytes.length, bytes.at(-1) ?? 7], [size, 7]);
      assertSame(arrived, expected);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test("values on each side of a route's limit arrive whole, also when the ring is full", async () => {
  await using pool = open({ threads: 2 });
  const values = [...routeValues()];
  for (const value of values) assertSame(await pool.run("echo", value), value);
  const results = await Promise.all(values.map((value) => pool.run("echo", value)));
  results.forEach((result, index) => assertSame(result, values[index]));
});

test("a large input is copied during the call, and starts while the host is blocked", async () => {
  const flags = newFlags();
  await using pool = open({ threads: 1, data: flags });
  await pool.run("thread");
  // More than the ring holds at once, so each must give its room back.
  for (let count = 1; count <= 8; count++) {
    const bytes = new Uint8Array(3 << 20).fill(1);
    const tasks = [pool.run("echo", bytes), pool.run("markData", bytes)];
    bytes.fill(2);
    blockUntil(flags, count);
    assertEquals((await Promise.all(tasks))[0].at(-1), 1);
  }
});

test("large inputs wait in the ring for the next worker when one dies", async () => {
  await using pool = open({ threads: 1 });
  const exit = assertRejects(() => pool.run("exit", 1));
  const texts = ["a", "b", "c"].map((letter) => letter.repeat(1 << 20));
  assert((await Promise.all(texts.map((text) => pool.run("echo", text)))).join() === texts.join());
  await exit;
});

test("large inputs leave room in the ring for small ones", async () => {
  const flags = newFlags();
  const held = { flags: newFlags(), gate: new ResetEvent() };
  await using pool = open({ threads: 1, concurrency: 32, data: flags });
  const tasks = [pool.run("holdSync", held)];
  await until(() => held.flags[0] === 1);
  // Of these, some fill the ring and the rest wait for the host to send them.
  for (let i = 0; i < 20; i++) tasks.push(pool.run("echo", new Uint8Array(1 << 20)));
  for (let i = 0; i < 40; i++) tasks.push(pool.run("markData", new Uint8Array(60_000)));
  held.gate.set();
  blockUntil(flags, 40);
  await Promise.all(tasks);
});
