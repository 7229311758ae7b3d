// A Redis that is up and misbehaves. The engine tells of it, and heals with no restart.

import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { test } from "../testing.ts";
import { echo, hanging, reaches, results, until } from "../../jobs/testdata/contract_helpers.ts";
import { wait } from "../../jobs/testdata/engine/helpers.ts";
import { exercise, exercised, ownRedis, plainClient, site, startRelay } from "./helpers.ts";

/** A Redis of the test's own, a client that administers it, and a site on it. */
async function setUp(settings = {}) {
  const stack = new AsyncDisposableStack();
  const redis = stack.use(await ownRedis());
  const admin = stack.use(plainClient(redis));
  const here = stack.use(site(redis.url, settings));
  return {
    ...here,
    redis,
    admin,
    [Symbol.asyncDispose]: () => stack.disposeAsync(),
  };
}

/** Waits for `onError` to hear of a trouble, and takes out all that it has heard. */
async function takeErrors({ errors }, pattern) {
  await until(() => errors.length > 0);
  for (const { message } of errors) assertMatch(message, pattern);
  return errors.splice(0);
}

test("Every kind of add goes through, once and in order, while Redis forgets its scripts", async () => {
  await using here = await setUp();
  const engine = here.open({ types: exercised });
  await exercise(engine);
  await here.admin.script("FLUSH");
  await exercise(engine);

  const inputs = [...Array(1200).keys()];
  let isDone = false;
  const value = engine.add("tree", inputs).then((job) => job.result()).finally(
    () => isDone = true,
  );
  for (let i = 0; i < 20 && !isDone; i++) {
    await here.admin.script("FLUSH").then(() => wait(10));
  }
  assertEquals(await value, inputs);
  assertEquals((await engine.counts()).completed, 2 * 6 + 1201);
});

