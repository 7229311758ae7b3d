// Listing, where it has more jobs than one page of ids holds.

import { assert, assertEquals } from "@std/assert";
import { test } from "../testing.ts";
import { sleep } from "../../sync/sleep.ts";
import { echo, results } from "../../jobs/testdata/contract_helpers.ts";
import { plainClient, plainQueue, sharedRedis } from "./helpers.ts";

const newSite = sharedRedis();

const inputsOf = async (jobs) => (await Array.fromAsync(jobs)).map(({ input }) => input);
const ascending = (numbers) => numbers.toSorted((a, b) => a - b);

test("list() pages through jobs that share a score, while they are taken away", async () => {
  await using site = newSite();
  const engine = site.open({ types: { echo: {}, Echo: {}, "é": {} } });
  // Beyond 2^53, the scores of jobs that were held in one millisecond are equal.
  for (const [i, type] of ["echo", "Echo", "é"].entries()) {
    await engine.addMany(
      type,
      Array.from({ length: 800 }, (_, n) => 3 * n + i),
      { held: true },
    );
  }
  const seen = [];
  for await (const { id, input } of engine.list({ state: "held" })) {
    if (seen.push(input) % 50 === 0) await engine.fail(id, 0);
  }
  assertEquals(ascending(seen), [...Array(2400).keys()]);
  assertEquals((await inputsOf(engine.list({ state: "failed" }))).length, 48);
  await engine.close();
});

test("list() gives each job once, though they all run while it is read", async () => {
  await using site = newSite();
  const engine = site.open({ types: { echo }, paused: true });
  const jobs = await engine.addMany("echo", Array(2200).keys());
  const seen = [];
  for await (const { input } of engine.list()) {
    if (seen.push(input) !== 150) continue;
    await engine.add("echo", "too late");
    await engine.resume();
    await results(jobs);
  }
  assertEquals(ascending(seen), [...jobs.keys()]);
});

test("list() reads only as far as it is asked, and merges groups by age", async () => {
  await using site = newSite();
  await using client = plainClient(site);
  const engine = site.open({
    groups: { a: {}, b: {} },
    types: {
      many: { group: "a" },
      rare: { group: "a" },
      other: { group: "b" },
    },
  });
  await engine.add("rare", "oldest");
  await engine.addMany("many", Array(5000).keys());
  for (const type of ["other", "rare", "other"]) {
    // Jobs of different groups that were added in the same millisecond have no order.
    await sleep(2);
    await engine.add(type, type, { held: true });
  }
  await client.config("RESETSTAT");
  assertEquals(await inputsOf(engine.list({ limit: 4 })), [
    "other",
    "rare",
    "other",
    4999,
  ]);
  const reads = Number(
    /cmdstat_hmget:calls=(\d+)/.exec(await client.info("commandstats"))[1],
  );
  assert(reads < 100, `${reads} reads`);
  assertEquals(await inputsOf(engine.list({ type: "rare" })), [
    "rare",
    "oldest",
  ]);
});

test("list() shows a job that BullMQ stored, with large or unreadable data", async () => {
  await using site = newSite();
  await using queue = plainQueue(site);
  const engine = site.open({ types: { echo: {} } });
  const large = "x".repeat(700_000);
  for (
    const [i, data] of [...Array(4).fill({ bobbin: 1, input: large }), {
      typo: 1,
    }].entries()
  ) {
    await queue.add("echo", data, { jobId: `echo.${i}`, priority: 99 });
  }
  const jobs = await Array.fromAsync(engine.list());
  assertEquals(jobs.map(({ input }) => input?.length), [
    undefined,
    ...Array(4).fill(700_000),
  ]);
  assertEquals(
    new Set(jobs.map(({ priority }) => priority)),
    new Set(["lowest"]),
  );
});
