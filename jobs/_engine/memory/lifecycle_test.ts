// Random graphs, failures, cancellations and limits on a fake clock, held against a model: the
// state table, the limits, and rules that say how each job must have ended.

import { assert, assertEquals } from "@std/assert";
import { test } from "../../../_tools/testing.ts";
import { JobEngine } from "../../job_engine.ts";
import { Clock, seeded, wait } from "../../testdata/engine/helpers.ts";

const FINAL = ["completed", "failed", "timedOut", "cancelled"];
const NEXT = {
  undefined: ["held", "delayed", "queued"],
  held: ["delayed", "queued"],
  delayed: ["queued"],
  queued: ["running"],
  running: ["waiting", "delayed", "queued"],
  waiting: ["running", "delayed", "queued"],
};
const TIMEOUT = 25;

/** What the model knows of one job. Each attempt's act is fixed beforehand. */
function makeSpec(random, specs, depth) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const retries = pick([0, 0, 1, 2]);
  const spec = {
    n: specs.length,
    type: pick(["a", "b", "c", "lenient"]),
    ms: pick([0, 0, 3, 10]),
    acts: Array.from({ length: retries + 1 }, () => pick([..."......", "throw", "hang"])),
    options: { retries, priority: pick(["high", "normal", "low"]), delay: pick([0, 0, 0, 15]) },
    spawns: [],
    children: new Set(),
    parents: new Set(),
    ends: [],
    progress: 0,
  };
  specs.push(spec);
  while (depth < 2 && random() < 0.35) spec.spawns.push(makeSpec(random, specs, depth + 1));
  return spec;
}

function relate(parent, child) {
  parent.children.add(child);
  child.parents.add(parent);
}

async function simulate(seed) {
  using clock = new Clock();
  const random = seeded(seed);
  const upTo = (n) => Math.floor(random() * n);
  const cap = 1 + upTo(5);
  const groups = {
    a: { concurrency: 1 + upTo(3) },
    b: { concurrency: 1 + upTo(3), rate: { max: 1 + upTo(3), per: 20 } },
    c: { concurrency: 1, delay: upTo(8) },
  };
  const groupOf = (spec) => spec.type === "lenient" ? "a" : spec.type;
  const specs = [];
  const byId = new Map();
  const starts = { a: [], b: [], c: [] };
  const problems = [];
  const run = async (n, context) => {
    const spec = specs[n];
    starts[groupOf(spec)].push(Date.now());
    // Only once: a retry that asks again is the subject of its own test.
    const act = spec.acts[context.attempt - 1];
    if (act === ".") {
      for (const child of spec.spawns) {
        const job = context.addChild(child.type, child.n, child.options);
        if (!context.signal.aborted) relate(spec, child);
        child.job = await job;
      }
    }
    context.progress(random());
    if (spec.ms) await wait(spec.ms);
    if (act === "throw") throw new Error(`${n}`);
    if (act === "hang") await wait(TIMEOUT * 2);
  };
  const combine = (children, { input }) => children.reduce((sum, c) => sum + c.value, input);
  const engine = new JobEngine({
    groups,
    concurrency: cap,
    onError: (error) => problems.push(error),
    defaults: {
      run,
      timeout: TIMEOUT,
      backoff: upTo(2) * 7,
      onFinished: (job) => void specs[job.input].ends.push(job),
    },
    types: {
      a: { group: "a", combine },
      b: { group: "b", combine },
      c: { group: "c", combine },
      lenient: { group: "a", combine, childFailure: "ignore" },
    },
  });
  const running = { a: 0, b: 0, c: 0 };
  engine.on("state", ({ id, type, state }) => {
    const seen = byId.get(id) ?? byId.set(id, { progress: 0 }).get(id);
    assert(!FINAL.includes(seen.state), `${id} left ${seen.state}`);
    assert(FINAL.includes(state) || NEXT[seen.state].includes(state), `${seen.state} to ${state}`);
    const group = groupOf({ type });
    running[group] += Number(state === "running") - Number(seen.state === "running");
    assert(running[group] <= groups[group].concurrency, "over the group's concurrency");
    assert(running.a + running.b + running.c <= cap, "over the cap");
    seen.state = state;
  });
  engine.on("progress", ({ id, progress }) => {
    assert(progress > byId.get(id).progress && progress <= 1, "progress fell");
    byId.get(id).progress = progress;
  });

  const roots = [];
  for (let step = 0; step < 40; step++) {
    const some = () => roots[upTo(roots.length)];
    const roll = roots.length === 0 ? 0 : random();
    if (roll < 0.55) {
      const spec = makeSpec(random, specs, 0);
      const held = random() < 0.15;
      if (random() < 0.1) spec.options.deadline = new Date(Date.now() + 1 + upTo(60));
      spec.job = await engine.add(
        spec.type,
        spec.n,
        held ? { ...spec.options, delay: undefined, held } : spec.options,
      );
      roots.push(spec);
    } else if (roll < 0.8) {
      const [parent, child] = [some(), some()];
      await engine.link(parent.job, child.job).then(
        () => relate(parent, child),
        (error) => assert(error instanceof RangeError),
      );
    } else if (roll < 0.85) {
      const spec = some();
      spec.cancelled ||= await spec.job.cancel();
    } else if (roll < 0.9) await engine[random() < 0.5 ? "pause" : "resume"]("abc"[upTo(3)]);
    else await clock.advance(upTo(30));
  }
  for (const group of "abc") await engine.resume(group);
  for (const spec of roots) await spec.job.start();
  let closed = false;
  engine.close().then(() => closed = true);
  await clock.finish();
  assert(closed, "the engine did not close");
  assertEquals(problems, []);

  const added = specs.filter((spec) => spec.job !== undefined);
  assertEquals(added.length, byId.size);
  for (const spec of added) await checkEnd(spec);
  const counts = await engine.counts();
  assertEquals(FINAL.reduce((sum, state) => sum + counts[state], 0), added.length);
  const { max, per } = groups.b.rate;
  assert(starts.b.every((time, i) => i < max || time - starts.b[i - max] >= per), "over the rate");
  assert(starts.c.every((time, i) => i < 1 || time - starts.c[i - 1] >= groups.c.delay), "no rest");
  return added.map((spec) => spec.ends[0].state);
}

