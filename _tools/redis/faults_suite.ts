// Real processes and a real Redis, killed and cut off.

import { assert, assertEquals, assertRejects } from "@std/assert";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { IMPORT_MAP_FLAGS, test } from "../testing.ts";
import { echo, reaches, results, until } from "../../jobs/testdata/contract_helpers.ts";
import { wait } from "../../jobs/testdata/engine/helpers.ts";
import { groups } from "./groups.ts";
import { ownRedis, plainQueue, sharedRedis, site, startRelay } from "./helpers.ts";
import { freePort, launch } from "./server.mjs";

const newSite = sharedRedis();
const lockDuration = 1000;

/** An engine that only adds, and knows node.ts's types by their groups alone. */
function producer(site) {
  const types = {
    square: {},
    leaf: {},
    hang: {},
    watchful: {},
    tree: { group: "single" },
    ask: { group: "people" },
  };
  for (const name of ["single", "narrow", "rated"]) {
    types[name] = { group: name };
  }
  return site.open({ groups, types });
}

async function startNode({ connection, settings }, ...args) {
  const script = fileURLToPath(import.meta.resolve("./node.ts"));
  const config = fileURLToPath(import.meta.resolve("../../deno.json"));
  const flags = [
    "run",
    "-A",
    "--quiet",
    "--config",
    config,
    ...IMPORT_MAP_FLAGS,
  ];
  const { child, exited, kill } = launch(
    Deno.execPath(),
    [...flags, script, JSON.stringify({ connection, ...settings }), ...args],
    { stdio: ["pipe", "pipe", 2] },
  );
  const lines = [];
  createInterface(child.stdout).on(
    "line",
    (line) => lines.push(JSON.parse(line)),
  );
  const said = (what) => lines.filter(([word]) => word === what).map((line) => line.slice(1));
  const says = async (
    what,
    count = 1,
  ) => (await until(() => said(what).length >= count), said(what));
  await until(() => lines.length > 0);
  return {
    said,
    says,
    kill,
    close: () => (child.stdin.end(), exited),
    [Symbol.asyncDispose]: kill,
  };
}

test(
  "Of 10,000 jobs none is lost and each ends once, through a kill, a cut and a restart",
  async () => {
    const COUNT = 10_000;
    await using redis = await ownRedis([
      "--appendonly",
      "yes",
      "--appendfsync",
      "always",
    ]);
    await using relay = await startRelay(redis.port);
    await using direct = site(redis.url, {
      lockDuration,
      connectTimeout: 60_000,
    });
    const relayed = { ...direct, connection: relay.url };
    const engine = producer(direct);
    await engine.pause();
    const jobs = await engine.addMany("square", Array(COUNT).keys());
    const values = results(jobs);
    const completed = (count) => until(async () => (await engine.counts()).completed >= count);
    await using first = await startNode(direct, "work");
    await using second = await startNode(relayed, "work");
    await engine.resume();

    await first.says("ended", 500);
    await first.kill();
    await completed(3000);
    relay.cut();
    await wait(2 * lockDuration);
    const during = await engine.counts();
    assert(
      during.completed < COUNT && during.running > 0,
      "The cut came too late",
    );
    relay.isCut = false;
    await completed(during.completed + 1000);
    await redis.kill();
    await wait(200);
    await redis.start();

    assertEquals(await values, jobs.map((_, n) => n * n));
    await engine.idle();
    const { completed: all, ...others } = await engine.counts();
    assertEquals([all, Object.values(others).filter(Boolean)], [COUNT, []]);
    assertEquals(await second.close(), 0);
    const ended = [...first.said("ended"), ...second.said("ended")].flat();
    assertEquals(new Set(ended).size, ended.length);
    // A hook is lost only with the process that was about to call it.
    assert(ended.length >= COUNT - 20, `${ended.length} hooks`);
    const attempts = await Promise.all(
      jobs.map(async (job) => (await job.status()).attempts),
    );
    assert(attempts.some((count) => count > 1), "No job was interrupted");
  },
  { timeout: 120_000 },
);

test("A job whose add() resolved outlives its producer", async () => {
  await using site = newSite();
  await using adder = await startNode(site, "add", "5000");
  await adder.says("added", 200);
  await adder.kill();
  await using _worker = await startNode(site, "work");
  const engine = producer(site);
  const added = adder.said("added");
  const jobs = await Promise.all(added.map(([id]) => engine.get(id)));
  assertEquals(await results(jobs), added.map(([, n]) => n * n));
});

for (const awaits of [false, true]) {
  const when = awaits ? "with its place lent" : "in its handler";
  test(`A parent killed ${when} runs again, and adds no child twice`, async () => {
    await using site = newSite({ lockDuration });
    const engine = producer(site);
    await using first = await startNode(site, "work");
    const tree = await engine.add("tree", awaits);
    const [[asked]] = await first.says("asks");
    await first.says("ended", 3);
    await reaches(tree, awaits ? "waiting" : "running");
    await first.kill();
    await using second = await startNode(site, "work");
    await until(async () => (await tree.status()).attempts === 2);
    await engine.complete(asked, "yes");
    assertEquals(await tree.result(), [1, 1, 2, "yes"]);
    assertEquals([second.said("leaf"), (await engine.counts()).completed], [
      [],
      5,
    ]);

    // The dead process's loan does not widen the group.
    await using third = await startNode(site, "work");
    await results(await engine.addMany("single", Array(10)));
    await Promise.all([second.close(), third.close()]);
    assertEquals(
      overlap([second, third].flatMap((node) => node.said("single"))),
      1,
    );
  });
}

