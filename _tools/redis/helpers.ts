import { assertEquals } from "@std/assert";
import * as bullmq from "bullmq";
import { Redis } from "ioredis";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { bullmqBackend } from "../../jobs/bullmq.ts";
import { JobEngine } from "../../jobs/job_engine.ts";
import { startRedis } from "./server.mjs";

/** One Redis for the tests of a file. Each `site()` on it has a prefix of its own. */
export function sharedRedis() {
  let redis;
  let sites = 0;
  Deno.test.beforeAll(async () => void (redis = await startRedis()));
  Deno.test.afterAll(() => redis.stop());
  return (settings = {}) => site(redis.url, { prefix: `site:${++sites}`, ...settings });
}

/** Makes engines that share their jobs, and closes them all when it is disposed of. */
export function site(connection, settings = {}) {
  const engines = [];
  const errors = [];
  return {
    connection,
    settings,
    /** What went to `onError`. A test takes out what it expects; the rest fail it. */
    errors,
    open(options, own = {}) {
      const backend = bullmqBackend({
        bullmq,
        connection,
        ...settings,
        ...own,
      });
      engines.push(
        new JobEngine({
          onError: (error) => errors.push(error),
          ...options,
          backend,
        }),
      );
      return engines.at(-1);
    },
    async [Symbol.asyncDispose]() {
      await Promise.all(engines.map((engine) => engine.abort()));
      if (errors.length > 0) throw errors[0];
    },
  };
}

/** A Redis for one test. */
export async function ownRedis(settings, port) {
  const redis = await startRedis(settings, port);
  return Object.assign(redis, { [Symbol.asyncDispose]: redis.stop });
}

/** A group's queue, as a dashboard opens it. */
export function plainQueue(
  { connection, settings: { prefix = "bobbin" } },
  name = "default",
) {
  const queue = new bullmq.Queue(name, {
    connection: { url: connection },
    prefix,
  });
  return Object.assign(queue, { [Symbol.asyncDispose]: () => queue.close() });
}

export function plainClient({ connection, url = connection }) {
  const client = new Redis(url, { maxRetriesPerRequest: null });
  return Object.assign(client, {
    [Symbol.asyncDispose]: () => client.disconnect(),
  });
}

/** What BullMQ calls a job. */
export const localId = (job) => job.id.split(":")[1];

/**
 * Stands between clients and `port`, and can drop every connection and refuse new ones. Changing
 * its `port` moves only new connections.
 */
export async function startRelay(port) {
  const sockets = new Set();
  const relay = {
    port,
    isCut: false,
    cut() {
      relay.isCut = true;
      for (const socket of sockets) socket.destroy();
    },
    async [Symbol.asyncDispose]() {
      relay.cut();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  const server = createServer({ noDelay: true }, (near) => {
    if (relay.isCut) return near.destroy();
    const far = connect({
      port: Number(relay.port),
      host: "127.0.0.1",
      noDelay: true,
    });
    for (const [from, to] of [[near, far], [far, near]]) {
      sockets.add(from);
      from.on("error", () => {}).on(
        "close",
        () => (sockets.delete(from), to.destroy()),
      ).pipe(to);
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return Object.assign(relay, {
    url: `redis://127.0.0.1:${server.address().port}`,
  });
}

/** Types for {@linkcode exercise}. */
export const exercised = {
  leaf: { run: (n) => n },
  tree: {
    run: (ns, { addChild }) => Promise.all(ns.map((n) => addChild("leaf", n))).then(() => {}),
    combine: (children) => children.map(({ value }) => value),
  },
};

/** Uses each loop of an engine and each way to add, and throws unless all gave what they should. */
export async function exercise(engine) {
  const later = new Date(Date.now() + 1e6);
  const jobs = await Promise.all([
    engine.add("tree", [3, 1, 2]),
    engine.add("leaf", 4, { deadline: later, key: "k" }),
    engine.add("leaf", 5, { delay: 20 }),
    engine.add("leaf", 6, { held: true, deadline: new Date(Date.now() + 50) }),
  ]);
  const ends = await Promise.all(
    jobs.map((job) => job.result().catch(({ name }) => name)),
  );
  assertEquals(ends, [[3, 1, 2], 4, 5, "TimeoutError"]);
}
