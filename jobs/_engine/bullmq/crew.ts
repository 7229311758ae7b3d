import { describe } from "../../../_internal/arguments.ts";
import type { Client, Part } from "./api.ts";
import type { Site } from "./attempt.ts";
import { expiry, reasonOf } from "./ends.ts";
import { readEnding } from "./format.ts";
import { CONTROL, type Settings } from "./link.ts";
import { Runner } from "./runner.ts";
import { Slots } from "./seat.ts";
import { BACKGROUND } from "./store.ts";
import { EventStream } from "./stream.ts";
import { serveTimers } from "./timers.ts";
import { type GroupPlan, lookUp, type Plan, type TypePlan } from "../plan.ts";

/** How many jobs of a group one process takes at once if nothing limits it. It must leave some. */
const DEFAULT_SHARE = 100;

/** The groups whose jobs this process runs. */
export function groupsToRun(plan: Plan, work: Settings["work"]): GroupPlan[] {
  const action = "create engine";
  const named = typeof work === "boolean"
    ? undefined
    : work.map((name) => lookUp(action, "each group in work", plan.groups, name));
  const hasHandler = ({ run, runBatch, combine }: TypePlan) => Boolean(run ?? runBatch ?? combine);
  return [...plan.groups.values()].filter((group) => {
    if (work === false || group.concurrency === 0 || named?.includes(group) === false) return false;
    const types = [...plan.types.values()].filter((type) => type.group === group);
    const bare = types.find((type) => !hasHandler(type));
    if (bare === undefined) return types.length > 0;
    if (named === undefined && !types.some(hasHandler)) return false;
    throw new TypeError(
      `Cannot ${action}: types.${bare.name} has no run, runBatch or combine, and a process ` +
        `that runs group ${describe(group.name)} must run all of its types`,
    );
  });
}

/** The part of a process that runs jobs: a runner for each group, and the timers. */
export class Crew {
  readonly #site: Site;
  readonly #runners: Runner[];
  #timers: Part | undefined;
  #hasTimers = false;
  #stopped = false;

  /** `onChange` hears when a run ends or lends its seat. */
  constructor(site: Site, groups: GroupPlan[], onChange: () => void) {
    const { concurrency } = site.plan;
    const common = concurrency === Infinity ? undefined : new Slots(concurrency);
    this.#site = site;
    this.#runners = groups.map((group) => {
      const share = group.concurrency === Infinity ? DEFAULT_SHARE : group.concurrency;
      return new Runner(site, group, common ?? new Slots(share), onChange);
    });
  }

  start(): void {
    if (this.#runners.length === 0) return;
    const { store, claims } = this.#site;
    new EventStream(store, CONTROL, (events) => {
      for (const { id, token, ending } of events) {
        claims.revoke(id!, token!, reasonOf(readEnding(ending!)));
      }
    });
    for (const runner of this.#runners) this.#connected((client) => runner.start(client));
    this.keepTime();
  }

  /** Has this process time out jobs, as it must if it may be the only one. */
  keepTime(): void {
    if (this.#hasTimers) return;
    this.#hasTimers = true;
    const { store, ends } = this.#site;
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
    const { store } = this.#site;
    store.call<{ client: Client }>(BACKGROUND, (client) => ({ client }))
      .then(({ client }) => this.#stopped || start(client)).catch(store.report);
  }
}
