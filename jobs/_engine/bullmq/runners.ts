import type { Client, Part } from "./api.ts";
import type { RunContext } from "./attempt.ts";
import { expiry, reasonOf } from "./ends.ts";
import { readEnding } from "../stored/format.ts";
import { CONTROL } from "./link.ts";
import { Runner } from "./runner.ts";
import { Slots } from "./place.ts";
import { BACKGROUND } from "./store.ts";
import { EventStream } from "./stream.ts";
import { serveTimers } from "./timers.ts";
import type { GroupPlan } from "../plan.ts";
import { DEFAULT_SHARE } from "../stored/settings.ts";

/** The part of a process that runs jobs: a runner for each group, and the timers. */
export class Runners {
  readonly #context: RunContext;
  readonly #runners: Runner[];
  #timers: Part | undefined;
  #hasTimers = false;
  #stopped = false;

  /** `onChange` hears when a run ends or lends its place. */
  constructor(context: RunContext, groups: GroupPlan[], onChange: () => void) {
    const { concurrency } = context.plan;
    const common = concurrency === Infinity ? undefined : new Slots(concurrency);
    this.#context = context;
    this.#runners = groups.map((group) => {
      const share = group.concurrency === Infinity ? DEFAULT_SHARE : group.concurrency;
      return new Runner(context, group, common ?? new Slots(share), onChange);
    });
  }

  start(): void {
    if (this.#runners.length === 0) return;
    const { store, claims } = this.#context;
    new EventStream(store, CONTROL, (events) => {
      for (const { id, token, ending } of events) {
        claims.revoke(id!, token!, reasonOf(readEnding(ending!)));
      }
    });
    for (const runner of this.#runners) {
      this.#connected((client) => runner.start(client));
    }
    this.keepTime();
  }

  /** Has this process time out jobs, as it must if it may be the only one. */
  keepTime(): void {
    if (this.#hasTimers) return;
    this.#hasTimers = true;
    const { store, ends } = this.#context;
    this.#connected((client) => {
      this.#timers = serveTimers(store, client, (id, after) => {
        return ends.end(BACKGROUND, id, expiry(id, after));
      });
    });
  }

  /** Claims no more jobs. */
  stop(): void {
    this.#stopped = true;
    for (const runner of this.#runners) runner.stop();
  }

  /**
   * Whether every run has ended. When only handlers that wait for children are left, they are
   * stopped, since nobody may be there to run those children.
   */
  drain(): boolean {
    const runs = this.#runners.map((runner) => runner.runs);
    if (runs.every(({ all, lent }) => all === lent)) {
      for (const runner of this.#runners) runner.handBack();
    }
    return runs.every(({ all }) => all === 0);
  }

  async close(): Promise<void> {
    await this.#timers?.close(true);
  }

  #connected(start: (client: Client) => unknown): void {
    const { store } = this.#context;
    store.call<{ client: Client }>(BACKGROUND, (client) => ({ client }))
      .then(({ client }) => this.#stopped || start(client)).catch(store.report);
  }
}
