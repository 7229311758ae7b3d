// Parents and children.

import { assert, assertEquals, assertRejects } from "@std/assert";
import { test } from "../../../_tools/testing.ts";
import { ChildFailedError } from "../../child_failed_error.ts";
import { JobEngine } from "../../job_engine.ts";
import { Clock, never, settle, stateOf, wait } from "../../testdata/engine/helpers.ts";

const echo = { run: (input) => input };
const fail = { run: (message) => Promise.reject(new RangeError(message)) };
const sum = (children) => children.reduce((total, { value }) => total + value, 0);

test("combine() gets the children in their order, and progress rolls up", async () => {
  using clock = new Clock();
  const engine = new JobEngine({
    types: {
      leaf: { run: (ms) => wait(ms).then(() => ms) },
      root: {
        run: (times, { addChild }) => Promise.all(times.map((ms) => addChild("leaf", ms))),
        combine: (children) => children.map(({ value }) => value),
      },
    },
  });
  const seen = [];
  engine.on("progress", ({ type, progress }) => type === "root" && seen.push(progress));
  const root = await engine.add("root", [40, 10, 30, 20]);
  await clock.advance(25);
  assertEquals(await root.status(), { state: "waiting", progress: 0.5, attempts: 1 });
  await clock.finish();
  assertEquals([await root.result(), seen], [[40, 10, 30, 20], [0.25, 0.5, 0.75, 1]]);
});

test("A child's failure fails its parents, and cancels siblings that nobody needs", async () => {
  await using engine = new JobEngine({ types: { echo, fail, hang: { run: never } }, paused: true });
  const [top, other] = await engine.addMany("echo", [1, 2]);
  const middle = await engine.add("echo", 0, { parents: [top] });
  const own = await engine.add("hang", 0, { parents: [middle] });
  const shared = await engine.add("hang", 0, { parents: [middle, other] });
  const bad = await engine.add("fail", "why", { parents: [middle] });
  await engine.resume();
  const error = await assertRejects(() => top.result(), ChildFailedError, "why");
  assertEquals([error.cause.name, error.childId], ["RangeError", bad.id]);
  assertEquals(await Promise.all([own, shared].map(stateOf)), ["cancelled", "running"]);
  await other.cancel();
  assertEquals(await stateOf(shared), "cancelled");
});

test("A parent may ignore failed children, and hears of each child's end", async () => {
  const heard = [];
  await using engine = new JobEngine({
    types: {
      echo,
      fail,
      root: {
        childFailure: "ignore",
        run: (_, { addChild }) => addChild("fail", "why").then(() => addChild("echo", 5)),
        onChildFinished: (child) => wait(1).then(() => heard.push(child.state)),
        combine: (children, { failed }) => [sum(children), failed[0].error.message],
      },
    },
  });
  assertEquals(await (await engine.add("root")).result(), [5, "why"]);
  assertEquals(heard.sort(), ["completed", "failed"]);
});

test("At concurrency 1, parents that await their children complete", async () => {
  let running = 0;
  const run = async (n, { addChild }) => {
    assertEquals(++running, 1);
    await settle();
    running--;
    if (n < 2) return n;
    const children = [await addChild("fib", n - 1), await addChild("fib", n - 2)];
    const [a, b] = await Promise.all(children.map((child) => child.result()));
    return a + b;
  };
  await using engine = new JobEngine({
    concurrency: 1,
    groups: { default: { concurrency: 1 } },
    types: { fib: { run } },
  });
  assertEquals(await (await engine.add("fib", 10)).result(), 55);
});

test("Children obey their own group", async () => {
  using clock = new Clock();
  const engine = new JobEngine({
    groups: { slow: { concurrency: 1, delay: 100 } },
    types: {
      leaf: { group: "slow", run: () => Date.now() },
      root: {
        run: (_, { addChild }) => Promise.all([1, 2, 3].map(() => addChild("leaf"))),
        combine: (children) => children.map(({ value }) => value),
      },
    },
  });
  const root = await engine.add("root");
  await clock.finish();
  assertEquals(await root.result(), [0, 100, 200]);
});

