import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { getEventListeners } from "node:events";
import * as v from "valibot";
import { z } from "zod";
import { assertChecks, runScript, test } from "../_tools/testing.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { JobEngine } from "./job_engine.ts";
import { Clock, never, settle, stateOf, wait } from "./testdata/engine/helpers.ts";
import { newFlags, open, until } from "./testdata/pool/helpers.ts";

const echo = { run: (input) => input };
const fail = { run: (message) => Promise.reject(new RangeError(message)) };

test("Names, inputs and results of tasks and jobs are checked by the compiler", async () => {
  await assertChecks(new URL("./testdata/types.ts", import.meta.url));
});

test("JobEngine refuses bad options, and names them", async () => {
  const make = (options) => () => new JobEngine({ types: { echo }, ...options });
  assertThrows(make({ groups: { a: { concurrency: 2.5 } } }), RangeError, "groups.a.concurrency");
  assertThrows(make({ groups: { a: { rate: { max: 0, per: 1 } } } }), RangeError, "rate.max");
  assertThrows(make({ types: { a: { ...echo, group: "b" } } }), TypeError, '"b"');
  assertThrows(make({ types: { a: {} } }), TypeError, "no run");
  assertThrows(make({ types: { a: { ...echo, batch: 2 } } }), TypeError, "runBatch");
  for (const key of ["groups", "defaults", "backend"]) {
    assertThrows(make({ [key]: "redis" }), TypeError, `create engine: ${key}`);
  }
  assertThrows(make({ groups: { a: { rate: 0 } } }), TypeError, "groups.a.rate");
  await using engine = make({})();
  await assertRejects(() => engine.add("toString"), TypeError, '"echo"');
  await assertRejects(() => engine.add("echo", 1, { delay: NaN }), RangeError);
  await assertRejects(() => engine.add("echo", 1, { priority: "soon" }));
  await assertRejects(() => engine.pause("other"), TypeError);
  assert(Object.values(await engine.counts()).every((count) => count === 0));
  const held = await engine.add("echo", 1, { held: true });
  await assertRejects(() => held.start(500), TypeError, "options must be an object");
  await assertRejects(() => engine.close(500), TypeError, "options must be an object");
  assertEquals([await stateOf(held), engine.closed], ["held", false]);
});

test("JobEngine.close() closes the engine, even if its wait is given up from the start", async () => {
  const engine = new JobEngine({ types: { hang: { run: never } } });
  await engine.add("hang");
  await assertRejects(() => engine.close({ signal: AbortSignal.abort(new URIError()) }), URIError);
  await assertRejects(() => engine.add("hang"), ClosedError);
  assert(engine.closed);
  await engine.abort();
});

test("JobEngine delivers 10,000 instant results, though it keeps no finished job", async () => {
  await using engine = new JobEngine({ types: { echo }, keepFinished: 0 });
  const jobs = await engine.addMany("echo", Array(10_000).keys());
  await engine.idle();
  assertEquals(await engine.get(jobs.at(-1).id), undefined);
  assertEquals(await Promise.all(jobs.map((job) => job.result())), [...jobs.keys()]);
});

test("JobEngine's heap is flat over a million jobs", async () => {
  const { stdout, stderr } = await runScript(new URL("testdata/engine/heap.ts", import.meta.url), {
    flags: ["-A", "--v8-flags=--expose-gc"],
  });
  assertEquals(stderr, "");
  const { growth, completed } = JSON.parse(stdout);
  assertEquals(completed, 1_000_000);
  assert(growth < 1_000_000, `grew by ${growth} bytes`);
});

test("A job passes through its states in order, and each is an event", async () => {
  using clock = new Clock();
  const events = [];
  const engine = new JobEngine({
    types: {
      slow: {
        async run(_, { progress }) {
          for (const fraction of [0.5, 0.25, 0.75]) progress(fraction);
          await wait(10);
        },
      },
    },
  });
  engine.on("state", ({ state }) => events.push([Date.now(), state]));
  engine.on("progress", ({ progress }) => events.push(progress));
  const job = await engine.add("slow", 0, { held: true });
  await clock.advance(100);
  assertEquals([await job.start({ delay: 2 ** 31 }), await job.start()], [true, false]);
  await clock.finish();
  const due = 100 + 2 ** 31;
  assertEquals(events, [
    [0, "held"],
    [100, "delayed"],
    [due, "queued"],
    [due, "running"],
    0.5,
    0.75,
    [due + 10, "completed"],
    1,
  ]);
  assertEquals(await job.status(), { state: "completed", progress: 1, attempts: 1 });
  assertEquals(await job.cancel(), false);
});

