// What only this backend does: its differences from memory, and its life among other processes.

import { AsyncLocalStorage } from "node:async_hooks";
import process from "node:process";
import { assert, assertEquals, assertRejects } from "@std/assert";
import * as bullmq from "bullmq";
import { runScript, test } from "../testing.ts";
import {
  echo,
  gauge,
  hanging,
  reaches,
  results,
  until,
} from "../../jobs/testdata/contract_helpers.ts";
import { stateOf, wait } from "../../jobs/testdata/engine/helpers.ts";
import { WorkerPool } from "../../jobs/worker_pool.ts";
import { ClosedError } from "../../queue/closed_error.ts";
import { plainClient, plainQueue, sharedRedis } from "./helpers.ts";

const newSite = sharedRedis();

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
  await until(
    async () => (await client.del(`${key}:lock`), await stateOf(job) === "failed"),
  );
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

test("20,000 children that are added at once take little memory, and keep their order", async () => {
  await using site = newSite();
  const args = [
    JSON.stringify({ connection: site.connection, ...site.settings }),
  ];
  const flags = ["-A", "--v8-flags=--max-old-space-size=160"];
  const script = new URL("./wide_parent.ts", import.meta.url);
  const { code, stdout, stderr } = await runScript(script, { args, flags });
  assertEquals([code, stdout], [0, "20000 children in order\n"], stderr);
});

test("setConcurrency() reaches every process, and passes a process's default share", async () => {
  await using site = newSite();
  const { type, started } = hanging();
  const options = {
    groups: { default: { concurrency: 1 } },
    types: { hang: type },
  };
  const [worker, other] = [
    site.open(options),
    site.open(options, { work: false }),
  ];
  await other.addMany("hang", Array(130));
  await started(1);
  await other.setConcurrency("default", 120);
  await started(120);
  const [{ concurrency, counts }] = (await worker.overview()).groups;
  assertEquals([concurrency, counts.running, counts.queued], [120, 120, 10]);
});

test("The hooks and signals of a job that a caller ends do not see that caller's context", async () => {
  await using site = newSite();
  const caller = new AsyncLocalStorage();
  const seen = [];
  const look = () => void seen.push(caller.getStore());
  const run = (_, { signal }) => new Promise(() => signal.onabort = look);
  const engine = site.open({
    defaults: {
      onFinished: look,
      onChildFinished: look,
      childFailure: "ignore",
    },
    types: { hang: { run } },
  });
  await caller.run("caller", async () => {
    const parent = await engine.add("hang");
    const child = await engine.add("hang", 0, { parents: [parent] });
    await Promise.all([reaches(parent, "running"), reaches(child, "running")]);
    await child.cancel();
    await engine.abort();
  });
  assertEquals(seen, Array(5).fill(undefined));
});

test("A BullMQ outside the stated range gets a warning", async () => {
  await using site = newSite();
  const warnings = [];
  const listen = ({ message }) => message.includes("BullMQ") && warnings.push(message);
  process.on("warning", listen);
  for (const version of ["6.6.9", "6.7.0", "6.12.1", "7.0.0"]) {
    class Queue extends bullmq.Queue {
      getBackend = () => Object.assign(super.getBackend(), { version });
    }
    await site.open({ types: { echo: {} } }, { bullmq: { ...bullmq, Queue } })
      .counts();
  }
  process.off("warning", listen);
  assertEquals(warnings.map((message) => message.split(" ").at(-1)), [
    "6.6.9",
    "7.0.0",
  ]);
});

test("`at` and `deadline` follow the wall clock when it is set back and forward", async () => {
  await using site = newSite();
  const engine = site.open({ types: { echo } });
  const HOUR = 3_600_000;
  const { now } = Date;
  const setClock = (ahead) => Date.now = () => now() + ahead;
  const addBoth = (time) =>
    Promise.all(
      [{ at: time }, { deadline: time, held: true }].map((o) => engine.add("echo", 0, o)),
    );
  try {
    const soon = addBoth(new Date(now() + 1000));
    setClock(-HOUR);
    const jobs = [...await soon, ...await addBoth(new Date(now() + HOUR))];
    await wait(1300);
    assertEquals(await Promise.all(jobs.map(stateOf)), [
      "delayed",
      "held",
      "delayed",
      "held",
    ]);
    setClock(2 * HOUR);
    const ends = await Promise.all(
      jobs.map((job) => job.result().catch(({ name }) => name)),
    );
    assertEquals(ends, [0, "TimeoutError", 0, "TimeoutError"]);
  } finally {
    Date.now = now;
  }
});

test("A signal that fires while its job is on the way to Redis cancels that job", async () => {
  await using site = newSite();
  const reason = new RangeError("no longer wanted");
  const addAndAbort = (add) => {
    const controller = new AbortController();
    const added = add("echo", 1, { held: true, signal: controller.signal });
    controller.abort(reason);
    return added.then((job) => job.result({ timeout: 5000 })).catch(({ message }) => message);
  };
  const parent = { run: (_, { addChild }) => addAndAbort(addChild), childFailure: "ignore" };
  const engine = site.open({ types: { echo, parent } });
  assertEquals(await addAndAbort(engine.add.bind(engine)), reason.message);
  assertEquals(await (await engine.add("parent")).result(), reason.message);
});