test("link() adds a child later, even an ended one, and refuses a cycle", async () => {
  await using engine = new JobEngine({ types: { echo, total: { combine: sum } } });
  const done = await engine.add("echo", 3);
  await done.result();
  const [a, b, c] = await engine.addMany("total", [0, 0, 0], { held: true });
  for (const [parent, child] of [[a, b], [b, c], [c, done], [a, done], [a, done]]) {
    await engine.link(parent, child);
  }
  await assertRejects(() => engine.link(c, a), RangeError, "wait for itself");
  await assertRejects(() => engine.link(a, a), RangeError, "wait for itself");
  await assertRejects(() => engine.link(done, a), RangeError, "has ended");
  for (const job of [a, b, c]) await job.start();
  assertEquals(await a.result(), 6);
});

test("A parent that is retried does not add its children twice", async () => {
  const runs = [];
  const run = async (_, { addChild, attempt }) => {
    for (const n of [1, 1, 2]) await addChild("leaf", n);
    if (attempt === 1) throw new Error();
  };
  await using engine = new JobEngine({
    types: { leaf: { run: (n) => (runs.push(n), n) }, root: { retries: 1, run, combine: sum } },
  });
  assertEquals([await (await engine.add("root")).result(), runs], [4, [1, 1, 2]]);
});

test("A chain 100,000 deep completes, fails and is cancelled", async () => {
  const bottom = Promise.withResolvers();
  const run = async ([n, end], { addChild }) => {
    if (n > 1) await addChild("link", [n - 1, end]);
    else if (end === "fail") throw new RangeError("deep");
    else if (end === "hang") return bottom.resolve(), never();
  };
  await using engine = new JobEngine({ types: { link: { run, combine: (all) => sum(all) + 1 } } });
  assertEquals(await (await engine.add("link", [100_000])).result(), 100_000);
  const failing = await engine.add("link", [100_000, "fail"]);
  assert((await assertRejects(() => failing.result())).cause instanceof RangeError);
  const hanging = await engine.add("link", [100_000, "hang"]);
  await bottom.promise;
  await hanging.cancel();
  const { completed, failed, cancelled } = await engine.counts();
  assertEquals([completed, failed, cancelled], [100_000, 100_000, 100_000]);
});

test("A job may have 100,000 children, and 100,000 parents", async () => {
  await using engine = new JobEngine({ types: { echo, total: { combine: sum } }, paused: true });
  const root = await engine.add("total");
  const middle = await engine.addMany("total", Array(100_000), { parents: [root] });
  await engine.add("echo", 2, { parents: middle });
  await engine.resume();
  assertEquals(await root.result(), 200_000);
});

test("A retry never gets the child of an input that only looks the same", async () => {
  class Secret {
    #value;
    constructor(value) {
      this.#value = value;
    }
    get value() {
      return this.#value;
    }
  }
  const kept = new Secret(10);
  const runs = [];
  const run = async (_, { addChild, attempt }) => {
    for (const secret of [new Secret(attempt), kept]) {
      await (await addChild("leaf", { in: new Map([[0, [secret]]]) })).result();
    }
    if (attempt === 1) throw new Error();
  };
  const leaf = (input) => (runs.push(input.in.get(0)[0].value), runs.at(-1));
  await using engine = new JobEngine({
    types: { leaf: { run: leaf }, root: { retries: 1, run, combine: sum } },
  });
  assertEquals([await (await engine.add("root")).result(), runs], [12, [1, 10, 2]]);
});

test("A retry gets the child of an equal URL, or of the same instance with methods", async () => {
  const account = new (class {
    notify = () => {};
  })();
  let runs = 0;
  const run = async (_, { addChild, attempt }) => {
    for (const input of [account, new URL("file:///a")]) await addChild("leaf", input);
    if (attempt === 1) throw new Error();
  };
  await using engine = new JobEngine({
    types: { leaf: { run: () => ++runs }, root: { retries: 1, run, combine: sum } },
  });
  assertEquals([await (await engine.add("root")).result(), runs], [3, 2]);
});

test("inspect() names only the children that are still kept", async () => {
  await using engine = new JobEngine({ types: { echo }, keepFinished: 2 });
  const parent = await engine.add("echo", 0, { held: true });
  const children = await engine.addMany("echo", [1, 2, 3, 4], { parents: [parent] });
  await children[3].result();
  assertEquals((await engine.inspect(parent)).children, [children[2].id, children[3].id]);
});