async function checkEnd(spec) {
  assertEquals(spec.ends.length, 1, `job ${spec.n} ended ${spec.ends.length} times`);
  const [{ state, value, error }] = spec.ends;
  const { attempts } = await spec.job.status();
  const children = [...spec.children].map((child) => child.ends[0]);
  const good = children.filter((child) => child.state === "completed");
  const succeedsAt = spec.acts.indexOf(".") + 1;
  assert(attempts <= (succeedsAt || spec.acts.length), "too many attempts");
  const exhausted = (act) =>
    succeedsAt === 0 && attempts === spec.acts.length && spec.acts.at(-1) === act;
  if (state === "completed") {
    assertEquals([attempts, value], [succeedsAt, good.reduce((sum, c) => sum + c.value, spec.n)]);
    assert(spec.type === "lenient" || good.length === children.length, "a failure was lost");
  } else if (state === "failed" && error.name === "ChildFailedError") {
    assert(spec.type !== "lenient" && good.length < children.length, "failed for no child");
  } else if (state === "failed") assert(exhausted("throw"), "failed early");
  else if (state === "timedOut") assert(exhausted("hang") || spec.options.deadline, "timed out");
  else {
    const parents = [...spec.parents].map((parent) => parent.ends[0].state);
    assert(spec.cancelled || parents.some((end) => end !== "completed"), "cancelled for nothing");
  }
}

test("In random graphs under random limits, every job ends once and as the model says", async () => {
  const reached = new Set();
  for (let seed = 1; seed <= 150; seed++) {
    try {
      for (const state of await simulate(seed)) reached.add(state);
    } catch (cause) {
      throw new Error(`Seed ${seed}`, { cause });
    }
  }
  assertEquals(reached, new Set(FINAL));
});
