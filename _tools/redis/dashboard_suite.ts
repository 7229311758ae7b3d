// The actions of BullMQ's dashboards, by the calls that bull-board makes for them. After any of
// them, a job gives its right result or fails loudly.

import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { test } from "../testing.ts";
import { ChildFailedError } from "../../jobs/child_failed_error.ts";
import {
  echo,
  fail,
  hanging,
  reaches,
  results,
  sum,
  until,
} from "../../jobs/testdata/contract_helpers.ts";
import { stateOf } from "../../jobs/testdata/engine/helpers.ts";
import { localId, plainQueue, sharedRedis } from "./helpers.ts";

const newSite = sharedRedis();

/** A parent sums its children, whose group is paused. The child 2 fails until `mend` is called. */
function openSums(site, settings = {}) {
  const runs = [];
  let isBroken = true;
  const engine = site.open({
    groups: { kids: { concurrency: 1, paused: true } },
    types: {
      leaf: {
        group: "kids",
        run: (n) => (runs.push(n), n === 2 && isBroken ? fail.run("two") : n),
      },
      sum: {
        async run(ns, { addChild }) {
          for (const n of ns) await addChild("leaf", n);
          return "returned";
        },
        combine: (
          all,
          { failed },
        ) => [sum(all), ...failed.map(({ input, state }) => [input, state])],
        ...settings,
      },
    },
  });
  return { engine, runs, mend: () => isBroken = false };
}

/** A handle keeps the first end that it has seen. */
const latestResult = async (engine, { id }) => (await engine.get(id)).result();

test("Retry on a failed parent keeps its completed children, and adds the others again", async () => {
  await using site = newSite();
  await using queue = plainQueue(site);
  const { engine, runs, mend } = openSums(site);
  const job = await engine.add("sum", [1, 2, 3, 4], { priority: "high" });
  await reaches(job, "waiting");
  await engine.resume("kids");
  await assertRejects(() => job.result(), ChildFailedError, "two");
  await engine.idle();
  await (await queue.getJob(localId(job))).retry();
  await assertRejects(() => latestResult(engine, job), ChildFailedError, "two");
  await engine.idle();
  mend();
  await queue.retryJobs();
  assertEquals(await latestResult(engine, job), [10]);
  assertEquals([
    runs.filter((n) => n === 1).length,
    (await job.status()).attempts,
  ], [1, 3]);
});

test("Retry on a parent whose child came from outside needs that child retried first", async () => {
  await using site = newSite();
  await using queue = plainQueue(site);
  await using kids = plainQueue(site, "kids");
  const { engine, mend } = openSums(site);
  const job = await engine.add("sum", [], { held: true });
  const [, bad] = await engine.addMany("leaf", [1, 2], { parents: [job] });
  await Promise.all([job.start(), engine.resume("kids")]);
  await assertRejects(() => job.result(), ChildFailedError, "two");
  mend();
  await (await queue.getJob(localId(job))).retry();
  await assertRejects(() => latestResult(engine, job), ChildFailedError, "two");
  await (await kids.getJob(localId(bad))).retry();
  assertEquals(await latestResult(engine, bad), 2);
  await (await queue.getJob(localId(job))).retry();
  assertEquals(await latestResult(engine, job), [3]);
});

test("A child that is removed fails its parent, or is among those that failed", async () => {
  for (
    const settings of [{}, { combine: undefined }, { childFailure: "ignore" }]
  ) {
    await using site = newSite();
    await using kids = plainQueue(site, "kids");
    const { engine } = openSums(site, settings);
    const [job, held] = [
      await engine.add("sum", [1, 3, 5]),
      await engine.add("sum", [], { held: true }),
    ];
    await engine.add("leaf", 3, { parents: [held] });
    await reaches(job, "waiting");
    for (const child of await kids.getPrioritized()) {
      if (child.data.input === 3) await child.remove();
    }
    await Promise.all([held.start(), engine.resume("kids")]);
    if (settings.childFailure) {
      assertEquals(await results([job, held]), [[6, [3, "cancelled"]], [0, [
        3,
        "cancelled",
      ]]]);
    } else {
      for (const each of [job, held]) {
        await assertRejects(() => each.result(), ChildFailedError, "removed");
      }
    }
  }
});

test("A child that is attached and removed while its parent runs fails that parent", async () => {
  await using site = newSite();
  await using queue = plainQueue(site);
  const gate = Promise.withResolvers();
  const { type, started, reasons } = hanging();
  site.open({ types: { slow: { run: () => gate.promise }, hang: type } });
  const engine = site.open({ types: { slow: {}, hang: {} } });
  const [parent, marker] = [await engine.add("slow"), await engine.add("hang")];
  await started();
  await queue.remove(
    localId(await engine.add("slow", 0, { parents: [parent], held: true })),
  );
  // Messages reach the worker in order, so it has heard of the child once it hears of this.
  await marker.cancel();
  await until(() => reasons.length > 0);
  gate.resolve();
  await assertRejects(() => parent.result(), ChildFailedError, "removed");
});

