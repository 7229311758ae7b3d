// What every backend promises. Each backend's tests run it. Time is real here, so a test asserts
// only that nothing came too early.

import { assert, assertEquals, assertInstanceOf, assertRejects } from "@std/assert";
import { getEventListeners } from "node:events";
import { test } from "../../_tools/testing.ts";
import { ClosedError } from "../../queue/closed_error.ts";
import { childrenContract } from "./contract_children.ts";
import { echo, fail, gauge, hanging, reaches, results, until } from "./contract_helpers.ts";
import { operationsContract } from "./contract_operations.ts";
import { retriesContract } from "./contract_retries.ts";
import { schedulesContract } from "./contract_schedules.ts";
import { stateOf, wait } from "./engine/helpers.ts";

/** Declares the tests. `open` makes an engine from its options. */
export function contract(backend: string, open) {
  const promise = (name, fn) => test(`${backend}: ${name}`, fn);

  promise("dates, bigints, maps, sets and bytes arrive the same", async () => {
    const value = {
      date: new Date(86_400_001),
      big: -(2n ** 80n),
      map: new Map([[1n, new Set(["a", NaN])]]),
      bytes: new Uint8Array([0, 255, 7]),
      odd: [undefined, -0, "\ud800\n", { $bigint: "1" }],
    };
    await using engine = open({
      types: {
        echo,
        both: {
          run: async (input, { addChild }) => (await addChild("echo", input), input),
          combine: ([child], { input, value }) => [child.input, child.value, input, value],
        },
      },
    });
    assertEquals(await (await engine.add("both", value)).result(), Array(4).fill(value));
    const plain = [undefined, null, 0, "", false];
    assertEquals(await results(await engine.addMany("echo", plain)), plain);
  });

  promise("an error keeps its class, cause and properties", async () => {
    const run = (plain) => {
      throw plain ?? Object.assign(new RangeError("a\nb", { cause: new Error("c") }), { n: 1n });
    };
    await using engine = open({ types: { run: { run } } });
    const job = await engine.add("run");
    const error = await assertRejects(() => job.result(), RangeError, "a\nb");
    assertEquals([error.cause.message, error.n], ["c", 1n]);
    assertEquals(await job.status(), { state: "failed", progress: 0, attempts: 1 });
    assertEquals(await (await engine.add("run", "text")).result().catch((e) => [e]), ["text"]);
  });

  promise("any text serves as the name of a group or a type, and as a key", async () => {
    const names = ["a:b", "a%003ab", "", "$timers", "x.y\n{z}", "\ud800", "meta"];
    await using engine = open({
      groups: Object.fromEntries(names.slice(0, 4).map((name) => [name, {}])),
      types: Object.fromEntries(names.map((name, i) => [name, {
        group: names[i % 4],
        run: async (top, { addChild, type }) =>
          top ? (await addChild(type, false, { key: type })).result() : type,
      }])),
    });
    for (const name of names) {
      const job = await engine.get((await engine.add(name, true)).id);
      assertEquals([job.type, await job.result()], [name, name]);
    }
    for (const id of ["", "nothing", "a%003ab:meta", "%:x.1"]) {
      assertEquals([await engine.get(id), await engine.complete(id, 1)], [undefined, false]);
    }
  });

  promise("instant jobs all deliver their results, and are counted", async () => {
    await using engine = open({ types: { echo, fail }, onError() {} });
    const jobs = await engine.addMany("echo", Array(500).keys());
    await engine.add("fail", "why");
    await engine.add("echo", 0, { deadline: new Date(0) });
    assertEquals(await results(jobs), [...jobs.keys()]);
    await engine.idle();
    const [held] = [
      await engine.add("echo", 0, { held: true }),
      await engine.add("echo", 0, { delay: Infinity }),
    ];
    const ended = { running: 0, waiting: 0, completed: 500, failed: 1, timedOut: 1 };
    assertEquals(await engine.counts(), { held: 1, delayed: 1, queued: 0, cancelled: 0, ...ended });
    await held.cancel();
    assertEquals((await engine.counts()).cancelled, 1);
    await assertRejects(() => engine.idle({ timeout: 20 }), DOMException, "timed out");
  });

  promise("a job passes through its states in order, and each is an event", async () => {
    const gate = Promise.withResolvers();
    const run = (_, { progress }) => (progress(0.5), progress(0.25), gate.promise);
    await using engine = open({ types: { slow: { run } } });
    const events = [];
    engine.on("state", ({ state }) => events.push(state));
    engine.on("progress", ({ progress }) => events.push(progress));
    engine.on("finished", (job) => events.push(job));
    const job = await engine.add("slow", 1n, { held: true });
    assertEquals(await stateOf(job), "held");
    const before = Date.now();
    assertEquals([await job.start({ delay: 50 }), await job.start()], [true, false]);
    await until(() => events.includes(0.5));
    assert(Date.now() - before >= 49);
    assertEquals(await job.status(), { state: "running", progress: 0.5, attempts: 1 });
    gate.resolve(7);
    await job.result();
    await engine.idle();
    const end = { id: job.id, type: "slow", input: 1n, state: "completed", value: 7 };
    assertEquals(events, ["held", "delayed", "queued", "running", 0.5, "completed", 1, end]);
    assertEquals(await job.status(), { state: "completed", progress: 1, attempts: 1 });
    assertEquals(await job.cancel(), false);
  });

  promise("urgent jobs overtake, equals stay in order, and a retry keeps its level", async () => {
    const order = [];
    const run = (name, { attempt }) => {
      order.push(name);
      if (name === "again" && attempt === 1) throw new Error();
    };
    await using engine = open({
      groups: { default: { concurrency: 1 } },
      types: { note: { run, retries: 1 } },
    });
    await engine.pause();
    await engine.add("note", "last", { priority: "lowest" });
    await engine.addMany("note", ["a", "b"]);
    await engine.add("note", "again", { priority: "highest" });
    await engine.resume();
    await engine.idle();
    assertEquals(order, ["again", "again", "a", "b", "last"]);
  });

  promise("a group's pause and the engine's are independent", async () => {
    await using engine = open({
      groups: { a: {} },
      types: { a: { ...echo, group: "a" }, b: echo },
    });
    await engine.pause("a");
    await engine.pause();
    const [a, b] = [await engine.add("a", 1), await engine.add("b", 2)];
    await engine.resume();
    assertEquals([await b.result(), await stateOf(a)], [2, "queued"]);
    await engine.pause();
    await engine.resume("a");
    await assertRejects(() => a.result({ timeout: 50 }), DOMException, "timed out");
    await engine.resume();
    assertEquals(await a.result(), 1);
  });

  promise("a group's concurrency is reached and never passed", async () => {
    const running = gauge();
    const run = () => running.during(() => until(() => running.most >= 3).then(() => wait(2)));
    await using engine = open({ groups: { default: { concurrency: 3 } }, types: { a: { run } } });
    await results(await engine.addMany("a", Array(60)));
    assertEquals(running.most, 3);
  });

  promise("no window holds more starts than the rate, and other groups go on", async () => {
    const starts = [];
    await using engine = open({
      groups: { slow: { rate: { max: 3, per: 150 } }, shut: { rate: { max: 1, per: 1e9 } } },
      types: {
        slow: { group: "slow", run: () => void starts.push(performance.now()) },
        shut: { ...echo, group: "shut" },
      },
    });
    const [, stuck] = await engine.addMany("shut", [1, 2]);
    // A limiter with fixed windows would start two late in the first, and three early in the next.
    await (await engine.add("slow")).result();
    await wait(110);
    await results(await engine.addMany("slow", Array(9)));
    assert(starts.every((time, i) => i < 3 || time - starts[i - 3] >= 140), `${starts}`);
    assertEquals([await stuck.cancel(), (await stuck.status()).attempts], [true, 0]);
  });

  promise("a throttled group starts its jobs in order", async () => {
    const order = [];
    await using engine = open({
      groups: { default: { rate: { max: 1, per: 5 } } },
      types: { note: { run: (n) => void order.push(n) } },
    });
    await results(await engine.addMany("note", Array(40).keys()));
    assertEquals(order, [...order.keys()]);
  });

  promise("a group rests after each run, or as long as its handler says", async () => {
    const times = [];
    const run = async (rest, { delayNext }) => {
      times.push(performance.now());
      await wait(10);
      if (rest !== undefined) delayNext(rest);
      times.push(performance.now());
    };
    await using engine = open({
      groups: { a: { concurrency: 1, delay: 40 }, b: { concurrency: 1 }, c: { delay: 1e9 } },
      types: { a: { group: "a", run }, b: { group: "b", run }, c: { group: "c", run } },
    });
    await results(await engine.addMany("a", [undefined, 120, undefined]));
    await results(await engine.addMany("b", [80, undefined]));
    await results(await engine.addMany("c", [0, 0]));
    const rests = [2, 4, 8].map((i) => times[i] - times[i - 1]);
    assert(rests[0] >= 39 && rests[1] >= 119 && rests[2] >= 79, `${rests}`);
  });

  promise("a key gives the job that has it, until that job ends", async () => {
    await using engine = open({ types: { a: echo, b: echo } });
    const first = await engine.add("a", 1, { key: "k", held: true });
    assertEquals((await engine.add("a", 2, { key: "k" })).id, first.id);
    assertEquals(await (await engine.add("b", 3, { key: "k" })).result(), 3);
    await first.start();
    assertEquals(await first.result(), 1);
    await (await engine.add("a", 4, { key: "k", held: true })).cancel();
    assertEquals(await (await engine.add("a", 5, { key: "k" })).result(), 5);
  });

  promise("a batch counts as one run, and gives each job its own outcome", async () => {
    const sizes = [];
    const running = gauge();
    const runBatch = async (inputs, contexts) => {
      sizes.push(inputs.length);
      await running.during(() => until(() => running.most >= 2).then(() => wait(2)));
      return inputs.map((n, i) =>
        n % 2 && contexts[i].attempt === 1 ? new Error() : wait(n % 3).then(() => n)
      );
    };
    await using engine = open({
      groups: { default: { concurrency: 2 } },
      types: { many: { batch: 4, runBatch, retries: 1 } },
    });
    const jobs = await engine.addMany("many", Array(40).keys());
    assertEquals(await results(jobs), [...jobs.keys()]);
    assertEquals([Math.max(...sizes), sizes.reduce((a, b) => a + b), running.most], [4, 60, 2]);
  });

  promise("each attempt has its timeout, and retries back off", async () => {
    const { type, reasons } = hanging();
    const ends = [];
    await using engine = open({
      types: {
        hang: {
          ...type,
          timeout: 10,
          retries: 2,
          backoff: 30,
          onFinished: (job) => ends.push(job.state),
        },
      },
    });
    const before = performance.now();
    const [job, once] = [await engine.add("hang"), await engine.add("hang", 0, { retries: 0 })];
    assertEquals((await assertRejects(() => job.result(), DOMException)).name, "TimeoutError");
    assert(performance.now() - before >= 85);
    await until(() => ends.length === 2);
    assertEquals(await job.status(), { state: "timedOut", progress: 0, attempts: 3 });
    assertEquals([(await once.status()).attempts, ends], [1, ["timedOut", "timedOut"]]);
    assertEquals(reasons.map(({ name }) => name), Array(4).fill("TimeoutError"));
  });

  promise("a deadline ends a job in any state", async () => {
    await using engine = open({
      groups: { off: { concurrency: 0 } },
      types: {
        hang: hanging().type,
        off: { group: "off" },
        top: { run: (_, c) => c.addChild("off").then(() => {}) },
      },
      onError() {},
    });
    const deadline = new Date(Date.now() + 200);
    const jobs = await Promise.all(
      [["hang"], ["hang", { held: true }], ["hang", { delay: 1e9 }], ["off"], ["top"]]
        .map(([type, options]) => engine.add(type, 0, { ...options, deadline })),
    );
    for (const job of jobs) await assertRejects(() => job.result(), DOMException, "timed out");
    assert(Date.now() >= deadline.getTime() - 1);
    await engine.idle();
    assertEquals((await engine.counts()).timedOut, 5);
  });

  promise("cancelling stops a running job, and frees its place", async () => {
    const { type, reasons, started } = hanging();
    await using engine = open({
      groups: { default: { concurrency: 1 } },
      types: { hang: type, echo },
    });
    const job = await engine.add("hang");
    const next = await engine.add("echo", 1);
    await started();
    const answers = await Promise.all([job.cancel(new RangeError("mine")), job.cancel()]);
    assertEquals([answers, await stateOf(job)], [[true, false], "cancelled"]);
    await assertRejects(() => job.result(), RangeError, "mine");
    await until(() => reasons.length > 0);
    assertInstanceOf(reasons[0], RangeError);
    assertEquals(await next.result(), 1);
  });

  promise("a signal cancels its jobs, and keeps no listener for those that ended", async () => {
    const { type, started } = hanging();
    await using engine = open({ types: { echo, hang: type } });
    const stop = new AbortController();
    const { signal } = stop;
    await results(await engine.addMany("echo", Array(50), { signal }));
    assertEquals(getEventListeners(signal, "abort").length, 0);
    const job = await engine.add("hang", 0, { signal });
    await started();
    stop.abort(new RangeError("mine"));
    await assertRejects(() => job.result(), RangeError, "mine");
  });

  promise("outside code settles the jobs of a group with concurrency 0", async () => {
    await using engine = open({
      groups: { people: { concurrency: 0 } },
      types: { ask: { group: "people" } },
    });
    const [yes, no] = await engine.addMany("ask", [1, 2]);
    assertEquals([await engine.complete(yes.id, 7n), await engine.fail(yes, 0)], [true, false]);
    await engine.fail(no, new RangeError("no"));
    assertEquals(await yes.result(), 7n);
    await assertRejects(() => no.result(), RangeError, "no");
    for (const held of [false, true]) {
      const late = await engine.add("ask", 3, { timeout: 20, held });
      await late.start();
      await assertRejects(() => late.result(), DOMException, "timed out after 20 ms");
    }
  });

  childrenContract(promise, open);
  retriesContract(promise, open);
  operationsContract(promise, open);
  schedulesContract(promise, open);

  promise("close() finishes a running job, whose handle still answers", async () => {
    const gate = Promise.withResolvers();
    await using engine = open({ types: { slow: { run: () => gate.promise } } });
    const job = await engine.add("slow");
    await reaches(job, "running");
    const closed = engine.close();
    await assertRejects(() => engine.add("slow"), ClosedError);
    gate.resolve(1);
    await closed;
    await reaches(job, "completed");
    assertEquals([await job.result(), await job.cancel()], [1, false]);
  });

  promise("abort() cancels the engine's jobs once each, with its reason", async () => {
    const hooks = [];
    const { type, started } = hanging();
    await using engine = open({
      defaults: { onFinished: ({ state }) => hooks.push(state) },
      types: { hang: type, parent: { run: (_, context) => context.addChild("hang") } },
    });
    const jobs = await engine.addMany("parent", [1, 2]);
    jobs.push(await engine.add("hang", 0, { held: true }));
    await started(2);
    await engine.abort(new RangeError("stop"));
    for (const job of jobs) await assertRejects(() => job.result(), RangeError, "stop");
    assertEquals(hooks, Array(5).fill("cancelled"));
  });
}