test("An end that a killed process had decided is carried out by the next", async () => {
  await using site = newSite({ lockDuration });
  const engine = producer(site);
  const parent = await engine.add("watchful", 0, { held: true });
  const child = await engine.add("leaf", 7, { parents: [parent] });
  await using first = await startNode(site, "work", "stuck");
  await first.says("decided");
  await first.kill();
  assertEquals(await child.cancel(), false);
  await using second = await startNode(site, "work");
  await parent.start();
  assertEquals([await results([child, parent]), second.said("leaf")], [[
    7,
    undefined,
  ], []]);
});

test("In a group that nobody runs, too, an end that a killed process decided is carried out", async () => {
  await using site = newSite({ lockDuration });
  const engine = producer(site);
  const parent = await engine.add("watchful", 0, { held: true });
  await using first = await startNode(site, "work", "stuck");
  await first.says("ready");
  const child = await engine.add("ask", 0, { parents: [parent], held: true });
  await using timers = plainQueue(site, "$timers");
  // Only the stuck process acts on timers, since the producer has set none.
  await timers.add("deadline", { bobbin: 1, job: child.id, after: 5 });
  await first.says("decided");
  await first.kill();
  await assertRejects(
    () => child.result(),
    DOMException,
    "timed out after 5 ms",
  );
  await assertRejects(() => parent.result(), Error, "timed out");
});

function overlap(spans) {
  return Math.max(
    ...spans.map(([at]) => spans.filter(([a, b]) => a <= at && at < b).length),
  );
}

test("Limits hold over all processes together, and a cancel reaches another process", async () => {
  await using site = newSite();
  const engine = producer(site);
  await using a = await startNode(site, "work");
  await using b = await startNode(site, "work");
  const hangs = await engine.addMany("hang", Array(30));
  await until(() => a.said("hangs").length + b.said("hangs").length === 30);
  await Promise.all(hangs.map((job) => job.cancel(new Error("enough"))));
  for (const node of [a, b]) {
    const stopped = await node.says("stopped", node.said("hangs").length);
    assertEquals(
      new Set(stopped.map(([, reason]) => reason)),
      new Set(["enough"]),
    );
  }

  await results([
    ...await engine.addMany("narrow", Array(60)),
    ...await engine.addMany("rated", Array(20)),
  ]);
  assertEquals(await Promise.all([a.close(), b.close()]), [0, 0]);
  assertEquals(overlap([...a.said("narrow"), ...b.said("narrow")]), 3);
  const starts = [...a.said("rated"), ...b.said("rated")].map(([start]) => start).sort();
  assert(
    starts.every((time, i) => i < 4 || time - starts[i - 4] >= 190),
    `${starts}`,
  );
});

test("With Redis down, a clear error comes soon, and work begins once it is up", async () => {
  const port = await freePort();
  await using down = site(`redis://:hunter2@127.0.0.1:${port}`, {
    connectTimeout: 300,
  });
  const engine = down.open({ types: { echo } });
  const error = await assertRejects(
    () => engine.add("echo", 1),
    Error,
    `127.0.0.1:${port}`,
  );
  assert(/^Cannot add job: .*ECONNREFUSED/.test(error.message), error.message);
  await until(() => down.errors.length > 0);
  assert(!Deno.inspect([error, down.errors], { depth: 9 }).includes("hunter2"));
  await down.open({ types: { echo } }).close();

  await using _redis = await ownRedis(["--requirepass", "hunter2"], port);
  await until(() => engine.counts().catch(() => false));
  assertEquals(await (await engine.add("echo", 2)).result(), 2);
  await engine.close();
  assertEquals((await engine.counts()).completed, 1);
  assert(
    down.errors.splice(0).every(({ message }) => message.startsWith("Cannot run jobs")),
  );

  await using wrong = site(`redis://:swordfish@127.0.0.1:${port}`, {
    connectTimeout: 1000,
  });
  const refused = await assertRejects(
    () => wrong.open({ types: { a: {} } }).counts(),
    Error,
    "WRONGPASS",
  );
  assert(!Deno.inspect(refused, { depth: 9 }).includes("swordfish"));
});

test("A process closes and exits though Redis has gone", async () => {
  await using redis = await ownRedis();
  await using gone = site(redis.url, { connectTimeout: 1000 });
  const engine = producer(gone);
  await using node = await startNode(gone, "work");
  const jobs = await engine.addMany("single", Array(500));
  const last = assertRejects(() => jobs.at(-1).result(), Error, "stays stored");
  await node.says("ended");
  await redis.kill();
  assertEquals(await Promise.all([node.close(), engine.close()]), [
    0,
    undefined,
  ]);
  await last;
  assert(
    gone.errors.splice(0).every(({ message }) => message.includes("did not answer")),
  );
});
