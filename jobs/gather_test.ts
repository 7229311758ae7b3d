import { assert, assertEquals, assertRejects } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { sleepSync } from "../sync/sleep.ts";
import { gather } from "./gather.ts";
import { Clock, never, wait } from "./testdata/engine/helpers.ts";

test("gather() keeps to its limit and the items' order, past a slow call", async () => {
  using clock = new Clock();
  const results = gather([100, 10, 10, 10], async (ms, { index }) => {
    await wait(ms);
    return [index, Date.now()];
  }, { concurrency: 2 });
  await clock.finish();
  assertEquals(await results, [[0, 100], [1, 10], [2, 20], [3, 30]]);
  assertEquals(await gather([], never), []);
});

test("gather() stops at the first failure, closes its source and aborts the rest", async () => {
  let closed = false;
  const signals = [];
  function* endless() {
    try {
      for (let i = 0;; i++) yield i;
    } finally {
      closed = true;
    }
  }
  const work = (i, { signal }) => {
    signals.push(signal);
    return i === 0 ? never() : i === 2 ? Promise.reject(new RangeError("two")) : i;
  };
  await assertRejects(() => gather(endless(), work, { concurrency: 3 }), RangeError, "two");
  assert(closed && signals[0].aborted);
  assertEquals(signals.length, 3);
});

test("gather() gives up at its timeout or signal, and refuses a bad limit", async () => {
  await assertRejects(() => gather([1], never, { timeout: 1 }), DOMException, "timed out");
  const stop = new AbortController();
  const aborted = gather([1], never, stop);
  stop.abort(new URIError());
  await assertRejects(() => aborted, URIError);
  await assertRejects(() => gather([1], never, { concurrency: 0 }), RangeError);
});

test("gather() keeps its timeout though no call ever yields to the event loop", async () => {
  const work = () => sleepSync(2);
  const options = { concurrency: 1, timeout: 5 };
  await assertRejects(() => gather(Array(100), work, options), DOMException, "timed out");
});