test("A parent whose data is edited runs again, with the children of its new input", async () => {
  await using site = newSite();
  await using queue = plainQueue(site);
  const { engine, runs } = openSums(site);
  const job = await engine.add("sum", [1, 3]);
  await until(async () => (await engine.counts()).waiting === 1);
  const stored = await queue.getJob(localId(job));
  await stored.updateData({ ...stored.data, input: [3, 5] });
  await engine.resume("kids");
  assertEquals([await job.result(), runs], [[8], [1, 3, 5]]);
});

test("An added or duplicated job runs under an id of ours, or fails with the reason", async () => {
  await using site = newSite();
  await using queue = plainQueue(site);
  const { engine } = openSums(site);
  const first = await engine.add("sum", [1, 3]);
  await engine.resume("kids");
  await first.result();

  await engine.pause();
  const { name, data, opts } = await queue.getJob(localId(first));
  const { id } = await queue.add(name, data, opts);
  const [queued] = await Array.fromAsync(
    engine.list({ state: "queued", type: "sum" }),
  );
  assertEquals([queued.id, (await engine.get(queued.id)).type], [
    `default:${id}`,
    "sum",
  ]);
  await queue.add("sum", { bobbin: 1, input: [5] }, { jobId: "leaf.mine" });
  await queue.upsertJobScheduler("nightly", { every: 1e9 }, {
    name: "sum",
    data: { bobbin: 1, input: [7] },
  });
  const bad = [
    ["sum", { not: "ours" }, /no envelope/],
    ["leaf", { bobbin: 1, input: 1 }, /group "default" has no type "leaf"/],
    ["nothing", { bobbin: 1, input: 1 }, /has no type "nothing"/],
    [
      "sum",
      { bobbin: 1, input: 5, retries: "many" },
      /must be numbers, received "many"/,
    ],
  ];
  for (const [name, data] of bad) await queue.add(name, data);
  await engine.resume();
  await engine.idle();

  const completed = await Array.fromAsync(
    engine.list({ state: "completed", type: "sum" }),
  );
  assertEquals(completed.map(({ value }) => value[0]).sort(), [4, 4, 5, 7]);
  assert(completed.every(({ id }) => id.startsWith("default:sum.")));
  const reasons = (await queue.getFailed()).map(({ failedReason }) => failedReason).join("\n");
  for (const [, , reason] of bad) assertMatch(reasons, reason);
});

test("A dashboard's pause and resume agree with the engine's", async () => {
  await using site = newSite();
  await using queue = plainQueue(site);
  const engine = site.open({ types: { echo } });
  const pauses = () => engine.overview().then(({ paused, groups }) => [paused, groups[0].paused]);
  await queue.pause();
  const job = await engine.add("echo", 1);
  await engine.pause();
  await engine.resume();
  assertEquals([await pauses(), await stateOf(job)], [[false, true], "queued"]);
  await engine.pause();
  await queue.resume();
  assertEquals([await pauses(), await job.result()], [[false, false], 1]);
  await engine.pause("default");
  await engine.resume("default");
  assertEquals(await queue.isPaused(), false);
});

test("A timer that is promoted does not go off early", async () => {
  await using site = newSite();
  await using timers = plainQueue(site, "$timers");
  const engine = site.open({ types: { echo } });
  const deadline = new Date(Date.now() + 700);
  const job = await engine.add("echo", 1, { held: true, deadline });
  await timers.promoteJobs();
  await assertRejects(() => job.result(), DOMException, "timed out");
  assert(Date.now() >= deadline);
});

const STATUSES = [
  "active",
  "wait",
  "prioritized",
  "delayed",
  "waiting-children",
  "completed",
  "failed",
];

/** What bull-board does for each button, given a queue and a job of it. */
const ACTIONS = {
  "retry": async (_, job) => job.retry(await job.getState()),
  "retry all": (queue) =>
    Promise.all(
      ["failed", "completed"].map((state) => queue.retryJobs({ state })),
    ),
  "remove": (_, job) => job.remove(),
  "remove unprocessed children": (_, job) => job.removeUnprocessedChildren(),
  "promote": (_, job) => job.promote(),
  "promote all": (queue) => queue.promoteJobs(),
  "change delay": (_, job) => job.changeDelay(20),
  "change priority": (_, job) => job.changePriority({ priority: 0 }),
  "duplicate": (queue, { name, data, opts }) => queue.add(name, data, { ...opts, delay: 0 }),
  "update data": (_, job) => job.updateData({ bobbin: 1, input: job.data.input }),
  "spoil data": (_, job) => job.updateData({ typo: true }),
  "clean": (queue) => Promise.all(STATUSES.map((status) => queue.clean(0, 1e6, status))),
  "empty": (queue) => queue.drain(),
  "pause": (queue) => queue.pause().then(() => queue.resume()),
  "obliterate": (queue) => queue.obliterate({ force: true }),
  "set limits": async (queue) => {
    await queue.setGlobalConcurrency(50);
    await queue.setGlobalRateLimit(100, 50);
    await queue.removeRateLimitKey();
  },
};

