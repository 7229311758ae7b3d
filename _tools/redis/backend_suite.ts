// What only this backend does: its differences from memory, and its life beside plain BullMQ.

import { assert, assertEquals, assertRejects } from "@std/assert";
import * as bullmq from "bullmq";
import { Redis } from "ioredis";
import { test } from "../testing.ts";
import sample from "../../jobs/testdata/bullmq_v1.json" with { type: "json" };
import {
  echo,
  fail,
  gauge,
  hanging,
  reaches,
  results,
  until,
} from "../../jobs/testdata/contract_helpers.ts";
import { stateOf, wait } from "../../jobs/testdata/engine/helpers.ts";
import { WorkerPool } from "../../jobs/worker_pool.ts";
import { ClosedError } from "../../queue/closed_error.ts";
import { sharedRedis } from "./helpers.ts";

const newSite = sharedRedis();

/** A group's queue, as a dashboard opens it. */
function plainQueue({ connection, settings: { prefix } }, name = "default") {
  const queue = new bullmq.Queue(name, {
    connection: { url: connection },
    prefix,
  });
  return Object.assign(queue, { [Symbol.asyncDispose]: () => queue.close() });
}

function plainClient({ connection }) {
  const client = new Redis(connection, { maxRetriesPerRequest: null });
  return Object.assign(client, { [Symbol.asyncDispose]: () => client.quit() });
}

const localId = (job) => job.id.split(":")[1];

test("A pooled job that computes for twice the lock time runs once", async () => {
  await using pool = new WorkerPool(new URL("./tasks.ts", import.meta.url), {
    threads: 1,
  });
  await using site = newSite({ lockDuration: 2000 });
  const types = {
    compute: { run: pool.task("compute") },
    echo: { run: pool.task("echo") },
  };
  const [engine] = [site.open({ types }), site.open({ types })];
  const job = await engine.add("compute", 4000);
  assertEquals([await job.result(), (await job.status()).attempts], [
    "done",
    1,
  ]);
  const value = [
    new Date(5),
    1n,
    new Map([[1, new Set([2])]]),
    new Uint8Array([3]),
  ];
  assertEquals(await (await engine.add("echo", value)).result(), value);
});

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