test("A key gives the job that has it, until that job ends", async () => {
  await using engine = new JobEngine({ types: { a: echo, b: echo }, paused: true });
  const first = await engine.add("a", 1, { key: "__proto__" });
  assertEquals((await engine.add("a", 2, { key: "__proto__" })).id, first.id);
  assert((await engine.add("b", 3, { key: "__proto__" })).id !== first.id);
  await engine.resume();
  assertEquals(await (await engine.get(first.id)).result(), 1);
  assertEquals(await (await engine.add("a", 4, { key: "__proto__" })).result(), 4);
});

test("A schema checks and converts inputs, and addMany() adds all or none", async () => {
  await using engine = new JobEngine({
    types: {
      zod: { ...echo, schema: z.object({ n: z.coerce.number() }) },
      valibot: { ...echo, schema: v.pipeAsync(v.string(), v.checkAsync(() => true)) },
    },
  });
  await assertRejects(() => engine.addMany("zod", [{ n: 1 }, { n: "x" }]), TypeError, "n: ");
  await assertRejects(() => engine.add("valibot", 1), TypeError, "not valid");
  assert(Object.values(await engine.counts()).every((count) => count === 0));
  assertEquals(await (await engine.add("zod", { n: "7" })).result(), { n: 7 });
  assertEquals(await (await engine.add("valibot", "a")).result(), "a");
});

test("A batch gives each job its own outcome, and retries only those that failed", async () => {
  const batches = [];
  const runBatch = (inputs, contexts) => {
    batches.push(inputs);
    if (inputs.includes("short")) return [];
    return inputs.map((n, i) => n % 2 && contexts[i].attempt === 1 ? new Error() : n * 10);
  };
  await using engine = new JobEngine({ types: { many: { batch: 3, runBatch, retries: 1 } } });
  const jobs = await engine.addMany("many", [0, 1, 2, 3, 4]);
  assertEquals(await Promise.all(jobs.map((job) => job.result())), [0, 10, 20, 30, 40]);
  assertEquals(batches, [[0, 1, 2], [3, 4], [1, 3]]);
  const short = await engine.add("many", "short");
  await assertRejects(() => short.result(), TypeError, "must give 1 outcomes");
});

test("Each attempt has its timeout, retries back off, and a deadline ends them", async () => {
  using clock = new Clock();
  const log = [];
  const run = (name, { signal }) => {
    log.push([name, Date.now()]);
    signal.onabort = () => log.push(signal.reason.name);
    return never();
  };
  const engine = new JobEngine({
    defaults: { run, timeout: 10, retries: 3, onFinished: ({ state }) => log.push(state) },
    types: { stuck: { backoff: { delay: 100, max: 300 } } },
  });
  const job = await engine.add("stuck", "a");
  await clock.finish();
  assertEquals(log.filter(Array.isArray).map(([, time]) => time), [0, 110, 320, 630]);
  assertEquals(log.filter((entry) => entry === "TimeoutError").length, 4);
  assertEquals(await job.status(), { state: "timedOut", progress: 0, attempts: 4 });
  const late = await engine.add("stuck", "b", { deadline: new Date(Date.now() + 150) });
  await clock.finish();
  assertEquals([Date.now(), (await late.status()).attempts, log.at(-1)], [790, 2, "timedOut"]);
  assertEquals((await assertRejects(() => late.result(), DOMException)).name, "TimeoutError");
});

test("An abort rejects at once, before or after adding, and leaves no listener", async () => {
  let seen;
  const hang = { run: (_, { signal }) => (seen = signal, never()) };
  await using engine = new JobEngine({ types: { echo, hang } });
  const stop = new AbortController();
  const { signal } = stop;
  await engine.addMany("echo", Array(1000), { signal });
  await engine.idle();
  assertEquals(getEventListeners(signal, "abort").length, 0);
  const job = await engine.add("hang", 0, { signal });
  await settle();
  stop.abort(new RangeError("mine"));
  assertEquals([await stateOf(job), seen.reason], ["cancelled", signal.reason]);
  await assertRejects(() => job.result(), RangeError, "mine");
  await assertRejects(() => engine.add("echo", 0, { signal }), RangeError, "mine");
});

test("Outside code settles the jobs of a group with concurrency 0", async () => {
  await using engine = new JobEngine({
    groups: { people: { concurrency: 0 } },
    types: { ask: { group: "people" } },
  });
  const [yes, no] = await engine.addMany("ask", [1, 2]);
  await assertRejects(() => yes.result({ timeout: 5 }), DOMException, "timed out");
  assertEquals([await engine.complete(yes.id, 7), await engine.fail(yes, 0)], [true, false]);
  await engine.fail(no, new RangeError("no"));
  assertEquals(await yes.result(), 7);
  await assertRejects(() => no.result(), RangeError, "no");
});

