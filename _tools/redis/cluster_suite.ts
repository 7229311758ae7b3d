// A real cluster of two nodes on loopback, whose slot is moved under running jobs.

import { assertEquals, assertRejects } from "@std/assert";
import { Cluster } from "ioredis";
import { test } from "../testing.ts";
import { results, until } from "../../jobs/testdata/contract_helpers.ts";
import { wait } from "../../jobs/testdata/engine/helpers.ts";
import { exercise, exercised, ownRedis, plainClient, site } from "./helpers.ts";
import { freePort } from "./server.mjs";

const prefix = "{jobs}";

/** The first node has every slot but one. */
async function startCluster(stack) {
  const nodes = [];
  for (let i = 0; i < 2; i++) {
    const bus = await freePort();
    const settings = ["--cluster-enabled", "yes", "--cluster-port", `${bus}`];
    const redis = stack.use(await ownRedis(settings));
    const admin = stack.use(plainClient(redis));
    nodes.push({
      port: redis.port,
      bus,
      admin,
      id: await admin.cluster("MYID"),
    });
  }
  const [a, b] = nodes;
  await a.admin.cluster("ADDSLOTSRANGE", 1, 16383);
  await b.admin.cluster("ADDSLOTS", 0);
  await a.admin.cluster("MEET", "127.0.0.1", b.port, b.bus);
  for (const { admin } of nodes) {
    await until(async () => /state:ok/.test(await admin.cluster("INFO")));
  }
  return nodes;
}

test("A prefix without braces is refused by name, also behind a cluster's URL", async () => {
  await using stack = new AsyncDisposableStack();
  const [{ port }] = await startCluster(stack);
  const here = stack.use(site(`redis://127.0.0.1:${port}`, { prefix: "jobs", work: false }));
  const engine = here.open({ types: exercised });
  await assertRejects(
    () => engine.add("leaf", 1),
    TypeError,
    'Cannot add job: on a cluster, prefix must have a part in braces, as "{mail}" has, received "jobs"',
  );
  await engine.close();
});

test(
  "While a cluster moves the slot, nothing is lost or written amiss, and then work goes on",
  async () => {
    await using stack = new AsyncDisposableStack();
    const [from, to] = await startCluster(stack);

    // With the manual's rights, and no more.
    const manual = await Deno.readTextFile(
      new URL("../../docs/redis.md", import.meta.url),
    );
    const rule = /^ACL SETUSER (.*)$/m.exec(manual)[1].replace("bobbin", prefix)
      .split(" ");
    const more = /On a cluster, add\s+`([^`]*)`/.exec(manual)[1].split(/\s+/);
    for (const { admin } of [from, to]) {
      await admin.acl("SETUSER", ...rule, ...more);
    }
    const cluster = new Cluster([{ host: "127.0.0.1", port: from.port }], {
      redisOptions: { username: "jobs", password: "PASSWORD" },
    });
    stack.defer(() => cluster.disconnect());

    const here = stack.use(site(cluster, { prefix, connectTimeout: 60_000 }));
    const options = {
      groups: { narrow: { concurrency: 4 } },
      types: {
        ...exercised,
        slow: { group: "narrow", run: (n) => wait(10).then(() => n) },
      },
    };
    const [engine, hasty] = [
      here.open(options),
      here.open(options, { work: false, connectTimeout: 1500 }),
    ];
    await exercise(engine);
    const held = await engine.add("leaf", "held", { held: true });
    const jobs = await engine.addMany("slow", Array(200).keys());
    const values = results([held, ...jobs]);
    await jobs[20].result();

    const slot = await from.admin.cluster("KEYSLOT", prefix);
    const keysOf = ({ admin }, most) => admin.cluster("GETKEYSINSLOT", slot, most);
    const move = (keys) => from.admin.migrate("127.0.0.1", to.port, "", 0, 5000, "KEYS", ...keys);
    await to.admin.cluster("SETSLOT", slot, "IMPORTING", from.id);
    await from.admin.cluster("SETSLOT", slot, "MIGRATING", to.id);
    const added = engine.add("tree", [1, 2]);
    await assertRejects(
      () => hasty.add("leaf", "refused"),
      Error,
      "is moving the prefix's slot",
    );
    await hasty.close();
    assertEquals(await keysOf(to, 10), []);
    await move(await keysOf(from, 100));
    const [{ state }, counts] = await Promise.all([
      held.status(),
      engine.counts(),
    ]);
    const total = Object.values(counts).reduce((a, b) => a + b);
    assertEquals([state, counts.held, total], ["held", 1, 7 + 1 + 200]);
    for (let keys; (keys = await keysOf(from, 1000)).length > 0;) {
      await move(keys);
    }
    for (const { admin } of [to, from]) {
      await admin.cluster("SETSLOT", slot, "NODE", to.id);
    }

    assertEquals(await (await added).result(), [1, 2]);
    await held.start();
    assertEquals(await values, ["held", ...jobs.keys()]);
    await exercise(engine);
    const all = await Array.fromAsync(engine.list());
    assertEquals(all.filter(({ attempts }) => attempts > 1), []);
    assertEquals(await keysOf(from, 10), []);
    assertEquals(
      (await Array.fromAsync(engine.list({ type: "slow", state: "completed" })))
        .length,
      200,
    );
    await engine.close();
  },
  { timeout: 120_000 },
);
