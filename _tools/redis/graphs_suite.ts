// Random trees, failures and cancellations over three engines: every job ends, once, and rightly.

import { assert, assertEquals } from "@std/assert";
import { test } from "../testing.ts";
import { gauge, sum } from "../../jobs/testdata/contract_helpers.ts";
import { seeded, wait } from "../../jobs/testdata/engine/helpers.ts";
import { sharedRedis } from "./helpers.ts";

const newSite = sharedRedis();

function makeTree(random, depth) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const tree = {
    type: pick(["a", "a", "b", "batch", "lenient"]),
    failures: pick([0, 0, 0, 0, 0, 0, 0, 1, 1, 2]),
    awaits: random() < 0.4,
    delay: pick([0, 0, 0, 5]),
    children: [],
  };
  while (depth < 3 && random() < 0.55) {
    tree.children.push(makeTree(random, depth + 1));
  }
  return tree;
}

/** The number of jobs in the tree that count, or `undefined` if its root must fail. */
function expected({ type, failures, children }) {
  const values = children.map(expected);
  if (failures > 1 || (type !== "lenient" && values.includes(undefined))) {
    return undefined;
  }
  return values.reduce((total, value) => total + (value ?? 0), 1);
}

async function simulate(seed) {
  const random = seeded(seed);
  const ends = new Map();
  const added = new Set();
  const running = gauge();
  const run = async (tree, { addChild, attempt, signal }) => {
    const children = [];
    for (const child of tree.children) {
      children.push(await addChild(child.type, child, { delay: child.delay }));
      added.add(children.at(-1).id);
    }
    if (tree.awaits) {
      await Promise.allSettled(children.map((child) => child.result()));
    }
    // Only a handler that nobody can cancel surely still has its seat.
    if (tree.isSafe && !signal.aborted) await running.during(() => wait(1));
    if (attempt <= tree.failures) throw new Error("planned");
  };
  const combine = (children) => sum(children) + 1;
  const runBatch = (trees, contexts) => trees.map((tree, i) => run(tree, contexts[i]));
  const options = {
    concurrency: 1 + seed % 4,
    groups: { a: { concurrency: 1 }, b: { concurrency: 2, delay: seed % 2 } },
    defaults: {
      retries: 1,
      onFinished: ({ id }) => void ends.set(id, (ends.get(id) ?? 0) + 1),
    },
    types: {
      a: { group: "a", run, combine },
      b: { group: "b", run, combine, backoff: 3 },
      batch: { group: "b", batch: 3, runBatch, combine },
      lenient: { group: "a", run, combine, childFailure: "ignore" },
    },
  };
  await using site = newSite();
  const engines = [site.open(options), site.open(options), site.open(options)];
  await Promise.all(Array.from({ length: 16 }, async (_, i) => {
    const isSafe = i % 4 === 0;
    const leaf = { type: "a", failures: 0, delay: 0, children: [] };
    const tree = isSafe ? { ...leaf, isSafe, awaits: true, children: [leaf] } : makeTree(random, 0);
    const cancelAfter = i % 4 === 1 ? random() * 150 : undefined;
    const job = await engines[i % 3].add(tree.type, tree);
    added.add(job.id);
    const isCancelled = cancelAfter !== undefined &&
      await wait(cancelAfter).then(() => job.cancel());
    const value = await job.result().catch(() => undefined);
    assertEquals(value, isCancelled ? undefined : expected(tree));
  }));
  await engines[0].idle();
  await Promise.all(engines.map((engine) => engine.close()));
  assert([...added].every((id) => ends.has(id)), "a job did not end");
  assertEquals([new Set(ends.values()), running.most], [new Set([1]), 1]);
  const total = Object.values(await engines[0].counts()).reduce((a, b) => a + b);
  assertEquals(total, ends.size);
}

test("In random trees over three engines, every job ends once and as it should", async () => {
  for (let seed = 1; seed <= 8; seed++) {
    await simulate(seed).catch((cause) => Promise.reject(new Error(`Seed ${seed}`, { cause })));
  }
});
