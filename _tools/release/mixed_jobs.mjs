// While one version replaces the other, each goes on with the parents that the other has begun.
// The release is installed beside today's package, as "released".
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import * as bullmq from "bullmq";
import { startRedis } from "./server.mjs";

/** The same program on either package. `runs` gets the input of each child that is run. */
async function open(name, settings, runs) {
  const { JobEngine } = await import(name);
  const { bullmqBackend } = await import(`${name}/jobs/bullmq`);
  const combine = (
    children,
    { failed },
  ) => [children.map(({ value }) => value), failed.length];
  return new JobEngine({
    backend: bullmqBackend({ bullmq, ...settings }),
    onError: (error) => assert.fail(error),
    groups: { people: { concurrency: 0 } },
    types: {
      leaf: { run: (input) => (runs.push(input), input) },
      ask: { group: "people" },
      // Closing stops this handler while it waits, so the next engine runs it again.
      stopped: {
        async run(_, { addChild }) {
          for (const [input, key] of [["a"], ["a", "k"], ["b", "k2"], ["a"]]) {
            await (await addChild("leaf", input, { key })).result();
          }
          await (await addChild("ask", "stopped")).result();
        },
        combine,
      },
      // Its second attempt lets go of a child, which must not be taken for one that was removed.
      fickle: {
        retries: 1,
        childFailure: "ignore",
        async run(_, { addChild, attempt }) {
          await addChild("ask", attempt === 1 ? "unwanted" : "fickle");
          if (attempt === 1) throw new Error("again");
        },
        combine,
      },
      plain: {
        run: (input, { addChild }) => addChild("ask", input).then(() => {}),
      },
    },
  });
}

async function handOver(connection, from, to) {
  const [settings, runs] = [{ connection, prefix: from }, []];
  const first = await open(from, settings, runs);
  const ids = {};
  for (const type of ["stopped", "fickle", "plain"]) {
    ids[type] = (await first.add(type, type)).id;
  }
  for (;; await sleep(10)) {
    const { waiting, queued, completed, cancelled } = await first.counts();
    if (waiting === 3 && queued === 3 && completed === 4 && cancelled === 1) {
      break;
    }
  }
  const deadline = new Date(Date.now() + 1000);
  ids.expiring = (await first.add("leaf", "late", { held: true, deadline })).id;
  await first.close();

  const second = await open(to, settings, runs);
  const result = async (name) => (await second.get(ids[name])).result();
  const people = new bullmq.Queue("people", {
    connection: { url: connection },
    prefix: from,
  });
  const isToday = to !== "released";
  if (isToday) {
    const listed = [];
    for await (const { input } of second.list({ group: "people" })) {
      listed.push(input);
    }
    assert.deepEqual(listed.sort(), ["fickle", "plain", "stopped", "unwanted"]);
    assert.equal((await second.inspect(ids.fickle)).children.length, 1);
  }
  if (!isToday) {
    // The release must take no harm from the messages that today's processes send each other.
    await second.counts();
    const today = await open(from, { ...settings, work: false }, runs);
    await today.setConcurrency("default", 50);
    await today.close();
  }
  for (const job of await people.getPrioritized()) {
    if (isToday && job.data.input === "plain") await job.remove();
    else await second.complete(`people:${job.id}`, "yes");
  }
  assert.deepEqual(await result("stopped"), [["a", "a", "b", "a", "yes"], 0]);
  assert.deepEqual(runs, ["a", "a", "b", "a"]);
  assert.deepEqual(await result("fickle"), [["yes"], 0]);
  if (isToday) {
    await assert.rejects(result("plain"), { name: "ChildFailedError" });
  } else await result("plain");
  await assert.rejects(result("expiring"), { name: "TimeoutError" });
  await Promise.all([second.close(), people.close()]);
  console.log(`ok: ${to} goes on with the jobs of ${from}`);
}

const redis = await startRedis();
try {
  await handOver(redis.url, "released", "@bobbin/kit");
  await handOver(redis.url, "@bobbin/kit", "released");
} finally {
  await redis.stop();
}
