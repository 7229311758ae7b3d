// On Deno, short tasks with like time limits run under one limit.

import { assert, assertEquals, assertRejects } from "@std/assert";
import { test } from "../../../_tools/testing.ts";
import { ResetEvent } from "../../../sync/reset_event.ts";
import { sleep } from "../../../sync/sleep.ts";
import { newFlags, open, until } from "../../testdata/pool/helpers.ts";

const limit = { timeout: 1000 };
const PAST_THE_LIMIT = 1500;

/** Queues a task between short ones with the same limit, so that one worker finds them together. */
async function amongShortTasks(run) {
  await using pool = open({ threads: 1, grace: 0, onError: (error) => assert(false, error) });
  const add = (a) => pool.run("add", { a, b: 1 }, limit);
  const numbers = Array.from({ length: 10 }, (_, a) => a);
  // The first limit takes so long to set that its batch ends at once.
  await Promise.all(numbers.map(add));
  const held = { flags: newFlags(), gate: new ResetEvent() };
  const hold = pool.run("holdSync", held);
  await until(() => held.flags[0] === 1);
  const before = numbers.map(add);
  const outcome = run(pool);
  const after = numbers.map(add);
  held.gate.set();
  await Promise.all([hold, outcome]);
  assertEquals(
    await Promise.all([...before, ...after]),
    [...numbers, ...numbers].map((a) => a + 1),
  );
}

test("a task among short limited ones keeps its own limit, and costs them nothing", async () => {
  const cases = [
    async function isCutOff(pool) {
      const flags = newFlags();
      await assertRejects(() => pool.run("spin", flags, limit), DOMException, "timed out");
      await until(async () => Atomics.load(flags, 0) === await sleep(100).then(() => flags[0]));
    },
    async function hasNoLimit(pool) {
      assertEquals(await pool.run("block", PAST_THE_LIMIT), PAST_THE_LIMIT);
    },
    async function hasALongerLimit(pool) {
      assertEquals(await pool.run("block", PAST_THE_LIMIT, { timeout: 60_000 }), PAST_THE_LIMIT);
    },
    async function returnsInTime(pool) {
      assertEquals(await pool.run("slowGetter", PAST_THE_LIMIT, limit), { waited: PAST_THE_LIMIT });
    },
    (pool) => assertRejects(() => pool.run("raise", new RangeError("own"), limit), RangeError),
    (pool) => assertRejects(() => pool.run("uncloneable", undefined, limit), DOMException, "[1]"),
    async function movesItsResult(pool) {
      assertEquals([...await pool.run("moveBack", 2, limit)], [7, 7]);
    },
    async function awaits(pool) {
      assertEquals(await pool.run("wait", 1, limit), 1);
    },
  ];
  // The first four take over a second each, mostly asleep.
  await Promise.all(cases.slice(0, 4).map(amongShortTasks));
  for (const run of cases.slice(4)) await amongShortTasks(run);
});