/** Actions that take nothing away, so that every job that was going to complete still must. */
const HARMLESS = [
  "retry",
  "retry all",
  "promote",
  "promote all",
  "change delay",
  "change priority",
  "duplicate",
  "update data",
  "pause",
  "set limits",
];

/**
 * Brings trees of three levels to a halt in every state, takes an action on each job of one level,
 * and lets them go on. A tree's right result is the sum of its numbers.
 */
async function disturb(action, level) {
  await using site = newSite();
  const gate = Promise.withResolvers();
  const finished = [];
  let isHalted = true;
  const halt = () => isHalted ? gate.promise : undefined;
  const parentOf = (type) => ({
    async run({ how, numbers }, { addChild, attempt }) {
      const inputs = type === "leaf" ? numbers.map((n) => ({ how, n })) : [{ how, numbers }];
      const options = (input) => type === level && (input.n ?? 2) === 2 ? HALTS[how] : undefined;
      const children = [];
      for (const input of inputs) {
        children.push(await addChild(type, input, options(input)));
      }
      if (how === "lent") await results(children);
      if (how === "running") await halt();
      if (how === "retrying" && attempt === 1) throw new Error("again");
    },
    combine: sum,
    retries: 1,
    backoff: 1e7,
  });
  const HALTS = { held: { held: true }, delayed: { delay: 1e7 } };
  const engine = site.open({
    groups: { root: {}, middle: {}, leaf: {} },
    defaults: { onFinished: (job) => finished.push(job) },
    types: {
      root: { ...parentOf("middle"), group: "root" },
      middle: { ...parentOf("leaf"), group: "middle" },
      leaf: {
        group: "leaf",
        async run({ how, n }) {
          if (n === 2 && how === "failed" && isHalted) {
            throw new RangeError("two");
          }
          if (n === 2 && ["running", "lent", "waiting"].includes(how)) {
            await halt();
          }
          return n;
        },
      },
    },
  });
  const add = (how) =>
    engine.add(
      "root",
      { how, numbers: [1, 2, 4] },
      level === "root" ? HALTS[how] : {},
    );
  const hows = [
    "held",
    "delayed",
    "running",
    "lent",
    "waiting",
    "retrying",
    "completed",
    "failed",
    "cancelled",
  ];
  const roots = Object.fromEntries(
    await Promise.all(hows.map(async (how) => [how, await add(how)])),
  );
  await roots.cancelled.cancel();
  await Promise.allSettled([roots.completed.result(), roots.failed.result()]);
  await settled(engine);
  await engine.pause(level);
  roots.queued = await add("queued");
  await settled(engine);

  await using queue = plainQueue(site, level);
  const jobs = await queue.getJobs(STATUSES);
  isHalted = false;
  // An action on a whole queue is taken once. BullMQ refuses one that a job's state rules out.
  for (const job of ACTIONS[action].length === 2 ? jobs : [undefined]) {
    await ACTIONS[action](queue, job).catch(() => {});
  }
  gate.resolve();
  await engine.resume(level);

  // Only the jobs that are meant to wait are helped on, and only by the means of the engine's own.
  await until(async () => {
    for (const name of ["root", "middle", "leaf"]) {
      await using each = plainQueue(site, name);
      for (const job of await each.getDelayed()) {
        const isMeant = ["held", "delayed", "retrying"].includes(job.data.input?.how) ||
          job.data.typo ||
          job.failedReason;
        if (isMeant && job.data.returned === undefined) {
          await job.promote().catch(() => {});
        }
      }
    }
    return await engine.idle({ timeout: 100 }).then(() => true, () => false);
  });
  await engine.close();

  const wrong = finished.filter(({ state, type, value }) =>
    state === "completed" && type !== "leaf" && value !== 7
  );
  assertEquals(wrong, []);
  if (!HARMLESS.includes(action)) return;
  for (const [how, root] of Object.entries(roots)) {
    const mayFail = how === "failed" || how === "cancelled";
    const isEnded = finished.some(({ id, state }) =>
      id === root.id && (mayFail || state === "completed")
    );
    assert(isEnded, `The ${how} tree did not complete`);
  }
}

/** Waits until the counts stand still. */
async function settled(engine) {
  let [last, equals] = ["", 0];
  await until(async () =>
    (equals = last === (last = JSON.stringify(await engine.counts())) ? equals + 1 : 0) > 3
  );
}

for (const action of Object.keys(ACTIONS)) {
  test(`After "${action}" on jobs in every state, none is wrong or stuck`, async () => {
    await Promise.all(
      ["root", "middle", "leaf"].map((level) =>
        disturb(action, level).catch((cause) =>
          Promise.reject(new Error(`On the ${level}`, { cause }))
        )
      ),
    );
  });
}
