import { runInNoContext } from "../../../_internal/async_context.ts";
import { abortReason } from "../messages.ts";
import { readEnding } from "../stored/format.ts";
import type { RunContext } from "./attempt.ts";
import { CONTROL } from "./format.ts";
import { type Groups, Housekeeping } from "./housekeeping.ts";
import { Slots } from "./place.ts";
import { GroupRunner } from "./runner.ts";
import { EventStream, type QueueEvent } from "./stream.ts";
import { TimerLoop } from "./timers.ts";

/**
 * What a process does without being asked: it runs its groups, times out jobs, and keeps house. One
 * that runs no group starts the other two only when they may have work.
 */
export class BackgroundWork {
  readonly #context: RunContext;
  readonly #runners: GroupRunner[];
  readonly #groups: Groups;
  #control: EventStream | undefined;
  #timers: TimerLoop | undefined;
  #housekeeping: Housekeeping | undefined;
  #isStopped = false;

  /** `onChange` hears when a run ends or lends its place. */
  constructor(context: RunContext, groups: Groups, onChange: () => void) {
    const { concurrency } = context.plan;
    const engineSlots = concurrency === Infinity ? undefined : new Slots(concurrency);
    this.#context = context;
    this.#groups = groups;
    this.#runners = groups.own.map((group) => {
      return new GroupRunner(context, group, { engineSlots, onChange });
    });
  }

  start(): void {
    if (this.#groups.all.some(({ concurrency }) => concurrency === 0)) this.#startHousekeeping();
    if (this.#runners.length === 0) return;
    this.#control = new EventStream(this.#context.store, `${CONTROL}:`, (events) => {
      for (const event of events) this.#obey(event);
    });
    for (const runner of this.#runners) runner.start();
    this.startTimers();
    this.#startHousekeeping();
  }

  startTimers(): void {
    if (!this.#isStopped) this.#timers ??= runInNoContext(() => new TimerLoop(this.#context));
  }

  /** This process has ended a job of that queue, which leaves something to clear up later. */
  jobEndedIn(queue: string): void {
    this.#startHousekeeping();
    this.#housekeeping?.jobEndedIn(queue);
  }

  /** Claims no more jobs. Those that are running can still be cancelled and time out. */
  stopClaiming(): void {
    for (const runner of this.#runners) runner.stop();
  }

  /**
   * Whether every run has ended. When only handlers that wait for children are left, they are
   * stopped, since nobody may be there to run those children.
   */
  drain(): boolean {
    const runs = this.#runners.map((runner) => runner.runs);
    if (runs.every(({ all, lent }) => all === lent)) {
      runInNoContext(() => this.#runners.forEach((runner) => runner.handBack()));
    }
    return runs.every(({ all }) => all === 0);
  }

  stop(): void {
    this.#isStopped = true;
    this.#control?.close();
    this.#timers?.stop();
    this.#housekeeping?.stop();
  }

  #startHousekeeping(): void {
    if (this.#isStopped) return;
    this.#housekeeping ??= new Housekeeping(this.#context, this.#groups);
  }

  #obey({ event, id, token, ending }: QueueEvent): void {
    const { claims, store } = this.#context;
    if (event === "revoked") {
      const { state, value } = readEnding(ending!);
      claims.revoke(id!, token!, abortReason(state, value));
    } else if (event === "attached") {
      const claim = claims.all.get(id!);
      if (claim !== undefined) claim.hasNewChild = true;
    } else if (event === "concurrency") {
      for (const runner of this.#runners) runner.refreshLimit().catch(store.report);
    }
  }
}
