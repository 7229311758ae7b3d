import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { test } from "../../../_tools/testing.ts";
import { ResetEvent } from "../../../sync/reset_event.ts";
import { sleep } from "../../../sync/sleep.ts";
import { newFlags, open } from "../../testdata/pool/helpers.ts";

test("WorkerPool.map() yields in order, or as tasks finish", async () => {
  await using pool = open({ threads: 2 });
  assertEquals(await Array.fromAsync(pool.map("wait", [30, 0, 10, 1])), [30, 0, 10, 1]);
  const first = pool.map("wait", [Infinity, 1], { ordered: false });
  assertEquals((await first.next()).value, 1);
  await first.return();
  assertEquals(await Array.fromAsync(pool.map("echo", [])), []);
  await assertRejects(() => pool.map("echo", 5).next(), TypeError, "not iterable");
});

test("WorkerPool.map() takes no more than its buffer, and break closes the source", async () => {
  await using pool = open({ threads: 2, maxQueued: 0 });
  let taken = 0;
  let closed = false;
  function* endless() {
    try {
      for (;;) yield taken++;
    } finally {
      closed = true;
    }
  }
  const results = pool.map("echo", endless(), { buffer: 5 });
  await sleep(5);
  assertEquals(taken, 0);
  for await (const n of results) {
    assert(taken <= n + 5);
    if (n === 200) break;
  }
  assert(closed);
  await pool.idle();
});

test("WorkerPool.map() throws a source's error unchanged, after the results before it", async () => {
  await using pool = open({ threads: 2 });
  const error = new Error("dry");
  function* plain() {
    yield* [1, 2];
    throw error;
  }
  async function* slow() {
    yield* plain();
  }
  for (const source of [plain(), slow()]) {
    const seen = [];
    assertStrictEquals(
      await assertRejects(async () => {
        for await (const n of pool.map("echo", source)) seen.push(n);
      }),
      error,
    );
    assertEquals(seen, [1, 2]);
  }
});

test("WorkerPool.map() yields while its source is silent, and can be left or aborted then", async () => {
  await using pool = open({ threads: 1 });
  async function* silent() {
    yield 1;
    await new Promise(() => {});
  }
  for await (const _ of pool.map("echo", silent())) break;
  const stop = new AbortController();
  const results = pool.map("echo", silent(), { signal: stop.signal });
  assertEquals((await results.next()).value, 1);
  const next = results.next();
  stop.abort(new RangeError("enough"));
  await assertRejects(() => next, RangeError, "enough");
});

test("WorkerPool.map() cancels the rest at the first failure", async () => {
  await using pool = open({ threads: 1, grace: 5 });
  const input = { flags: newFlags(), gate: new ResetEvent() };
  await assertRejects(
    () => Array.fromAsync(pool.map("hold", [null, input, input, input])),
    TypeError,
  );
  await pool.idle();
  assert(input.flags[0] <= 1);
});

test("WorkerPool.map() keeps its deadline while its source is silent", async () => {
  await using pool = open();
  const silent = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
  const results = pool.map("echo", silent, { deadline: new Date(Date.now() + 5) });
  await assertRejects(() => results.next(), DOMException, "timed out");
});

test("WorkerPool.map() throws a source's failure to close only if nothing else failed", async () => {
  await using pool = open({ threads: 1 });
  const source = {
    [Symbol.iterator]: () => source,
    next: () => ({ value: 1 }),
    return() {
      throw new RangeError("stuck");
    },
  };
  await assertRejects(() => pool.map("closedError", source).next(), Error, "shut");
  const results = pool.map("echo", source);
  await results.next();
  await assertRejects(() => results.return(), RangeError, "stuck");
});
