// The part of the contract that concerns retries, and the children that a retry gets.

import { assert, assertEquals, assertRejects } from "@std/assert";
import { echo, fail, hanging, reaches, results, until } from "./contract_helpers.ts";
import { seeded, stateOf } from "./engine/helpers.ts";

const values = (children) => children.map(({ value }) => value);

/** A type whose handler does `body`, and then fails its first attempt. */
const twice = (body, settings = {}) => ({
  retries: 1,
  ...settings,
  async run(_, context) {
    const value = await body(context);
    if (context.attempt === 1) throw new Error("again");
    return value;
  },
});

export function retriesContract(promise, open) {
  promise("retryIf() keeps a permanent error from using up retries", async () => {
    const asked = [];
    const retryIf = (error) => (asked.push(error.message), error.message === "later");
    const run = (messages, { attempt }) => fail.run(messages[attempt - 1]);
    await using engine = open({ types: { send: { run, retries: 5, retryIf } } });
    const job = await engine.add("send", ["later", "never", "unused"]);
    await assertRejects(() => job.result(), RangeError, "never");
    assertEquals([(await job.status()).attempts, asked], [2, ["later", "never"]]);
  });

  promise("a retryIf() that throws or gives a promise ends the job, and is reported", async () => {
    const reported = [];
    await using engine = open({
      defaults: { retries: 3 },
      types: {
        throws: { ...fail, retryIf: (error) => error.response.status },
        waits: { ...fail, retryIf: () => Promise.resolve(false) },
      },
      onError: (error) => reported.push(error.name),
    });
    for (const type of ["throws", "waits"]) {
      const job = await engine.add(type, "why");
      await assertRejects(() => job.result(), RangeError, "why");
      assertEquals((await job.status()).attempts, 1);
    }
    assertEquals(reported, ["TypeError", "TypeError"]);
  });

  promise("a retry finds a child that changed its own input", async () => {
    let runs = 0;
    const body = async ({ addChild }) => {
      const pages = [];
      for (const page of [1, 2, 3]) pages.push(await (await addChild("next", { page })).result());
      return pages;
    };
    await using engine = open({
      types: { next: { run: (cursor) => (runs++, cursor.page++) }, top: twice(body) },
    });
    assertEquals([await (await engine.add("top")).result(), runs], [[1, 2, 3], 3]);
  });

  promise("a retry finds a child that changed a part of its parent's input", async () => {
    let runs = 0;
    const run = async (cursors, { addChild, attempt }) => {
      for (const cursor of cursors) await (await addChild("next", cursor)).result();
      if (attempt < 3) throw new Error("again");
    };
    await using engine = open({
      types: {
        next: { run: (cursor) => (runs++, cursor.page++) },
        top: { run, retries: 2, combine: values },
      },
    });
    const top = await engine.add("top", [{ page: 1 }, { page: 2 }, { page: 3 }]);
    assertEquals([await top.result(), runs], [[1, 2, 3], 3]);
  });

  promise("a retry gets a new child for an object that the parent has changed", async () => {
    const [query, scratch] = [{}, new Uint8Array(50_000)];
    const body = async ({ addChild, attempt }) => {
      for (const n of [0, attempt]) {
        query.n = scratch[0] = n;
        for (const input of [query, scratch]) await (await addChild("read", input)).result();
      }
    };
    await using engine = open({
      types: {
        read: { run: (input) => input.n ?? input[0] },
        top: twice(body, { combine: values }),
      },
    });
    assertEquals(await (await engine.add("top")).result(), [0, 0, 2, 2]);
  });

  promise("combine() gets the children in the order of the last attempt", async () => {
    let hasFailed = false;
    const part = (name) => name === "B" && !hasFailed ? (hasFailed = true, fail.run("B")) : name;
    const adding = (...orders) => async ({ addChild, attempt }) => {
      const children = [];
      for (const name of orders[attempt - 1]) children.push(await addChild("part", name));
      await Promise.allSettled(children.map((child) => child.result()));
    };
    const settings = { childFailure: "ignore", combine: values };
    await using engine = open({
      types: {
        part: { run: part },
        same: twice(adding("ABC", "ABC"), settings),
        other: twice(adding("ACAD", "EDAFA"), settings),
      },
    });
    assertEquals(await (await engine.add("same")).result(), [..."ABC"]);
    assertEquals(await (await engine.add("other")).result(), [..."EDAFA"]);
  });

  promise("a retry tells children apart by their keys, and not by their objects", async () => {
    const ids = [];
    const body = async ({ addChild, attempt }) => {
      const children = [
        await addChild("echo", null, { key: `k${attempt}` }),
        await addChild("echo", null, { key: "same" }),
        await addChild("echo", { when: new Date(5), tags: new Set(["a"]) }),
      ];
      await results(children);
      ids.push(children.map(({ id }) => id));
    };
    await using engine = open({ types: { echo, top: twice(body, { combine: (c) => c.length }) } });
    assertEquals(await (await engine.add("top")).result(), 3);
    assertEquals(ids[0].map((id, i) => id === ids[1][i]), [false, true, true]);
  });

  promise("a retry keeps a child that its key gives, though the input differs", async () => {
    let child;
    const body = async ({ addChild, attempt }) => {
      child = await addChild("echo", attempt, { key: "k", held: true });
    };
    await using engine = open({ types: { echo, top: twice(body, { combine: values }) } });
    const top = await engine.add("top");
    await until(async () => (await top.status()).attempts === 2);
    await reaches(top, "waiting");
    await (await engine.get(child.id)).start();
    assertEquals(await top.result(), [1]);
  });

  promise("a job added on its own outlives a parent that shares it by key", async () => {
    const adding = (key, { addChild }) => addChild("echo", key, { key, held: true }).then(() => {});
    await using engine = open({ types: { echo, page: { run: adding } } });
    const before = await engine.add("echo", "a", { key: "a", held: true });
    const pages = await engine.addMany("page", ["a", "b", "c"]);
    for (const page of pages) await reaches(page, "waiting");
    const after = await engine.add("echo", "unused", { key: "b" });
    for (const page of pages) await page.cancel();
    await until(async () => (await engine.counts()).cancelled === 4);
    for (const job of [before, after]) await job.start();
    assertEquals(await results([before, after]), ["a", "b"]);
  });

  promise("link() hands a job over to its parent, unless a key has shared it", async () => {
    await using engine = open({ types: { echo, hang: hanging().type } });
    const parent = await engine.add("echo", 0, { held: true });
    const [own, shared] = [
      await engine.add("hang", 0, { key: "own" }),
      await engine.add("hang", 0, { key: "shared" }),
    ];
    await engine.add("hang", 0, { key: "shared" });
    for (const child of [own, shared]) await engine.link(parent, child);
    await reaches(shared, "running");
    await parent.cancel();
    await reaches(own, "cancelled");
    assertEquals([await stateOf(shared), await shared.cancel()], ["running", true]);
  });

  promise("random trees of retried parents give what a sequential program gives", async () => {
    const runs = new Map();
    const run = async (input, { addChild, attempt, id }) => {
      const { attempts, waits } = makeProgram(input.seed, input.depth);
      const children = [];
      for (const { type, key, ...child } of attempts[attempt - 1]) {
        const options = key === undefined ? {} : { key: `${id} ${key}` };
        children.push(await addChild(type, { ...child, parent: waits ? id : "" }, options));
      }
      if (waits) await Promise.allSettled(children.map((child) => child.result()));
      if (attempt < attempts.length) throw new Error("again");
      if (waits) assertEquals(runs.get(id) ?? 0, leafRunsOf(attempts));
    };
    const leaf = (input) => {
      runs.set(input.parent, (runs.get(input.parent) ?? 0) + 1);
      // It leaves behind the input of a sibling.
      return input.n++ === BAD_LEAF ? fail.run("bad") : input.n - 1;
    };
    const combine = (children, { failed }) => [...values(children), `${failed.length} failed`];
    await using engine = open({
      types: { leaf: { run: leaf }, node: { run, combine, retries: 2, childFailure: "ignore" } },
    });
    const roots = Array.from({ length: 40 }, (_, i) => ({ seed: i + 1, depth: 0 }));
    const expected = roots.map(({ seed }) => evaluate(seed, 0));
    assertEquals(await results(await engine.addMany("node", roots)), expected);
    assert(expected.flat(9).length > 200);
  });
}

