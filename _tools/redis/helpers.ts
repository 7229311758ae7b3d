import * as bullmq from "bullmq";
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
