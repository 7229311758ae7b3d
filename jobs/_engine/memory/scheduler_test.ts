// Which job starts when.

import { assert, assertEquals } from "@std/assert";
import { test } from "../../../_tools/testing.ts";
import { PriorityQueue } from "../../../queue/priority_queue.ts";
import { JobEngine } from "../../job_engine.ts";
import { Clock, wait } from "../../testdata/engine/helpers.ts";

/** An engine with a type for each group. Inputs are `{ name, ms, failOnce, next }`. */
function recording(groups, options) {
  const starts = [];
  const run = async ({ name, ms, failOnce, next }, context) => {
    starts.push([name, Date.now()]);
    if (next !== undefined) context.delayNext(next);
    if (ms) await wait(ms);
    if (failOnce && context.attempt === 1) throw new Error();
  };
  const types = Object.fromEntries(Object.keys(groups).map((group) => [group, { group, run }]));
  const engine = new JobEngine({ groups, types, ...options });
  return {
    engine,
    names: () => starts.map(([name]) => name),
    times: () => starts.map((s) => s[1]),
  };
}

test("A group never runs more than its concurrency, nor less while jobs wait", async () => {
  using clock = new Clock();
  const { engine, times } = recording({ a: { concurrency: 2 } });
  await engine.addMany("a", [10, 30, 10, 10, 10].map((ms) => ({ ms })));
  await clock.finish();
  assertEquals(times(), [0, 0, 10, 20, 30]);
});

test("A rate holds in every window, and an aborted job spends none of it", async () => {
  using clock = new Clock();
  const { engine, times } = recording({ a: { rate: { max: 3, per: 100 } } });
  await engine.add("a", {});
  await clock.advance(90);
  const stop = new AbortController();
  engine.addMany("a", [{}, {}], { signal: stop.signal });
  stop.abort();
  await engine.addMany("a", Array(6).fill({}));
  await clock.finish();
  assertEquals(times(), [0, 90, 90, 100, 190, 190, 200]);
});

test("A group rests after each run, for as long as a handler says", async () => {
  using clock = new Clock();
  const { engine, times } = recording({ a: { concurrency: 1, delay: 50 } });
  await engine.addMany("a", [{ ms: 10 }, { next: 500 }, { next: 0 }, {}, {}]);
  await clock.finish();
  assertEquals(times(), [0, 60, 560, 560, 610]);
});

test("A throttled or paused group never delays another, even under an overall cap", async () => {
  using clock = new Clock();
  const groups = { slow: { rate: { max: 1, per: 1000 } }, off: { paused: true }, free: {} };
  const { engine, names, times } = recording(groups, { concurrency: 1 });
  for (const name in groups) await engine.addMany(name, Array(2).fill({ name, ms: 1 }));
  await clock.advance(2000);
  await engine.resume("off");
  await clock.finish();
  assertEquals(names(), ["slow", "free", "free", "slow", "off", "off"]);
  assertEquals(times(), [0, 1, 2, 1000, 2000, 2001]);
});

test("Groups take turns under an overall cap", async () => {
  const { engine, names } = recording({ a: {}, b: {}, c: {} }, { concurrency: 1, paused: true });
  for (const name of "abc") await engine.addMany(name, Array(name === "b" ? 1 : 3).fill({ name }));
  await engine.resume();
  await engine.close();
  assertEquals(names().join(""), "abcacac");
});

test("Jobs start in a priority queue's order", async () => {
  const { engine, names } = recording({ a: { concurrency: 1 } }, { paused: true });
  const queue = new PriorityQueue();
  const levels = ["highest", "high", "normal", "low", "lowest"];
  for (let name = 0; name < 200; name++) {
    const priority = levels[name * 7 % 5];
    queue.tryPush(name, { priority });
    await engine.add("a", { name }, { priority });
  }
  await engine.resume();
  await engine.close();
  queue.close();
  assertEquals(names(), await Array.fromAsync(queue));
});

test("An urgent job overtakes, also after a retry and a throttle", async () => {
  using clock = new Clock();
  const { engine, names } = recording({ a: { concurrency: 1, rate: { max: 1, per: 10 } } });
  await engine.addMany("a", [{ name: 1 }, { name: 2 }, { name: 3 }]);
  await clock.advance(5);
  await engine.add("a", { name: "urgent", failOnce: true }, { priority: "high", retries: 1 });
  await clock.finish();
  assertEquals(names(), [1, "urgent", "urgent", 2, 3]);
});

test("Timers keep firing while instant jobs follow one another", async () => {
  let fired = false;
  const again = { run: () => fired || void engine.add("again") };
  const engine = new JobEngine({ types: { again } });
  setTimeout(() => fired = true, 5);
  await engine.add("again");
  await engine.idle();
  assert(fired);
});