const BAD_LEAF = 3;

/** For each attempt of a node, the children that it adds. All attempts but the last then throw. */
function makeProgram(seed, depth) {
  const random = seeded(seed * 7919);
  const upTo = (n) => Math.floor(random() * n);
  const attempts = Array.from({ length: 1 + upTo(3) }, () => {
    const keys = new Set();
    return Array.from({ length: upTo(7) }, () => {
      if (depth < 2 && random() < 0.2) {
        return { type: "node", seed: seed * 2 + upTo(2), depth: depth + 1 };
      }
      const n = upTo(5);
      const key = `${n} ${upTo(2)}`;
      // Whether a key used twice gives one job or two depends on timing, so none is.
      const isKeyed = random() < 0.3 && !keys.has(key) && keys.add(key);
      return { type: "leaf", n, key: isKeyed ? key : undefined };
    });
  });
  return { attempts, waits: random() < 0.6 };
}

/** The result, by the last attempt alone. */
function evaluate(seed, depth) {
  const children = makeProgram(seed, depth).attempts.at(-1);
  const good = children.filter(({ n }) => n !== BAD_LEAF);
  return [
    ...good.map((child) => child.type === "leaf" ? child.n : evaluate(child.seed, child.depth)),
    `${children.length - good.length} failed`,
  ];
}

/** Each leaf runs as often as one attempt asks for its like, and a failing one every time. */
function leafRunsOf(attempts) {
  const most = new Map();
  let failures = 0;
  for (const children of attempts) {
    const leaves = children.filter(({ type }) => type === "leaf");
    for (const [name, like] of Map.groupBy(leaves, ({ n, key }) => `${n}/${key}`)) {
      if (like[0].n === BAD_LEAF) failures += like.length;
      else most.set(name, Math.max(most.get(name) ?? 0, like.length));
    }
  }
  return [...most.values()].reduce((sum, count) => sum + count, failures);
}
