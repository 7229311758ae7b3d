// A limit that must hold while no process runs the job is a delayed BullMQ job of its own.

import type { Client, Commands, Part } from "./api.ts";
import { escapeName, NEVER } from "./format.ts";
import { VERSION } from "../stored/format.ts";
import type { Store } from "./store.ts";

const TIMERS = "$timers";

/** A job's deadline; or its timeout, if it waits for outside code. */
type Limit = "deadline" | "timeout";

interface Timer {
  bobbin: number;
  job: string;
  /** For the error's message. */
  after: number;
}

/** The id of a job's timer. */
export function timerOf(id: string, limit: Limit): string {
  return `${TIMERS}:${limit}.${escapeName(id)}`;
}

/** Adds a timer that is due after `delay`, of which the job's limit is the last `after`. */
export function addTimer(
  store: Store,
  client: Client,
  to: Commands,
  job: string,
  limit: Limit,
  delay: number,
  after: number = delay,
): Promise<unknown> {
  const timer: Timer = { bobbin: VERSION, job, after };
  const options = {
    delay: Math.ceil(Math.min(Math.max(delay, 0), NEVER)),
    removeOnComplete: true,
    removeOnFail: true,
    attempts: 100,
    backoff: 1000,
  };
  const id = timerOf(job, limit).slice(TIMERS.length + 1);
  return new store.settings.bullmq.Job(
    store.queue(client, TIMERS),
    limit,
    timer,
    options,
    id,
  )
    .addJob(to);
}

/** Starts a worker that calls `expire` for each timer that is due. */
export function serveTimers(
  store: Store,
  client: Client,
  expire: (id: string, after: number) => Promise<unknown>,
): Part {
  const worker = new store.settings.bullmq.Worker(
    TIMERS,
    ({ data }) => expire((data as Timer).job, (data as Timer).after),
    // Unless it knows the version of Redis, it waits in whole seconds.
    {
      ...store.options(client),
      skipVersionCheck: false,
      concurrency: 50,
      runRetryDelay: 1000,
    },
  );
  return store.link.own(worker);
}
