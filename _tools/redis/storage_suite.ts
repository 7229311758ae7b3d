// What is stored in Redis, in which form, and for how long.

import { assertEquals, assertRejects } from "@std/assert";
import { test } from "../testing.ts";
import sample from "../../jobs/testdata/bullmq_v1.json" with { type: "json" };
import { echo, fail, results, until } from "../../jobs/testdata/contract_helpers.ts";
import { wait } from "../../jobs/testdata/engine/helpers.ts";
import { localId, plainClient, plainQueue, sharedRedis, startRelay } from "./helpers.ts";

const newSite = sharedRedis();

test("Jobs stored in version 1 of the format run, and are stored as they were then", async () => {
  await using site = newSite();
  await using queue = plainQueue(site);
  const { data, returnvalue, failedReason } = sample;
  const run = (input) => {
    if (input === "fail") {
      throw Object.assign(new RangeError("too far"), { stack: "the stack" });
    }
    return input;
  };
  const engine = site.open({ types: { copy: { run } } });
  await queue.add("copy", data, { jobId: "copy.sample", priority: 3 });
  const input = await (await engine.get("default:copy.sample")).result();
  assertEquals(input, {
    at: new Date(0),
    size: 2n ** 64n,
    tags: new Set(["a"]),
  });

  const options = {
    timeout: 60_000,
    retries: Infinity,
    deadline: new Date(data.deadline),
  };
  const [good, bad] = [
    await engine.add("copy", input, options),
    await engine.add("copy", "fail"),
  ];
  await Promise.allSettled([good.result(), bad.result()]);
  const [stored, failed] = [
    await queue.getJob(localId(good)),
    await queue.getJob(localId(bad)),
  ];
  assertEquals([stored.name, stored.data, stored.returnvalue], [
    "copy",
    data,
    returnvalue,
  ]);
  assertEquals([failed.failedReason, failed.stacktrace], [failedReason, [
    "the stack",
  ]]);
  await using timers = plainQueue(site, "$timers");
  await until(async () => await timers.getDelayedCount() === 0);
});

test("A job of an unknown type or format is left for a newer program", async () => {
  await using site = newSite();
  await using queue = plainQueue(site);
  const old = site.open({ types: { echo } });
  const newer = site.open({ types: { echo, fresh: echo } }, { work: false });
  const job = await newer.add("fresh", 1);
  await queue.add("echo", { bobbin: 2 }, { jobId: "echo.future" });
  await until(async () => (await old.counts()).delayed === 2);
  await old.close();
  assertEquals(site.errors.splice(0).map(({ name }) => name), [
    "TypeError",
    "TypeError",
  ]);
  await (await queue.getJob(localId(job))).promote();
  await queue.remove("echo.future");
  site.open({ types: { echo, fresh: echo } });
  assertEquals([await job.result(), (await job.status()).attempts], [1, 1]);
});

test("10,000 instant results reach another engine, though jobs are kept for a second", async () => {
  await using site = newSite({ keepFor: 1000 });
  const adder = site.open({ types: { echo: {} } });
  const jobs = await adder.addMany("echo", Array(10_000).keys());
  const values = results(jobs);
  site.open({ types: { echo } });
  assertEquals(await values, [...jobs.keys()]);
  const unasked = await adder.add("echo", 0);
  await adder.idle();
  await wait(1100);
  await until(async () => {
    await (await adder.add("echo", 0)).result();
    return await adder.get(unasked.id) === undefined;
  });
  assertEquals(await jobs[5].result(), 5);
  await assertRejects(() => unasked.result(), RangeError, "keepFor");
});

test("Jobs are removed after keepFor though no later job ends, by those who ended them", async () => {
  await using site = newSite({ keepFor: 1000 });
  await using client = plainClient(site);
  const options = {
    groups: { people: { concurrency: 0 }, lasting: {} },
    types: { echo, fail, ask: { group: "people" }, kept: { ...echo, group: "lasting" } },
  };
  const engine = site.open(options, { work: ["default"] });
  site.open(options, { work: ["lasting"], keepFor: Infinity });
  const kept = await engine.add("kept", 1);
  await kept.result();
  await engine.addMany("echo", Array(1200).keys());
  await engine.add("fail", "bad");
  await engine.complete(await engine.add("ask"), "yes");
  await engine.idle();
  await until(async () => (await client.keys(`${site.settings.prefix}:*:*.*`)).length <= 1);
  assertEquals((await Array.fromAsync(engine.list())).map(({ id }) => id), [kept.id]);
  const { completed, failed } = await engine.counts();
  assertEquals([completed, failed], [1202, 1]);
});