test("A worker that starts while Redis is full says so once, and works when there is room", async () => {
  await using here = await setUp({ lockDuration: 1000 });
  const producer = here.open({ types: exercised }, { work: false });
  const job = await producer.add("leaf", 1);
  await here.admin.config("SET", "maxmemory", "1");
  const worker = here.open({ types: exercised });
  const refused = [
    () => producer.add("leaf", 2),
    () =>
      producer.addMany("leaf", [2, 2], {
        deadline: new Date(Date.now() + 1e6),
      }),
    () => producer.add("leaf", 2, { parents: [job], key: "k" }),
  ];
  for (const add of refused) {
    const { message } = await assertRejects(
      add,
      Error,
      "Cannot add job: Redis at 127.0.0.1",
    );
    assertMatch(message, /refused the request \(OOM [^;]*$/);
  }
  await wait(1200);
  assertEquals((await takeErrors(here, /^Cannot run jobs: .*OOM/)).length, 1);
  await here.admin.config("SET", "maxmemory", "0");
  assertEquals(await job.result(), 1);
  assertEquals((await worker.counts()).completed, 1);
  await exercise(worker);
});

test("A full Redis costs a running job neither its lock nor its outcome", async () => {
  await using here = await setUp({ lockDuration: 2000 });
  const [full, room] = [Promise.withResolvers(), Promise.withResolvers()];
  const engine = here.open({
    types: {
      echo,
      hang: hanging().type,
      good: { run: () => full.promise.then(() => "good") },
      bad: {
        run: () => full.promise.then(() => Promise.reject(new RangeError("bad"))),
      },
      long: { run: () => room.promise },
      parent: {
        run: (_, { addChild }) => full.promise.then(() => addChild("echo", 7)).then(() => {}),
        combine: ([child]) => child.value,
      },
    },
  });
  const jobs = await Promise.all(
    ["good", "bad", "hang", "long", "parent"].map((t) => engine.add(t)),
  );
  const [good, bad, hang, long, parent] = jobs;
  for (const job of jobs) await reaches(job, "running");
  await here.admin.config("SET", "maxmemory", "1");
  full.resolve();
  assertEquals([await good.result(), await hang.cancel()], ["good", true]);
  await assertRejects(() => bad.result(), RangeError, "bad");
  await wait(2500);
  await here.admin.config("SET", "maxmemory", "0");
  room.resolve("long");
  assertEquals(await results([long, parent]), ["long", 7]);
  for (const job of jobs) assertEquals((await job.status()).attempts, 1);
  await engine.close();
  await takeErrors(here, /OOM/);
});

test("A Redis that is full of old results frees them, and work goes on", async () => {
  await using here = await setUp({ keepFor: 1000, lockDuration: 1000 });
  const engine = here.open({ types: { page: { run: (n) => "x".repeat(n) } } });
  const used = async () => Number(/used_memory:(\d+)/.exec(await here.admin.info("memory"))[1]);
  const before = await used();
  await engine.addMany("page", Array(20).fill(1e6));
  await engine.idle();
  await here.admin.config("SET", "maxmemory", before + 8e6);
  await until(async () => await used() < before + 6e6);
  assertEquals(await (await engine.add("page", 1)).result(), "x");
  await engine.close();
  for (const { message } of here.errors.splice(0)) assertMatch(message, /OOM/);
});

for (const kind of ["a URL", "the program's client"]) {
  test(`After a failover behind one address, an engine with ${kind} finds the primary`, async () => {
    await using first = await ownRedis(["--repl-diskless-sync-delay", "0"]);
    await using second = await ownRedis([
      "--replicaof",
      "127.0.0.1",
      `${first.port}`,
    ]);
    await using oldAdmin = plainClient(first);
    await using newAdmin = plainClient(second);
    await using relay = await startRelay(first.port);
    await using client = plainClient(relay);
    await using here = site(kind === "a URL" ? relay.url : client, {
      connectTimeout: 30_000,
    });
    const engine = here.open({ types: exercised });
    const watcher = here.open({ types: exercised }, {
      work: false,
      connection: relay.url,
    });
    await exercise(engine);
    const held = await engine.add("leaf", 9, { held: true });
    const watched = (await watcher.get(held.id)).result();
    await until(() => newAdmin.exists(`bobbin:${held.id}`).catch(() => false));

    await newAdmin.replicaof("NO", "ONE");
    relay.port = second.port;
    // The old primary follows a server that never answers, so it learns nothing more.
    await using nowhere = await startRelay(second.port);
    nowhere.cut();
    await oldAdmin.replicaof("127.0.0.1", new URL(nowhere.url).port);
    await exercise(engine);
    await held.start();
    assertEquals(await watched, 9);
    await Promise.all([engine.close(), watcher.close()]);
  });
}

test("On a replica, add() rejects with the cause, and a worker begins once it is a primary", async () => {
  await using here = await setUp();
  await using nowhere = await startRelay(here.redis.port);
  nowhere.cut();
  await here.admin.replicaof("127.0.0.1", new URL(nowhere.url).port);
  const worker = here.open({ types: exercised }, { connectTimeout: 300 });
  await until(() => here.errors.length > 0);
  await until(() => worker.add("leaf", 1).catch(({ message }) => /is a replica/.test(message)));
  await here.admin.replicaof("NO", "ONE");
  await exercise(here.open({ types: exercised }, { work: false }));
  await worker.close();
  await takeErrors(here, /^Cannot run jobs: Redis at 127/);
});

test("With commandTimeout, an engine that has been idle still wakes for jobs and deadlines", async () => {
  await using here = await setUp();
  const connection = {
    url: here.connection,
    commandTimeout: 2000,
    socketTimeout: 2000,
  };
  const worker = here.open({ types: exercised }, { connection });
  const blocked = async () => {
    const clients = (await here.admin.client("LIST")).matchAll(
      /^id=(\d+) .* flags=b .* qbuf=(\d+)/gm,
    );
    return [...clients].map(([, id, unread]) => ({ id, unread })).sort((a, b) => a.id - b.id);
  };
  // One each for jobs, timers and messages. If the client gave up on their commands, it would
  // either reconnect or pile further commands behind them.
  let before;
  await until(async () => (before = await blocked()).length === 3);
  await wait(3200);
  let after;
  await until(async () => (after = await blocked()).length === 3);
  assertEquals(after, before);
  await exercise(worker);
});

test("A call whose commandTimeout runs out says that it may yet take effect", async () => {
  await using here = await setUp();
  const connection = { url: here.connection, commandTimeout: 300 };
  const hasty = here.open({ types: exercised }, { connection, work: false });
  await until(() => hasty.counts().catch(() => false));
  await here.admin.client("PAUSE", 60_000, "WRITE");
  await assertRejects(() => hasty.add("leaf", 1), Error, "may yet take effect");
  await here.admin.client("UNPAUSE");
  await hasty.close();
  const engine = here.open({ types: exercised });
  await until(async () => (await engine.counts()).completed === 1);
});

test("The manual's ACL is enough, and an engine that lacks a right works once it has it", async () => {
  await using here = await setUp({ lockDuration: 1000, keepFor: 1000 });
  const manual = await Deno.readTextFile(
    new URL("../../docs/redis.md", import.meta.url),
  );
  const rule = /^ACL SETUSER (.*)$/m.exec(manual)[1].split(" ");
  await here.admin.acl("SETUSER", ...rule, "-info");
  const url = here.connection.replace("//", "//jobs:PASSWORD@");
  const engine = here.open({
    groups: { default: { concurrency: 2, rate: { max: 100, per: 10 } } },
    types: exercised,
    schedules: { often: { type: "leaf", input: 0, when: 50 } },
  }, { connection: { url, enableReadyCheck: false } });
  await assertRejects(() => engine.add("leaf", 1), Error, "NOPERM");
  await takeErrors(here, /cannot be used \(NOPERM .*info/);

  await here.admin.acl("SETUSER", "jobs", "+info", "-bzpopmin");
  await until(() => here.errors.some(({ message }) => /NOPERM .*bzpopmin/.test(message)));
  await here.admin.acl("SETUSER", "jobs", "+bzpopmin");
  await here.admin.acl("LOG", "RESET");
  await exercise(engine);
  await engine.setConcurrency("default", 3);
  const [{ id }] = await Array.fromAsync(engine.list({ type: "tree" }));
  assertEquals((await engine.inspect(id)).value, [3, 1, 2]);
  await wait(600);
  await engine.close();
  assertEquals(await here.admin.acl("LOG"), []);
  await takeErrors(here, /NOPERM/);
});

test("A worker that gets no further connection says so, and still runs jobs", async () => {
  await using here = await setUp({ connectTimeout: 500 });
  await here.admin.config("SET", "maxclients", 2);
  const engine = here.open({ types: exercised });
  await takeErrors(here, /refuses a further connection|did not answer/);
  assertEquals(await (await engine.add("leaf", 1)).result(), 1);
  await here.admin.config("SET", "maxclients", 100);
  await exercise(engine);
  await engine.close();
  assert(
    here.errors.splice(0).every(({ message }) => message.startsWith("Cannot run jobs")),
  );
});