test("A job may be retried or removed from a dashboard, and a foreign job fails", async () => {
  await using site = newSite();
  await using queue = plainQueue(site);
  const run = (_, { attempt }) => attempt === 1 ? fail.run("once") : "again";
  const engine = site.open({ types: { flaky: { run } } });
  const job = await engine.add("flaky");
  await assertRejects(() => job.result(), RangeError);
  await (await queue.getJob(localId(job))).retry();
  assertEquals(await (await engine.get(job.id)).result(), "again");

  const removed = await engine.add("flaky", 0, { held: true });
  const waiting = assertRejects(
    () => removed.result(),
    RangeError,
    "no longer stored",
  );
  await queue.remove(localId(removed));
  await waiting;

  const foreign = await queue.add("flaky", { not: "ours" });
  await until(() => foreign.isFailed());
  assert((await queue.getJob(foreign.id)).failedReason.includes("no envelope"));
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

test("A second parent, and what cannot be stored, are refused and lose nothing", async () => {
  await using site = newSite();
  const engine = site.open({
    types: { echo, odd: { run: () => () => {}, retries: 2 } },
  });
  const [a, b] = await engine.addMany("echo", [1, 2], { held: true });
  const child = await engine.add("echo", 0, {
    parents: [a],
    held: true,
    key: "k",
  });
  const refusal = [RangeError, "one parent"];
  await assertRejects(
    () => engine.add("echo", 0, { parents: [a, b] }),
    ...refusal,
  );
  await assertRejects(
    () => engine.add("echo", 0, { parents: [b], key: "k" }),
    ...refusal,
  );
  await assertRejects(() => engine.link(b, child), ...refusal);
  await assertRejects(
    () => engine.addMany("echo", [1, Symbol()]),
    TypeError,
    "Cannot add job",
  );
  await assertRejects(
    () => engine.complete(a, () => {}),
    TypeError,
    "Cannot store result",
  );
  const { held, ...others } = await engine.counts();
  assertEquals([held, Object.values(others).filter(Boolean)], [3, []]);
  const odd = await engine.add("odd");
  await assertRejects(() => odd.result(), TypeError, "Cannot store result");
  assertEquals((await odd.status()).attempts, 1);
});

test("close() finishes running jobs and leaves the rest for the next engine", async () => {
  await using site = newSite();
  const gate = Promise.withResolvers();
  const options = {
    groups: { one: { concurrency: 1 }, people: { concurrency: 0 } },
    types: {
      slow: { group: "one", run: (n) => gate.promise.then(() => n) },
      ask: { group: "people" },
      top: {
        run: async (_, { addChild }) => (asked = await addChild("ask")).result(),
      },
    },
  };
  let asked;
  const engine = site.open(options);
  const jobs = [
    ...await engine.addMany("slow", [1, 2]),
    await engine.add("top"),
  ];
  const held = await engine.add("slow", 4, { held: true });
  await Promise.all([reaches(jobs[0], "running"), reaches(jobs[2], "waiting")]);
  const left = assertRejects(
    () => jobs[1].result(),
    ClosedError,
    "stays stored",
  );
  await assertRejects(
    () => engine.close({ timeout: 20 }),
    DOMException,
    "timed out",
  );
  gate.resolve();
  await Promise.all([engine.close(), left]);
  const states = await Promise.all([...jobs, held].map(stateOf));
  assertEquals(states, ["completed", "queued", "queued", "held"]);
  await assertRejects(() => held.start(), ClosedError);

  const next = site.open(options);
  await next.complete(asked.id, 3);
  assertEquals(
    await results(await Promise.all(jobs.map(({ id }) => next.get(id)))),
    [1, 2, 3],
  );
});

test("abort() cancels what its engine runs, and leaves the queued jobs of others", async () => {
  await using site = newSite();
  const { type, started } = hanging();
  const worker = site.open({ concurrency: 1, types: { hang: type } });
  const [running, queued] = await site.open({ types: { hang: {} } }).addMany(
    "hang",
    [1, 2],
  );
  await started();
  await worker.abort(new RangeError("stop"));
  await assertRejects(() => running.result(), RangeError, "stop");
  assertEquals(await queued.status(), {
    state: "queued",
    progress: 0,
    attempts: 0,
  });
});

test("An engine runs only the groups in work, which take turns under its concurrency", async () => {
  await using site = newSite();
  const order = [];
  const running = gauge();
  const run = (_, { type }) => running.during(() => wait(1).then(() => order.push(type)));
  const engine = site.open({
    concurrency: 1,
    paused: true,
    groups: { a: {}, b: {}, c: {} },
    types: {
      a: { group: "a", run },
      b: { group: "b", run },
      c: { group: "c", run },
    },
  }, { work: ["a", "b"] });
  const other = await engine.add("c");
  const jobs = [
    ...await engine.addMany("a", Array(50)),
    ...await engine.addMany("b", Array(50)),
  ];
  await engine.resume();
  await results(jobs);
  assertEquals([running.most, await stateOf(other)], [1, "queued"]);
  assertEquals(new Set(order.slice(0, 40)), new Set("ab"));
});

test("A job that loses its lock is stopped and runs again, but not for ever", async () => {
  await using site = newSite({ lockDuration: 200 });
  await using client = plainClient(site);
  const { type, reasons, started } = hanging();
  const job = await site.open({ types: { hang: type } }).add("hang");
  const key = `${site.settings.prefix}:${job.id}`;
  await started();
  await client.del(`${key}:lock`);
  await started(2);
  assert(reasons[0].message.includes("lock was lost"));
  const failed = assertRejects(() => job.result(), Error, "stalled");
  await until(async () => (await client.del(`${key}:lock`), await stateOf(job) === "failed"));
  await failed;
});

test("A group's concurrency comes back after Redis has lost it", async () => {
  await using site = newSite({ lockDuration: 200 });
  await using queue = plainQueue(site);
  site.open({ groups: { default: { concurrency: 3 } }, types: { echo } });
  await until(async () => await queue.getGlobalConcurrency() === 3);
  await queue.obliterate();
  await until(async () => await queue.getGlobalConcurrency() === 3);
});

test("A client of the program's own is used, and left open", async () => {
  await using site = newSite();
  await using client = plainClient(site);
  const engine = site.open({ types: { echo } }, { connection: client });
  assertEquals(await (await engine.add("echo", 1)).result(), 1);
  await engine.close();
  assertEquals(await client.ping(), "PONG");
});
