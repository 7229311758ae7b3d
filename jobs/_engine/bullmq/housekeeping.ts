import { Alarm } from "../../../sync/_alarm.ts";
import { BACKGROUND } from "./connection.ts";
import { CONTROL } from "./format.ts";
import type { RedisStore } from "./store.ts";

/** Removes from Redis what has outlived `keepFor`, and that BullMQ would leave there. */
export class Housekeeping {
  readonly #store: RedisStore;
  readonly #queues: readonly string[];
  readonly #ownQueues: readonly string[];
  #alarm: Alarm | undefined;
  #isStopped = false;

  /** `ownQueues` are those of `queues` whose jobs this process runs, and so sets `keepFor` for. */
  constructor(store: RedisStore, queues: readonly string[], ownQueues: readonly string[]) {
    this.#store = store;
    this.#queues = queues;
    this.#ownQueues = ownQueues;
    if (store.settings.keepFor !== Infinity) this.#sweep();
  }

  stop(): void {
    this.#isStopped = true;
    this.#alarm?.cancel();
  }

  async #sweep(): Promise<void> {
    const store = this.#store;
    const { keepFor, lockDuration } = store.settings;
    // BullMQ removes old jobs when a later one ends, and in a full Redis none can start.
    const stuck = store.connection.isFull ? this.#ownQueues : [];
    await Promise.all([
      ...this.#queues.map((queue) => store.run(BACKGROUND, "trimEvents", queue, [keepFor])),
      store.run(BACKGROUND, "trimEvents", `${CONTROL}:`, [Math.max(keepFor, lockDuration)]),
      ...stuck.map((queue) => store.run(BACKGROUND, "removeEnded", queue, [Date.now() - keepFor])),
    ]).catch(store.report);
    if (this.#isStopped) return;
    this.#alarm = new Alarm(Math.min(keepFor, lockDuration) / 4, () => this.#sweep()).unref();
  }
}
