import { Alarm } from "../../../sync/_alarm.ts";
import type { GroupPlan } from "../plan.ts";
import { BACKGROUND } from "./connection.ts";
import type { Shared } from "./finisher.ts";
import { CONTROL, queueOfGroup } from "./format.ts";

/** The groups that have a queue, and those of them whose jobs this process runs. */
export interface Groups {
  readonly all: readonly GroupPlan[];
  readonly own: readonly GroupPlan[];
}

/** From time to time, clears up what BullMQ would leave in Redis. */
export class Housekeeping {
  readonly #shared: Shared;
  readonly #groups: Groups;
  #alarm: Alarm | undefined;
  #isStopped = false;

  constructor(shared: Shared, groups: Groups) {
    this.#shared = shared;
    this.#groups = groups;
    this.#sweep();
  }

  stop(): void {
    this.#isStopped = true;
    this.#alarm?.cancel();
  }

  async #sweep(): Promise<void> {
    const { store } = this.#shared;
    const { keepFor, lockDuration } = store.settings;
    const outside = this.#groups.all.filter(({ concurrency }) => concurrency === 0);
    await Promise.all([
      ...keepFor === Infinity ? [] : this.#removeOld(),
      ...outside.map((group) => this.#finishAbandoned(queueOfGroup(group))),
    ]).catch(store.report);
    if (this.#isStopped) return;
    this.#alarm = new Alarm(Math.min(keepFor, lockDuration) / 4, () => this.#sweep()).unref();
  }

  #removeOld(): Promise<unknown>[] {
    const { store } = this.#shared;
    const { keepFor, lockDuration } = store.settings;
    const { all, own } = this.#groups;
    // BullMQ removes old jobs when a later one ends, and in a full Redis none can start.
    const stuck = store.connection.isFull ? own : [];
    return [
      ...all.map((group) => store.run(BACKGROUND, "trimEvents", queueOfGroup(group), [keepFor])),
      store.run(BACKGROUND, "trimEvents", `${CONTROL}:`, [Math.max(keepFor, lockDuration)]),
      ...stuck.map((group) => {
        return store.run(BACKGROUND, "removeEnded", queueOfGroup(group), [Date.now() - keepFor]);
      }),
    ];
  }

  /**
   * A process may die between deciding an end and carrying it out. Whoever claims the job next
   * does that, but nobody claims in a group with concurrency 0.
   */
  async #finishAbandoned(queue: string): Promise<void> {
    const { store, finisher, track } = this.#shared;
    const localIds = await store.run<string[]>(BACKGROUND, "abandoned", queue);
    for (const localId of this.#isStopped ? [] : localIds) {
      track(finisher.takeOver(queue + localId));
    }
  }
}
