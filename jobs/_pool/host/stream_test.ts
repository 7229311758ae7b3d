import { assertEquals, assertRejects } from "@std/assert";
import { test } from "../../../_tools/testing.ts";
import { ClosedError } from "../../../queue/closed_error.ts";
import { sleep } from "../../../sync/sleep.ts";
import { newFlags, open, until } from "../../testdata/pool/helpers.ts";

test("WorkerPool.stream() yields every item, in order", async () => {
  await using pool = open({ threads: 1 });
  const items = await Array.fromAsync(pool.stream("count", { to: 5000 }));
  assertEquals(items, [...Array(5000).keys()]);
});

test("WorkerPool.stream() keeps large and small items in order, then throws the error", async () => {
  await using pool = open({ threads: 1 });
  const seen = [];
  await assertRejects(
    async () => {
      for await (const item of pool.stream("mixed")) seen.push(item[0] ?? item);
    },
    RangeError,
    "dry",
  );
  assertEquals(seen, [...Array(20).keys()]);
});

test("WorkerPool.stream() pauses the task for a slow reader, and break ends it", async () => {
  await using pool = open({ threads: 1, grace: 50_000 });
  const flags = newFlags();
  for await (const _ of pool.stream("count", { to: Infinity, flags }, { buffer: 3 })) {
    await until(() => flags[0] === 4);
    await sleep(30);
    assertEquals(flags[0], 4);
    break;
  }
  await pool.idle();
  assertEquals([...flags], [4, 1]);
});

test("WorkerPool.stream() and run() each refuse the other's kind of task", async () => {
  await using pool = open({ threads: 1 });
  await assertRejects(() => pool.stream("echo", 1).next(), TypeError, "must be a generator");
  await assertRejects(() => pool.run("count", { to: 1 }), Error, "stream");
});

test("WorkerPool.stream() throws an abort before the items it still holds", async () => {
  await using pool = open({ threads: 1 });
  const stop = new AbortController();
  const flags = newFlags();
  const items = pool.stream("count", { to: 5, flags }, { signal: stop.signal });
  await items.next();
  await until(() => flags[1] === 1);
  stop.abort(new RangeError("enough"));
  await assertRejects(() => items.next(), RangeError, "enough");
});

test("Disposing a pool cancels a stream that nobody reads", async () => {
  const pool = open({ threads: 1 });
  const items = pool.stream("count", { to: Infinity });
  await items.next();
  await pool[Symbol.asyncDispose]();
  await assertRejects(() => Array.fromAsync(items), ClosedError);
});
