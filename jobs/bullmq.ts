/**
 * Runs a `JobEngine` on many machines, with BullMQ and Redis keeping its jobs.
 *
 * @module
 */

import { checkDuration, describe } from "../_internal/arguments.ts";
import type { BackendOpener } from "./_engine/backend.ts";
import type { JobBackend } from "./_engine/options.ts";
import type { Bullmq } from "./_engine/bullmq/api.ts";
import { BullmqBackend } from "./_engine/bullmq/backend.ts";
import type { Settings } from "./_engine/bullmq/connection.ts";
import { prefixLacksBraces } from "./_engine/bullmq/troubles.ts";
import { checkStoredOptions } from "./_engine/stored/settings.ts";

export type { JobBackend };

/** Options for {@linkcode bullmqBackend}. Times are in milliseconds. */
export interface BullmqBackendOptions {
  /** The module itself, as `import * as bullmq from "bullmq"` gives it: 6.7 or a later 6.x. */
  bullmq: { Queue: unknown; QueueEvents: unknown; Worker: unknown; Job: unknown };
  /**
   * Where Redis is: a `redis://` or `rediss://` URL, the options of an ioredis client, or such a
   * client, made with `maxRetriesPerRequest: null`, which stays yours to close. There is no
   * default.
   */
  connection: string | URL | object;
  /**
   * The start of every key. Engines with one prefix share their jobs. The default is `"bobbin"`. On
   * a cluster it needs a part in braces, such as `"{mail}"`.
   */
  prefix?: string;
  /**
   * Which groups this process runs: their names, `false` for none, or by default all whose types
   * have handlers. Every process can add, watch and cancel jobs of any group.
   */
  work?: boolean | readonly string[];
  /**
   * How long a job is kept after its end: a second or more, or `Infinity`. The default is an hour.
   */
  keepFor?: number;
  /**
   * How long a process may be silent before its jobs are given to another. It bounds how long a
   * handler may block this thread. The default is 30 seconds.
   */
  lockDuration?: number;
  /**
   * How long a call waits for a connection to Redis before it rejects. The default is 3 seconds.
   */
  connectTimeout?: number;
}

const ACTION = "create BullMQ backend";

/**
 * A backend that keeps an engine's jobs in Redis, where they outlive the process, and shares them
 * among all engines with the same prefix. A job runs at least once and ends exactly once. The
 * engine connects when it is made, and keeps the process alive until it is closed.
 *
 * `docs/distributed.md` and `docs/redis.md` list every difference from the backend in memory.
 *
 * @example
 * ```ts
 * import { JobEngine } from "@bobbin/kit/jobs";
 * import { bullmqBackend, type BullmqBackendOptions } from "@bobbin/kit/jobs/bullmq";
 *
 * // `bullmq` comes from `import * as bullmq from "bullmq"`.
 * async function double({ bullmq, connection }: BullmqBackendOptions, n: bigint) {
 *   await using engine = new JobEngine<{ double(n: bigint): bigint }>({
 *     types: { double: { run: (n) => n * 2n } },
 *     backend: bullmqBackend({ bullmq, connection, prefix: "shop" }),
 *   });
 *   const job = await engine.add("double", n);
 *   return await job.result();
 * }
 * ```
 */
export function bullmqBackend(options: BullmqBackendOptions): JobBackend {
  const { prefix = "bobbin", connectTimeout = 3000 } = options ?? {};
  if (typeof prefix !== "string" || prefix === "") {
    throw new TypeError(
      `Cannot ${ACTION}: prefix must be some text, received ${describe(prefix)}`,
    );
  }
  const settings: Settings = {
    ...checkStoredOptions(ACTION, options),
    bullmq: checkModule(options?.bullmq),
    connection: checkConnection(options.connection),
    prefix,
    connectTimeout: checkDuration(ACTION, "connectTimeout", connectTimeout),
  };
  if (settings.connection.isCluster && !/^[^{]*\{[^}]+\}/.test(prefix)) {
    throw prefixLacksBraces(ACTION, prefix);
  }
  const opener: BackendOpener = {
    open: (plan, events) => new BullmqBackend(settings, plan, events),
  };
  return opener;
}

function checkModule(value: unknown): Bullmq {
  const { Queue, QueueEvents, Worker, Job } = Object(value);
  if (
    ![Queue, QueueEvents, Worker, Job].every((each) => typeof each === "function")
  ) {
    throw new TypeError(
      `Cannot ${ACTION}: bullmq must be the module, from import * as bullmq, received ${
        describe(value)
      }`,
    );
  }
  if (typeof Queue.prototype.getBackend === "function") return value as Bullmq;
  throw new TypeError(`Cannot ${ACTION}: bullmq must be version 6.7 or later`);
}

/** No message here shows the value, which may hold a password. */
function checkConnection(value: unknown): Record<string, unknown> {
  const given = typeof value === "string" || value instanceof URL
    ? { url: String(value) }
    : Object(value);
  if (typeof given.duplicate === "function") return given;
  const { url, host, port, path, sentinels } = given;
  // BullMQ would fall back on this machine's port 6379, whoever's Redis that is.
  const isNamed = url === undefined
    ? Boolean(host || port || path || sentinels)
    : /^rediss?:\/\//.test(url) && URL.canParse(url) &&
      new URL(url).host !== "";
  if (!isNamed) {
    throw new TypeError(
      `Cannot ${ACTION}: connection must be a redis:// or rediss:// URL, a client, or options ` +
        "with a host, port, path or sentinels",
    );
  }
  return {
    retryStrategy: (attempt: number) => Math.min(attempt * 100, 1000),
    // The client would keep the process alive this long after closing a connection that is down.
    disconnectTimeout: 100,
    ...given,
    maxRetriesPerRequest: null,
  };
}