test("A parent combines children that were removed long ago", async () => {
  await using site = newSite({ keepFor: 1000 });
  const combine = (children) => children.map(({ input, value }) => [input, value]);
  const engine = site.open({ types: { echo, all: { combine } } });
  const parent = await engine.add("all", 0, { held: true });
  const child = await engine.add("echo", 1n, { parents: [parent] });
  await child.result();
  await wait(1100);
  await (await engine.add("echo", 0)).result();
  assertEquals(await engine.get(child.id), undefined);
  await parent.start();
  assertEquals(await parent.result(), [[1n, 1n]]);
});

test("A job is stored with the fields and events that BullMQ's own add() gives it", async () => {
  await using site = newSite();
  await using client = plainClient(site);
  await using queue = plainQueue(site, "plain");
  const engine = site.open({ types: { echo: {} } });
  const [prefix, data] = [site.settings.prefix, { bobbin: 1, input: 7 }];
  const read = async (name, id) => {
    const key = (part) => `${prefix}:${name}:${part}`;
    const { timestamp, opts, "bobbin.order": _, ...fields } = await client
      .hgetall(key(id));
    const { attempts: __, jobId: ___, ...options } = JSON.parse(opts);
    const due = await client.zscore(key("delayed"), id);
    const events = (await client.xrange(key("events"), "-", "+")).map((
      [, entry],
    ) => entry)
      .filter((entry) => entry.includes(id)).map((entry) => entry.filter(isNaN));
    return {
      fields,
      options,
      events,
      rank: await client.zscore(key("prioritized"), id),
      delay: due && Math.floor(due / 4096) - timestamp,
      holder: await client.get(key(`de:${fields.deid}`)),
    };
  };
  const cases = [
    [{ priority: "high" }, { priority: 2 }],
    [{ delay: 5000 }, { priority: 3, delay: 5000 }],
    [{ key: "k" }, { priority: 3, deduplication: { id: '["echo","k"]' } }],
  ];
  for (const [ours, theirs] of cases) {
    const id = localId(await engine.add("echo", 7, ours));
    await queue.add("echo", data, { ...theirs, jobId: id });
    assertEquals(await read("default", id), await read("plain", id));
  }
});

test("An add that a key or a full queue turns away leaves no timer", async () => {
  await using site = newSite();
  await using timers = plainQueue(site, "$timers");
  const engine = site.open({
    groups: { default: { concurrency: 0, maxQueued: 1 } },
    types: { ask: { timeout: 1e7 } },
  });
  const deadline = new Date(Date.now() + 1e7);
  const job = await engine.add("ask", 0, { key: "same", deadline });
  for (let i = 0; i < 20; i++) {
    await engine.add("ask", 0, { key: "same", deadline });
  }
  const signal = AbortSignal.timeout(50);
  await assertRejects(
    () => engine.add("ask", 0, { deadline, signal }),
    DOMException,
  );
  assertEquals(await timers.getDelayedCount(), 2);
  await engine.complete(job, 0);
  assertEquals(await timers.getDelayedCount(), 0);
});

test("Results leave the event stream after keepFor, but not before a slow reader has them", async () => {
  await using site = newSite({ keepFor: 1000 });
  await using client = plainClient(site);
  await using relay = await startRelay(new URL(site.connection).port);
  const types = { page: { run: (n) => "x".repeat(n) } };
  const slow = site.open({ types }, {
    work: false,
    connection: relay.url,
    connectTimeout: 60_000,
  });
  const jobs = await slow.addMany("page", Array(50).fill(100_000));
  const pages = results(jobs);
  const events = `${site.settings.prefix}:default:events`;
  await until(() => client.exists(`${site.settings.prefix}:default:meta:readers`));
  relay.cut();

  const worker = site.open({ types });
  await worker.idle();
  await until(async () => {
    await (await worker.add("page", 1)).result();
    return await worker.get(jobs.at(-1).id) === undefined;
  });
  await wait(600);
  relay.isCut = false;
  assertEquals(await pages, jobs.map(() => "x".repeat(100_000)));
  await until(async () => await client.xlen(events) === 0);
  await slow.close();
});
