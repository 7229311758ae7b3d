import { Alarm } from "../../../sync/_alarm.ts";
import type { GroupPlan } from "../plan.ts";
import { BACKGROUND } from "./connection.ts";
import type { Shared } from "./finisher.ts";
import { CONTROL, queueOfGroup } from "./format.ts";

/** The most completed jobs, and the most others, that one command removes. */
const REMOVE_AT_ONCE = 500;

/** The groups that have a queue, and those of them whose jobs this process runs. */
export interface Groups {
  readonly all: readonly GroupPlan[];
  readonly own: readonly GroupPlan[];
}

/** From time to time, clears up what BullMQ would leave in Redis. */
export class Housekeeping {
  readonly #shared: Shared;
  readonly #groups: Groups;
  /** The queues of the groups with concurrency 0, whose jobs outside code ends. */
  readonly #outsideQueues: string[];
  /**
   * The queues whose old jobs this process removes. One that only adds or watches a group's jobs
   * leaves them, since its `keepFor` may be shorter than that of the processes that end them.
   */
  readonly #expiringQueues: Set<string>;
  #alarm: Alarm | undefined;
  #isStopped = false;

  constructor(shared: Shared, groups: Groups) {
    this.#shared = shared;
    this.#groups = groups;
    this.#outsideQueues = groups.all.filter(({ concurrency }) => concurrency === 0)
      .map(queueOfGroup);
    this.#expiringQueues = new Set(groups.own.map(queueOfGroup));
    this.#sweep();
  }

  jobEndedIn(queue: string): void {
    if (this.#outsideQueues.includes(queue)) this.#expiringQueues.add(queue);
  }

  stop(): void {
    this.#isStopped = true;
    this.#alarm?.cancel();
  }

  async #sweep(): Promise<void> {
    const { store } = this.#shared;
    const { keepFor, lockDuration } = store.settings;
    await Promise.all([
      ...keepFor === Infinity ? [] : this.#removeOld(),
      ...this.#outsideQueues.map((queue) => this.#finishAbandoned(queue)),
    ]).catch(store.report);
    if (this.#isStopped) return;
    this.#alarm = new Alarm(Math.min(keepFor, lockDuration) / 4, () => this.#sweep()).unref();
  }

  #removeOld(): Promise<unknown>[] {
    const { store } = this.#shared;
    const { keepFor, lockDuration } = store.settings;
    const { all } = this.#groups;
    return [
      ...all.map((group) => store.run(BACKGROUND, "trimEvents", queueOfGroup(group), [keepFor])),
      store.run(BACKGROUND, "trimEvents", `${CONTROL}:`, [Math.max(keepFor, lockDuration)]),
      ...[...this.#expiringQueues].map((queue) => this.#removeEnded(queue)),
    ];
  }

  /** BullMQ removes old jobs only when a later one ends, which in a quiet group may be never. */
  async #removeEnded(queue: string): Promise<void> {
    const { store } = this.#shared;
    const args = [Date.now() - store.settings.keepFor, REMOVE_AT_ONCE];
    for (let hasMore = true; hasMore && !this.#isStopped;) {
      hasMore = await store.run<number>(BACKGROUND, "removeEnded", queue, args) >= REMOVE_AT_ONCE;
    }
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