test("A failure that nobody awaits goes to onError, as do errors in listeners", async () => {
  const errors = [];
  const engine = new JobEngine({ types: { fail }, onError: (error) => errors.push(error) });
  const subscription = engine.on("state", () => {
    subscription.unsubscribe();
    throw new Error("listener");
  });
  const [heard] = await engine.addMany("fail", ["heard", "unheard"]);
  await assertRejects(() => heard.result());
  await engine.close();
  assertEquals(errors.map((error) => (error.cause ?? error).message), ["listener", "unheard"]);
});

for (const [method, delayed] of [["close", "completed"], [Symbol.asyncDispose, "cancelled"]]) {
  test(`${String(method)} drains, takes children, and cancels what cannot start`, async () => {
    using clock = new Clock();
    const engine = new JobEngine({
      groups: { off: { paused: true } },
      types: {
        echo,
        off: { ...echo, group: "off" },
        parent: { run: (_, context) => wait(5).then(() => context.addChild("echo", 1)) },
      },
    });
    const jobs = [
      await engine.add("parent"),
      await engine.add("echo", 0, { delay: 1000 }),
      await engine.add("echo", 0, { held: true }),
      await engine.add("echo", 0, { delay: Infinity }),
      await engine.add("off"),
    ];
    const closed = engine[method]();
    await assertRejects(() => engine.add("echo"), ClosedError);
    await clock.finish();
    await closed;
    assertEquals(await Promise.all(jobs.map(stateOf)), [
      "completed",
      delayed,
      ...Array(3).fill("cancelled"),
    ]);
  });
}

test("JobEngine.abort() cancels every job once, and fires its hook and event", async () => {
  const hooks = [];
  const events = [];
  const engine = new JobEngine({
    groups: { default: { concurrency: 1 } },
    defaults: { onFinished: ({ state }) => hooks.push(state) },
    types: { hang: { run: never }, parent: { run: (_, context) => context.addChild("hang") } },
  });
  engine.on("finished", ({ state }) => events.push(state));
  const jobs = await engine.addMany("parent", [1, 2]);
  await assertRejects(() => engine.close({ timeout: 5 }), DOMException, "timed out");
  await engine.abort(new RangeError("stop"));
  for (const job of jobs) await assertRejects(() => job.result(), RangeError, "stop");
  assertEquals([hooks, events], Array(2).fill(Array(4).fill("cancelled")));
});

test("A pooled job reports progress, and is timed out and cancelled on its thread", async () => {
  await using pool = open({ threads: 1, grace: 10 });
  await using engine = new JobEngine({
    types: {
      steps: { run: pool.task("steps") },
      spin: { run: pool.task("spin"), timeout: 20 },
      poll: { run: pool.task("poll") },
    },
  });
  const seen = [];
  engine.on("progress", ({ progress }) => seen.push(progress));
  const [spin, steps] = [await engine.add("spin"), await engine.add("steps", 4)];
  await assertRejects(() => spin.result(), DOMException, "timed out");
  await steps.result();
  assertEquals([await stateOf(spin), seen], ["timedOut", [0.25, 0.5, 0.75, 1]]);
  const flags = newFlags();
  const poll = await engine.add("poll", flags);
  await until(() => flags[0] === 1);
  await poll.cancel();
  await until(() => flags[1] === 1);
});

test("A pooled batch is stopped on its thread once it times out or no job needs it", async () => {
  await using pool = open({ threads: 1, grace: 10 });
  const batchOf = (name) => ({ batch: 2, runBatch: pool.task(name) });
  await using engine = new JobEngine({
    types: { echo: batchOf("echo"), poll: batchOf("pollBatch") },
  });
  const results = (jobs) => Promise.all(jobs.map((job) => job.result().catch(() => stateOf(job))));
  assertEquals(await results(await engine.addMany("echo", [1, 2, 3])), [1, 2, 3]);
  const flags = newFlags();
  const stuck = await engine.addMany("poll", [flags, flags], { timeout: 20 });
  assertEquals(await results(stuck), ["timedOut", "timedOut"]);
  await pool.idle();
  const marks = newFlags();
  const [first, second] = await engine.addMany("poll", [marks, marks]);
  await until(() => marks[0] === 1);
  await first.cancel();
  await wait(20);
  assertEquals([marks[1], await stateOf(second)], [0, "running"]);
  await second.cancel();
  await pool.idle();
});
