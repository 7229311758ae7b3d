// The released package leaves jobs in Redis in every state, and is killed. Today's finishes them.
// The release is installed beside today's package, as "released". With a URL this is its process.
import assert from "node:assert/strict";
import { once } from "node:events";
import process from "node:process";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import * as bullmq from "bullmq";
import { launch, startRedis } from "./server.mjs";

const VALUE = {
  date: new Date(5),
  big: 2n ** 70n,
  map: new Map([[1, new Set(["a"])]]),
  bytes: new Uint8Array([1, 2]),
  absent: undefined,
};
const DELAY = 2000;
const LATER = "later: $1.%";

let isHalfway = false;
let turns = 0;

/** The same program on either package. Each result says which package made it. */
async function open(name, connection) {
  const { JobEngine } = await import(name);
  const { bullmqBackend } = await import(`${name}/jobs/bullmq`);
  const isOld = name === "released";
  const by = isOld ? "old" : "new";
  const echo = (input) => ({ by, input });
  const addHalves = async ({ addChild }, input) => {
    await (await addChild("early", input)).result();
    await addChild("late", input);
  };
  const combine = (children) => children.map(({ value }) => value.by);
  return new JobEngine({
    backend: bullmqBackend({ bullmq, connection, lockDuration: 1000 }),
    // The release pauses this group, so its jobs stay stored. Its name needs escaping.
    groups: { [LATER]: { concurrency: 1 } },
    types: {
      early: { run: echo },
      late: {
        group: LATER,
        run: (input) => ({ ...echo(input), at: Date.now(), turn: turns++ }),
      },
      broken: { run: () => Promise.reject(new RangeError(by)) },
      retried: {
        retries: 1,
        backoff: DELAY,
        run: (_, { attempt }) => attempt === 1 ? Promise.reject(new Error(by)) : echo(attempt),
      },
      // Its handler has returned, and it waits for its second child.
      waiting: { run: (input, context) => addHalves(context, input), combine },
      // The same with no `combine`, so its result is what the release's handler returned.
      returned: {
        run: (input, context) => addHalves(context, input).then(() => echo(input)),
      },
      // Its process dies in the handler. The next run must find both children again.
      interrupted: {
        async run(input, context) {
          await addHalves(context, input);
          isHalfway = true;
          if (isOld) await new Promise(() => {});
        },
        combine,
      },
    },
  });
}

async function until(condition) {
  while (!await condition()) await sleep(10);
}

async function writeJobs(url) {
  const engine = await open("released", url);
  await engine.pause(LATER);
  const add = (type, options) => engine.add(type, VALUE, options);
  const jobs = {
    completed: await add("early"),
    failed: await add("broken"),
    low: await add("late", { priority: "low" }),
    high: await add("late", { priority: "high" }),
    keyed: await add("late", { key: "only one" }),
    held: await add("late", { held: true }),
    waiting: await add("waiting"),
    returned: await add("returned"),
    interrupted: await add("interrupted"),
  };
  const reaches = (name, state) => until(async () => (await jobs[name].status()).state === state);
  await reaches("completed", "completed");
  await reaches("failed", "failed");
  await reaches("waiting", "waiting");
  await reaches("returned", "waiting");
  await until(() => isHalfway);

  const due = Date.now() + DELAY;
  jobs.delayed = await add("late", { delay: DELAY });
  jobs.expiring = await add("late", { held: true, deadline: new Date(due) });
  jobs.retried = await add("retried");
  await reaches("retried", "delayed");
  const ids = Object.fromEntries(
    Object.entries(jobs).map(([name, { id }]) => [name, id]),
  );
  console.log(JSON.stringify({ ids, due }));
}

async function finishJobs({ url }) {
  const writer = launch(
    process.execPath,
    [fileURLToPath(import.meta.url), url],
    {
      stdio: ["ignore", "pipe", 2],
    },
  );
  const [line] = await Promise.race([
    once(createInterface(writer.child.stdout), "line"),
    writer.exited.then((code) => [`the release's process exited with ${code}`]),
  ]);
  await writer.kill();
  assert.match(line, /^\{/);
  const { ids, due } = JSON.parse(line);

  const engine = await open("@bobbin/kit", url);
  const result = async (name) => (await engine.get(ids[name])).result();
  assert.equal(
    (await engine.add("late", 0, { key: "only one" })).id,
    ids.keyed,
  );
  const listed = new Map();
  for await (const job of engine.list()) listed.set(job.id, job);
  for (const [name, id] of Object.entries(ids)) {
    assert.deepEqual({ name, input: listed.get(id)?.input }, { name, input: VALUE });
  }
  const states = ["completed", "failed", "high", "held", "waiting"].map((name) => {
    return listed.get(ids[name]).state;
  });
  assert.deepEqual(states, ["completed", "failed", "queued", "held", "waiting"]);
  assert.equal((await engine.inspect(ids.waiting)).children.length, 2);
  await engine.resume(LATER);

  assert.deepEqual(await result("completed"), { by: "old", input: VALUE });
  await assert.rejects(result("failed"), new RangeError("old"));
  await (await engine.get(ids.held)).start();
  for (const name of ["low", "high", "keyed", "held", "delayed"]) {
    const { by, input } = await result(name);
    assert.deepEqual({ name, by, input }, { name, by: "new", input: VALUE });
  }
  assert.ok(
    (await result("high")).turn < (await result("low")).turn,
    "a priority was lost",
  );
  assert.ok((await result("delayed")).at >= due, "a delayed job ran early");
  await assert.rejects(result("expiring"), { name: "TimeoutError" });
  assert.deepEqual(await result("retried"), { by: "new", input: 2 });
  assert.deepEqual(await result("waiting"), ["old", "new"]);
  assert.deepEqual(await result("returned"), { by: "old", input: VALUE });
  assert.deepEqual(await result("interrupted"), ["old", "new"]);

  // Ten of the jobs above and two children of each parent: nothing was lost or added twice.
  await engine.idle();
  const counts = Object.entries(await engine.counts()).filter(([, count]) => count > 0);
  assert.deepEqual(Object.fromEntries(counts), {
    completed: 16,
    failed: 1,
    timedOut: 1,
  });
  await engine.close();
  console.log(`ok: ${Object.keys(ids).length} jobs that the release stored`);
}

if (process.argv[2] === undefined) {
  const redis = await startRedis();
  await finishJobs(redis).finally(redis.stop);
} else {
  await writeJobs(process.argv[2]);
}
