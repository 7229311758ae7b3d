// The part of the contract that concerns running an engine: looking, retrying, and limits.

import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { AsyncLocalStorage } from "node:async_hooks";
import { getEventListeners } from "node:events";
import { ClosedError } from "../../queue/closed_error.ts";
import { Duration } from "../../sync/duration.ts";
import { TimePoint } from "../../sync/time_point.ts";
import { echo, fail, gauge, hanging, reaches, results, sum, until } from "./contract_helpers.ts";
import { wait } from "./engine/helpers.ts";

const inputsOf = async (jobs) => (await Array.fromAsync(jobs)).map(({ input }) => input);
const isPending = (promise) => Promise.race([promise.then(() => false), wait(60).then(() => true)]);

export function operationsContract(promise, open) {
  promise("list() finds the jobs in each state, by type and by group", async () => {
    await using engine = open({
      groups: { people: { concurrency: 0 } },
      types: {
        echo,
        fail,
        hang: hanging().type,
        ask: { group: "people" },
        top: { run: (_, c) => c.addChild("ask", "queued").then(() => {}) },
      },
      onError() {},
    });
    const jobs = {
      held: await engine.add("echo", "held", { held: true }),
      delayed: await engine.add("echo", "delayed", { delay: 1e9 }),
      running: await engine.add("hang", "running"),
      waiting: await engine.add("top", "waiting"),
      completed: await engine.add("echo", "completed"),
      failed: await engine.add("fail", "failed"),
      timedOut: await engine.add("hang", "timedOut", { timeout: 1 }),
      cancelled: await engine.add("echo", "cancelled", { held: true }),
    };
    await jobs.cancelled.cancel();
    for (const [state, job] of Object.entries(jobs)) await reaches(job, state);
    const states = [...Object.keys(jobs), "queued"].sort();
    for (const state of states) assertEquals(await inputsOf(engine.list({ state })), [state]);
    const all = await Array.fromAsync(engine.list());
    assertEquals(all.map(({ state }) => state).sort(), states);
    assert(all.every(({ state, input }) => state === input));
    assertEquals((await inputsOf(engine.list({ type: "hang" }))).sort(), ["running", "timedOut"]);
    assertEquals(await inputsOf(engine.list({ group: "people" })), ["queued"]);
    assertEquals(await inputsOf(engine.list({ group: "people", type: "echo" })), []);
    assertEquals(await inputsOf(engine.list({ state: "failed", type: "echo" })), []);
    assertEquals((await inputsOf(engine.list({ limit: 4 }))).length, 4);
    assertThrows(() => engine.list({ state: "done" }), TypeError, '"completed"');
    assertThrows(() => engine.list({ type: "nothing" }), TypeError, '"echo"');
    assertThrows(() => engine.list({ limit: -1 }), RangeError, "limit");
    await jobs.running.cancel();
  });

  promise("list() gives each job once, newest first, while jobs come and go", async () => {
    await using engine = open({
      groups: { people: { concurrency: 0 } },
      types: { ask: { group: "people" } },
    });
    await engine.addMany("ask", Array(700).keys());
    const seen = [];
    for await (const { id, input } of engine.list({ state: "queued" })) {
      seen.push(input);
      if (input % 7 === 0) await engine.complete(id, input);
      if (input % 50 === 0) await engine.add("ask", -1);
    }
    assertEquals(seen, [...Array(700).keys()].reverse());
  });

  promise("inspect() gives a job's record, with its parents and children", async () => {
    const run = async (_, { addChild }) => {
      for (const type of ["echo", "fail"]) ids.push((await addChild(type, "why")).id);
      return 5n;
    };
    await using engine = open({ types: { echo, fail, top: { run, childFailure: "ignore" } } });
    const [ids, before] = [[], Date.now()];
    const top = await engine.add("top", new Map([[1, 2]]), { priority: "high", held: true });
    const held = await engine.inspect(top.id);
    assertEquals([held.startedAt, held.finishedAt, held.value], [undefined, undefined, undefined]);
    await top.start();
    await top.result();
    const { addedAt, startedAt, finishedAt, ...rest } = await engine.inspect(top);
    assertEquals(rest, {
      id: top.id,
      type: "top",
      group: "default",
      priority: "high",
      state: "completed",
      input: new Map([[1, 2]]),
      attempts: 1,
      progress: 1,
      value: 5n,
      error: undefined,
      parents: [],
      children: ids,
    });
    const times = [before, ...[addedAt, startedAt, finishedAt].map((d) => d.getTime()), Date.now()];
    assertEquals(times, times.toSorted((a, b) => a - b));
    const { error, value, parents, priority } = await engine.inspect(ids[1]);
    assertEquals([error.message, value, parents, priority], ["why", undefined, [top.id], "high"]);
    assertEquals(await engine.inspect("nothing"), undefined);
  });

  promise("a job that awaits a retry shows its last error", async () => {
    await using engine = open({ types: { fail: { ...fail, retries: 1, backoff: 1e9 } } });
    const job = await engine.add("fail", "why");
    await reaches(job, "delayed");
    const [{ error, attempts, finishedAt }] = await Array.fromAsync(engine.list());
    assertEquals([error.message, attempts, finishedAt], ["why", 1, undefined]);
  });

  promise("retry() adds a new job, and a loop over the failed ones ends", async () => {
    let isBroken = true;
    const schema = { "~standard": { validate: (text) => ({ value: text.length }) } };
    const run = (length) => isBroken ? fail.run("why") : length;
    await using engine = open({ types: { count: { schema, run } }, onError() {} });
    const old = await engine.add("count", "warp", { priority: "low" });
    await assertRejects(() => old.result());
    for await (const { id } of engine.list({ state: "failed" })) {
      await assertRejects(async () => (await engine.retry(id)).result(), RangeError, "why");
    }
    isBroken = false;
    const job = await engine.retry(old);
    assertEquals([await job.result(), (await engine.inspect(job)).priority], [4, "low"]);
    assertEquals([(await old.status()).state, (await engine.counts()).failed], ["failed", 2]);
    const held = await engine.add("count", "", { held: true });
    await assertRejects(() => engine.retry(held), RangeError, "still held");
    await assertRejects(() => engine.retry("nothing"), RangeError, "unknown");
  });

  promise("retry() refuses a job that would combine none of its children", async () => {
    await using engine = open({ types: { echo, fail, total: { combine: sum } } });
    const top = await engine.add("total", 0, { held: true });
    await engine.add("echo", 1, { parents: [top] });
    await engine.add("fail", "why", { parents: [top] });
    await assertRejects(() => top.result());
    await assertRejects(() => engine.retry(top), RangeError, "its children");
  });

  promise("types with no handler share the default runBatch()", async () => {
    const runBatch = (inputs, [{ type }]) => inputs.map(() => `${type} ${inputs.length}`);
    await using engine = open({
      defaults: { batch: 3, runBatch },
      groups: { default: { concurrency: 1 } },
      types: { a: {}, b: { batch: 2 }, echo },
    });
    assertEquals(await results(await engine.addMany("a", [0, 0, 0])), ["a 3", "a 3", "a 3"]);
    assertEquals(await results(await engine.addMany("b", [0, 0, 0])), ["b 2", "b 2", "b 1"]);
    assertEquals(await (await engine.add("echo", 1)).result(), 1);
  });

  promise("at maxQueued, add() waits for room, in order, until it gives up", async () => {
    await using engine = open({
      groups: { people: { concurrency: 0, maxQueued: 2 } },
      types: { ask: { group: "people" } },
    });
    const [a, b] = [await engine.add("ask", "a", { key: "a" }), await engine.add("ask", "b")];
    const stop = new AbortController();
    const aborted = engine.add("ask", "never", { signal: stop.signal });
    const [c, d] = [engine.add("ask", "c"), engine.addMany("ask", ["d", "d", "d"])];
    const deadline = new Date(Date.now() + 20);
    await assertRejects(() => engine.add("ask", "never", { deadline }), DOMException, "timed out");
    stop.abort(new RangeError("mine"));
    await assertRejects(() => aborted, RangeError, "mine");
    assertEquals(getEventListeners(stop.signal, "abort").length, 0);
    assertEquals((await engine.add("ask", "never", { key: "a" })).id, a.id);
    assert(await isPending(c));
    await engine.complete(a, 0);
    await engine.complete(await c, 0);
    assert(await isPending(d));
    await b.cancel();
    assertEquals((await d).length, 3);
    assertEquals(await inputsOf(engine.list({ state: "queued" })), ["d", "d", "d"]);
    const last = assertRejects(() => engine.add("ask", "never"), ClosedError);
    await wait(20);
    await engine.close();
    await last;
  });

  promise("a small add() does not pass a large one that waits ahead of it", async () => {
    await using engine = open({
      groups: { people: { concurrency: 0, maxQueued: 3 } },
      types: { ask: { group: "people" } },
    });
    const first = await engine.addMany("ask", [0, 0, 0]);
    const [a, b, c] = [[1], [2, 2, 2], [3]].map((inputs) => engine.addMany("ask", inputs));
    assert(await isPending(c));
    await Promise.all(first.map((job) => job.cancel()));
    const [one] = await a;
    assert(await isPending(c));
    await one.cancel();
    await (await b)[0].cancel();
    await c;
  });

  promise("idle() waits for the calls of add() that wait for room", async () => {
    let runs = 0;
    await using engine = open({
      groups: { default: { maxQueued: 2 }, people: { concurrency: 0, maxQueued: 1 } },
      types: { count: { run: () => ++runs }, ask: { group: "people" } },
    });
    const adds = Array.from({ length: 20 }, () => engine.add("count"));
    await adds[0];
    await engine.idle();
    assertEquals(runs, 20);
    await engine.add("ask");
    const last = assertRejects(() => engine.add("ask"), ClosedError);
    await assertRejects(() => engine.idle({ timeout: 20 }), DOMException, "timed out");
    await engine.close();
    await last;
  });

  promise("a fast producer is held to maxQueued, and children and retries are not", async () => {
    let most = 0;
    const run = async (n, { addChild, attempt }) => {
      await results(await Promise.all([1, 2, 3].map((i) => addChild("echo", i))));
      if (attempt === 1) throw new Error();
      return n;
    };
    await using engine = open({
      groups: {
        default: { concurrency: 1, maxQueued: 1 },
        plain: { concurrency: 2, maxQueued: 5 },
      },
      types: {
        echo,
        top: { run, retries: 1 },
        plain: {
          group: "plain",
          run: async () => most = Math.max(most, (await engine.counts()).queued),
        },
      },
    });
    await results(await Promise.all(Array.from({ length: 60 }, () => engine.add("plain"))));
    assert(most <= 5, `${most}`);
    assertEquals(await results(await Promise.all([1, 2, 3].map((n) => engine.add("top", n)))), [
      1,
      2,
      3,
    ]);
  });

  promise("setConcurrency() raises and lowers a limit while jobs run", async () => {
    const { type, started } = hanging();
    const running = gauge();
    await using engine = open({
      groups: { default: { concurrency: 1 }, people: { concurrency: 0 } },
      types: { hang: type, brief: { run: () => running.during(() => wait(2)) } },
    });
    const hung = await engine.addMany("hang", Array(6));
    await started(1);
    await engine.setConcurrency("default", 5);
    await started(5);
    assertEquals((await engine.counts()).queued, 1);
    await engine.setConcurrency("default", Infinity);
    await started(6);
    await engine.setConcurrency("default", 2);
    const brief = await engine.addMany("brief", Array(20));
    for (const job of hung.slice(1)) await job.cancel();
    await results(brief);
    assertEquals([running.most, await hung[0].cancel()], [1, true]);
    await assertRejects(() => engine.setConcurrency("default", 0), RangeError, "pause");
    await assertRejects(() => engine.setConcurrency("default", 1.5), RangeError, "integer");
    await assertRejects(() => engine.setConcurrency("people", 1), RangeError, "outside code");
    await assertRejects(() => engine.setConcurrency("nothing", 1), TypeError, '"people"');
  });

  promise("overview() gives each group's limits, pause and counts", async () => {
    const rate = { max: 5, per: 10 };
    await using engine = open({
      groups: { a: { concurrency: 2, maxQueued: 9, rate }, unused: {} },
      types: { a: { ...echo, group: "a" }, b: echo },
    });
    await results([await engine.add("a"), await engine.add("b")]);
    await Promise.all([engine.pause("a"), engine.setConcurrency("a", 3)]);
    await engine.add("a");
    const none = {
      held: 0,
      delayed: 0,
      running: 0,
      waiting: 0,
      failed: 0,
      timedOut: 0,
      cancelled: 0,
    };
    assertEquals(await engine.overview(), {
      paused: false,
      groups: [
        {
          name: "default",
          types: ["b"],
          concurrency: Infinity,
          maxQueued: Infinity,
          delay: 0,
          rate: undefined,
          paused: false,
          counts: { ...none, queued: 0, completed: 1 },
        },
        {
          name: "a",
          types: ["a"],
          concurrency: 3,
          maxQueued: 9,
          delay: 0,
          rate,
          paused: true,
          counts: { ...none, queued: 1, completed: 1 },
        },
      ],
      schedules: [],
    });
    await engine.pause();
    const { paused, groups } = await engine.overview();
    assertEquals([paused, groups[0].paused], [true, false]);
  });

  promise("times may be a Duration or a TimePoint", async () => {
    const [soon, before] = [Duration.from({ milliseconds: 30 }), Date.now()];
    await using engine = open({
      groups: {
        default: { delay: Duration.from({ milliseconds: 1 }), rate: { max: 9, per: soon } },
      },
      types: { echo, hang: { ...hanging().type, timeout: soon, retries: 1, backoff: soon } },
    });
    const at = TimePoint.now().add(soon);
    const waits = [{ delay: soon }, { at }].map(async (options) => {
      await (await engine.add("echo", 0, options)).result();
      assert(Date.now() - before >= 29);
    });
    const limits = [{}, { deadline: at, timeout: Duration.from({ seconds: 99 }) }].map((options) =>
      assertRejects(async () => (await engine.add("hang", 0, options)).result(), DOMException)
    );
    await Promise.all([...waits, ...limits]);
  });

  promise("no handler, hook or listener sees another caller's async context", async () => {
    const store = new AsyncLocalStorage();
    const wrong = [];
    let looks = 0;
    const look = (where, user) => {
      looks++;
      if (![undefined, user].includes(store.getStore())) {
        wrong.push([where, user, store.getStore()]);
      }
    };
    const run = async (user, { addChild, attempt, type }) => {
      look("run", user);
      if (type === "top") await addChild("leaf", user);
      if (attempt === 1) throw new Error(user);
    };
    const options = {
      concurrency: 2,
      defaults: {
        run,
        retries: 1,
        retryIf: ({ message }) => (look("retryIf", message), true),
        onChildFinished: ({ input }) => look("onChildFinished", input),
        onFinished: ({ input }) => look("onFinished", input),
      },
      types: { leaf: {}, top: { combine: (_, { input }) => look("combine", input) } },
    };
    await using engine = store.run("creator", () => open(options));
    store.run("listener", () => engine.on("finished", () => look("listener", undefined)));
    await Promise.all(
      [..."abcd"].map((user) =>
        store.run(user, async () => (await engine.add("top", user)).result())
      ),
    );
    await until(() => looks >= 4 * 12);
    assertEquals(wrong, []);
  });
}
