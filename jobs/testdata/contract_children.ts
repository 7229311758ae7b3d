// The part of the contract that concerns parents and children.

import { assertEquals, assertRejects } from "@std/assert";
import { ChildFailedError } from "../child_failed_error.ts";
import { echo, fail, gauge, hanging, reaches, results, sum, until } from "./contract_helpers.ts";
import { stateOf, wait } from "./engine/helpers.ts";

export function childrenContract(promise, open) {
  promise("combine() gets the children in their order, and progress rolls up", async () => {
    await using engine = open({
      groups: { people: { concurrency: 0 } },
      types: {
        ask: { group: "people" },
        middle: {
          run: async (_, { addChild }) => {
            for (const n of [0, 1, 2, 3]) ids.push((await addChild("ask", n)).id);
          },
          combine: (children) => children.map(({ input, value }) => input + value),
        },
        root: { run: (_, c) => c.addChild("middle").then(() => {}), combine: ([c]) => c.value },
      },
    });
    const ids = [];
    const root = await engine.add("root");
    await until(async () => (await engine.counts()).waiting === 2);
    for (const i of [3, 1]) await engine.complete(ids[i], "!");
    assertEquals(await root.status(), { state: "waiting", progress: 0.5, attempts: 1 });
    for (const i of [2, 0]) await engine.complete(ids[i], "?");
    assertEquals(await root.result(), ["0?", "1!", "2?", "3!"]);
    assertEquals(await root.status(), { state: "completed", progress: 1, attempts: 1 });
  });

  promise("a child's failure fails all above it at once, and cancels its siblings", async () => {
    const { type, started, reasons } = hanging();
    await using engine = open({ types: { echo, fail, hang: type } });
    const top = await engine.add("echo", 1, { held: true });
    const middle = await engine.add("hang", 0, { parents: [top] });
    const sibling = await engine.add("hang", 0, { parents: [middle] });
    const below = await engine.add("echo", 0, { parents: [sibling], delay: 1e9 });
    await started(2);
    const bad = await engine.add("fail", "why", { parents: [middle] });
    const error = await assertRejects(() => top.result(), ChildFailedError, "why");
    assertEquals([error.cause.name, error.childId], ["RangeError", bad.id]);
    await engine.idle();
    const states = await Promise.all([middle, sibling, below, bad].map(stateOf));
    assertEquals(states, ["failed", "cancelled", "cancelled", "failed"]);
    await until(() => reasons.length === 2);
    await assertRejects(() => engine.add("echo", 0, { parents: [top] }), RangeError, "has ended");
  });

  promise("a parent that awaits a failing child is not retried", async () => {
    const run = async (_, { addChild }) => (await addChild("fail", "why")).result();
    await using engine = open({ types: { fail, top: { run, retries: 3 } } });
    const top = await engine.add("top");
    await assertRejects(() => top.result(), ChildFailedError, "why");
    assertEquals((await top.status()).attempts, 1);
  });

  promise("a parent may ignore failed children, and hears of each child's end", async () => {
    const heard = [];
    await using engine = open({
      types: {
        echo,
        fail,
        root: {
          childFailure: "ignore",
          run: (_, { addChild }) => addChild("fail", "why").then(() => addChild("echo", 5)),
          onChildFinished: (child) => wait(1).then(() => heard.push(child.input)),
          combine: (all, { failed }) => [sum(all), failed[0].error.message, heard.length],
        },
        fussy: { run: (_, c) => c.addChild("echo"), onChildFinished: () => fail.run("hook") },
      },
    });
    assertEquals(await (await engine.add("root")).result(), [5, "why", 2]);
    assertEquals(heard.sort(), [5, "why"]);
    await assertRejects(async () => (await engine.add("fussy")).result(), RangeError, "hook");
  });

  promise("at concurrency 1, parents that await their children complete", async () => {
    const running = gauge();
    const run = async (n, { addChild }) => {
      await running.during(() => wait(1));
      if (n < 2) return n;
      const [a, b] = await results([await addChild("fib", n - 1), await addChild("fib", n - 2)]);
      await running.during(() => wait(1));
      return a + b;
    };
    await using engine = open({
      concurrency: 1,
      groups: { default: { concurrency: 1 } },
      types: { fib: { run } },
    });
    assertEquals([await (await engine.add("fib", 7)).result(), running.most], [13, 1]);
  });

  promise("link() adds a child later, even an ended one, and refuses a cycle", async () => {
    await using engine = open({ types: { echo, fail, total: { combine: sum } } });
    const [done, bad] = [await engine.add("echo", 3), await engine.add("fail", "why")];
    await Promise.allSettled([done.result(), bad.result()]);
    const [a, b, c, d] = await engine.addMany("total", [0, 0, 0, 0], { held: true });
    for (const [parent, child] of [[a, b], [a, b], [b, c], [c, done], [a, done], [d, bad]]) {
      await engine.link(parent, child);
    }
    await assertRejects(() => engine.link(c, a), RangeError, "wait for itself");
    await assertRejects(() => engine.link(a, a), RangeError, "wait for itself");
    await assertRejects(() => engine.link(done, a), RangeError, "has ended");
    await assertRejects(() => engine.link(a, "nothing"), RangeError, "unknown");
    for (const job of [a, b, c]) await job.start();
    assertEquals(await a.result(), 6);
    await assertRejects(() => d.result(), ChildFailedError, "why");
  });

  promise("a retried parent keeps the children it asks for again, unless they failed", async () => {
    const runs = [];
    let dropped;
    const leaf = (n) => runs.push(n) === 1 ? fail.run("first") : n;
    const run = async (_, { addChild, attempt }) => {
      await (await addChild("leaf", 100)).result().catch(() => {});
      await results([await addChild("leaf", 1), await addChild("leaf", 1)]);
      if (attempt === 1) dropped = await addChild("leaf", 1000, { delay: 1e9 });
      if (attempt < 3) throw new Error();
    };
    await using engine = open({
      types: {
        leaf: { run: leaf },
        root: {
          retries: 2,
          childFailure: "ignore",
          run,
          combine: (children, { failed }) => [sum(children), failed.length],
        },
      },
    });
    assertEquals([await (await engine.add("root")).result(), runs], [[102, 0], [100, 1, 1, 100]]);
    assertEquals(await stateOf(dropped), "cancelled");
  });

  promise("completing or cancelling a parent cancels its children", async () => {
    await using engine = open({ types: { echo } });
    const [a, b] = await engine.addMany("echo", [1, 2], { held: true });
    await engine.addMany("echo", Array(250), { parents: [a], held: true });
    await engine.add("echo", 0, { parents: [b], held: true });
    await Promise.all([a.start(), b.start()]);
    await reaches(a, "waiting");
    await Promise.all([engine.complete(a, 9), b.cancel()]);
    await engine.idle();
    assertEquals([await a.result(), (await engine.counts()).cancelled], [9, 252]);
  });
}
