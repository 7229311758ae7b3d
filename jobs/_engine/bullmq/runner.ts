import { Alarm } from "../../../sync/_alarm.ts";
import { Attempt } from "../attempt.ts";
import type { GroupPlan } from "../plan.ts";
import { closedWhileWaiting } from "../stored/place.ts";
import { DEFAULT_SHARE, MAX_BATCH } from "../stored/settings.ts";
import { type Fetched, isLost, type StoredJob } from "./api.ts";
import { BullmqAttempt, conclude, type RunContext, type RunnableJob } from "./attempt.ts";
import type { Claim } from "./claims.ts";
import { AFTER_ERROR, BACKGROUND } from "./connection.ts";
import { escapeName, localIdOf, NEVER, queueOfGroup } from "./format.ts";
import { type Disposal, needsReview, readJob, review } from "./intake.ts";
import { HAS_PLACE } from "./lua/common.ts";
import { START_MARGIN } from "./lua/queues.ts";
import { BullmqPlace, Slots } from "./place.ts";
import type { RedisStore } from "./store.ts";
import { Wakeups } from "./wakeups.ts";

type BatchRow = [
  localId: string,
  data: string,
  priority: string,
  starts: number,
  failures: string | null,
  parentKey: string | null,
  hasChildren: number,
];

/** A series of claims that use one slot of this process, one after another. */
interface Series {
  readonly token: string;
  /** `false` if the last run ended while it had lent its slot. */
  hasSlot: boolean;
  /** Lets the loop claim its next job. */
  readonly started: () => void;
}

/**
 * Claims and runs the jobs of one group. It takes BullMQ's steps itself, where a `Worker` would
 * take them in a fixed order that has no room for batches, lent places or a limit over several
 * queues.
 */
export class GroupRunner {
  readonly #context: RunContext;
  readonly #store: RedisStore;
  readonly #group: GroupPlan;
  readonly #queue: string;
  readonly #slots: Slots;
  readonly #ownsSlots: boolean;
  /** Whether the group has a delay or a rate. */
  readonly #isPaced: boolean;
  readonly #wakeups: Wakeups;
  readonly #places = new Set<BullmqPlace>();
  readonly #handedBack = new Set<Claim>();
  readonly #onChange: () => void;
  #wantsSlot = false;
  #nextRecovery: Alarm | undefined;
  #isStopped = false;
  #runs = 0;

  /**
   * `engineSlots` is the engine's own limit, if it has one. `onChange` hears when a run ends or
   * lends its place.
   */
  constructor(
    context: RunContext,
    group: GroupPlan,
    { engineSlots, onChange }: { engineSlots: Slots | undefined; onChange: () => void },
  ) {
    this.#context = context;
    this.#store = context.store;
    this.#group = group;
    this.#queue = queueOfGroup(group);
    this.#slots = engineSlots ?? new Slots(shareOf(group.concurrency));
    this.#ownsSlots = engineSlots === undefined;
    this.#isPaced = group.delay > 0 || group.rate !== undefined;
    this.#onChange = onChange;
    this.#wakeups = new Wakeups(context.store, this.#queue, {
      onSignal: () => this.#passOnIfBusy(),
      workerOptions: { limiter: this.#isPaced ? { max: 1, duration: START_MARGIN } : undefined },
    });
  }

  /** How many runs are under way, and how many of those wait for a child. */
  get runs(): { all: number; lent: number } {
    return { all: this.#runs, lent: [...this.#places].filter((place) => place.isLent).length };
  }

  /** It sets the group's limit before any command that is sent after this call. */
  start(): void {
    const store = this.#store;
    const args = [limitText(this.#group.concurrency), Number(this.#isPaced)];
    store.run(BACKGROUND, "configure", this.#queue, args).then(() => {
      this.#recover();
      this.#loop();
    }, (error) => {
      store.report(error);
      if (!this.#isStopped) this.#nextRecovery = new Alarm(AFTER_ERROR, () => this.start());
    });
  }

  /** Claims no more jobs. */
  stop(): void {
    this.#isStopped = true;
    this.#nextRecovery?.cancel();
    this.#wakeups.stop();
  }

  /** Stops the handlers that wait for children, and queues their jobs for another process. */
  handBack(): void {
    for (const place of this.#places) {
      if (!place.isLent) continue;
      const reason = closedWhileWaiting();
      for (const claim of [...place.members]) {
        if (claim.stop === undefined) continue;
        this.#handedBack.add(claim);
        claim.stop(reason);
      }
    }
  }

  /** Reads the limit that holds over all processes, which any of them may have changed. */
  async refreshLimit(): Promise<void> {
    const args = [limitText(this.#group.concurrency)];
    const limit = await this.#store.run<string>(BACKGROUND, "refreshLimit", this.#queue, args);
    if (this.#ownsSlots) this.#slots.resize(shareOf(Number(limit || Infinity)));
  }

  async #loop(): Promise<void> {
    const store = this.#store;
    const wakeups = this.#wakeups;
    while (!this.#isStopped) {
      this.#wantsSlot = this.#slots.isFull;
      await this.#slots.take();
      this.#wantsSlot = false;
      wakeups.reset();
      if (this.#isStopped) return this.#slots.give();
      this.#runs++;
      try {
        const token = store.unique();
        const fetched = await store.connection.call<Fetched>(BACKGROUND, () => {
          return wakeups.steps.moveToActive(token);
        });
        const [stored, , rest, due] = fetched;
        if (stored) {
          const start = new Promise<void>((started) => {
            this.#serve(fetched, { token, hasSlot: true, started });
          });
          // The next claim must find the limiter and the queue as this start leaves them.
          if (this.#isPaced || this.#context.plan.types.get(stored.name)?.runBatch) await start;
          continue;
        }
        if (rest) wakeups.wakeAfter(rest);
        else if (due) wakeups.wakeAt(due);
      } catch (error) {
        store.report(error);
        wakeups.wakeAfter(AFTER_ERROR);
      }
      this.#slots.give();
      this.#runEnded();
      await wakeups.wait();
    }
  }

  /** Runs a claimed job, and those that its completion claims in turn. Then gives up the slot. */
  async #serve(first: Fetched, series: Series): Promise<void> {
    try {
      for (let next: Fetched | undefined = first; next?.[0];) {
        next = await this.#handle(this.#queue + next[1], next[0], series);
      }
    } catch (error) {
      if (!isLost(error)) this.#store.report(error);
    }
    series.started();
    if (series.hasSlot) this.#slots.give();
    // BullMQ wakes nobody when a job ends, and this process may not be the one to take the place.
    this.#passOnIfBusy();
    this.#wakeups.wake();
    this.#runEnded();
  }

  async #handle(id: string, found: StoredJob, series: Series): Promise<Fetched | undefined> {
    const context = this.#context;
    const { token } = series;
    if (this.#group.maxQueued !== Infinity) context.events.onRoom?.(this.#group);
    const stored = needsReview(id, found) ? await review(this.#store, { id, token }, found) : found;
    const claim = this.#hold(id, token, stored);
    // The claim has closed the limiter of a paced group, and no handler starts.
    const reopenLimiter = () => {
      if (this.#isPaced && !stored.deferredFailure) context.track(this.#pace("pass", ""));
    };
    try {
      if (this.#isStopped) return void await this.#putBack(claim, true).finally(reopenLimiter);
      const job = readJob(context, this.#group, claim, stored);
      if (typeof job === "function") return void await job().finally(reopenLimiter);
      if (job.returned !== undefined) {
        reopenLimiter();
        series.started();
        const { value } = job.returned;
        const mayClaimNext = this.#mayClaimNext;
        return await conclude(context, job, { value, mustWait: false, mayClaimNext });
      }
      const start = this.#isPaced ? this.#store.unique() : "";
      if (this.#isPaced && await this.#pace("ask", start) > 0) {
        // Another run has just ended, and the group's delay after it comes first.
        return void await this.#putBack(claim, true);
      }
      const jobs = job.request.type.batch > 1 ? await this.#fillBatch(job) : [job];
      return await this.#run(jobs, start, series);
    } finally {
      context.claims.drop(claim);
    }
  }

  #hold(id: string, token: string, stored: StoredJob): Claim {
    const { attemptsStarted: starts, data, parentKey } = stored;
    const parent = parentKey ? this.#store.idOf(parentKey) : undefined;
    const claim = { id, token, starts, data, parent };
    this.#context.claims.hold(claim);
    return claim;
  }

  /** `first`, and the queued jobs of its type that fit in its batch. */
  async #fillBatch(first: RunnableJob): Promise<RunnableJob[]> {
    const store = this.#store;
    const { token } = first.claim;
    const { name, batch } = first.request.type;
    const most = Math.min(batch, MAX_BATCH) - 1;
    const args = [token, store.settings.lockDuration, `${escapeName(name)}.`, most, Date.now()];
    const rows = await store.run<BatchRow[]>(BACKGROUND, "claimBatch", this.#queue, args);
    const jobs = [first];
    const disposals: Promise<unknown>[] = [];
    for (const [localId, data, priority, starts, failures, parentKey, hasChildren] of rows) {
      const stored: StoredJob = {
        name,
        data,
        opts: { hasChildren: hasChildren === 1 },
        priority: Number(priority),
        attemptsStarted: starts,
        attemptsMade: Number(failures),
        parentKey: parentKey ?? undefined,
      };
      const claim = this.#hold(this.#queue + localId, token, stored);
      const job = readJob(this.#context, this.#group, claim, stored);
      if (typeof job !== "function") jobs.push(job);
      else disposals.push(this.#leaveBatch(claim, job).catch(store.report));
    }
    await Promise.all(disposals);
    return jobs;
  }

  async #leaveBatch(claim: Claim, dispose: Disposal): Promise<void> {
    try {
      const args = [claim.token, HAS_PLACE, localIdOf(claim.id)];
      await this.#store.run(BACKGROUND, "setPlace", this.#queue, args);
      await dispose();
    } finally {
      this.#context.claims.drop(claim);
    }
  }

  /** `start` names this start among those that the group's rate counts. */
  async #run(all: RunnableJob[], start: string, series: Series): Promise<Fetched | undefined> {
    const context = this.#context;
    const jobs: RunnableJob[] = [];
    for (const job of all) {
      if (context.claims.isRevoked(job.claim)) context.claims.drop(job.claim);
      else jobs.push(job);
    }
    if (jobs.length === 0) return undefined;
    const claims = jobs.map(({ claim }) => claim);
    const place = new BullmqPlace(this.#store, this.#slots, claims, this.#onChange);
    const attempts = jobs.map((job) => new BullmqAttempt(context, job, place));
    this.#places.add(place);
    if (jobs[0]!.request.type.runBatch === undefined) attempts[0]!.run();
    else Attempt.runBatch(attempts);
    // The limits must hold as the handler saw its start, which was a moment after it was counted.
    if (this.#isPaced) this.#pace("started", start).catch(this.#store.report);
    series.started();

    let left = attempts.length;
    let delayNext: number | undefined;
    const follow = async (attempt: BullmqAttempt): Promise<Fetched | undefined> => {
      const { claim } = attempt.job;
      try {
        const ending = await attempt.outcome;
        if (attempt.delayNext !== undefined) {
          delayNext = Math.max(attempt.delayNext, delayNext ?? 0);
        }
        if (--left === 0 && (this.#group.delay > 0 || delayNext !== undefined)) {
          await this.#pace("ended", "", delayNext);
        }
        await place.leave(claim);
        if (ending === undefined) {
          return void (this.#handedBack.delete(claim) && await this.#putBack(claim, false));
        }
        return await attempt.store(ending, () => {
          return attempts.length === 1 && place.isTaken && this.#mayClaimNext();
        });
      } catch (error) {
        if (!isLost(error)) this.#store.report(error);
      } finally {
        context.claims.drop(claim);
        // A batch's member counts while it is stored, and may have kept a process from claiming.
        if (left > 0) this.#wakeAnother();
      }
    };
    const [next] = await Promise.all(attempts.map(follow));
    this.#places.delete(place);
    series.hasSlot = place.isTaken;
    return next;
  }

  /** Whether a run may keep its slot for the group's next job, which saves a round trip. */
  #mayClaimNext = (): boolean =>
    !this.#isStopped && !this.#isPaced && this.#slots.waiting <= Number(this.#wantsSlot);

  /** See the script of that name. */
  #pace(
    step: "ask" | "pass" | "started" | "ended",
    start: string,
    delayNext?: number,
  ): Promise<number> {
    const { delay, rate } = this.#group;
    const limit = (ms: number) => Math.min(ms, NEVER);
    return this.#store.run(BACKGROUND, "pace", this.#queue, [
      step,
      start,
      limit(delay),
      rate?.max ?? 0,
      limit(rate?.per ?? 0),
      delayNext === undefined ? "" : limit(delayNext),
    ]);
  }

  /** Returns a job to the front of its queue, if it is still this process's. */
  async #putBack({ id, token }: Claim, isUnused: boolean): Promise<void> {
    const store = this.#store;
    if (isUnused) await store.run(BACKGROUND, "uncount", id, [token]);
    await store.step(BACKGROUND, id, (steps, id) => steps.moveJobFromActiveToWait(id, token));
  }

  #passOnIfBusy(): void {
    if (this.#isStopped || this.#slots.isFull) this.#wakeAnother();
  }

  #wakeAnother(): void {
    if (this.#store.connection.isClosed) return;
    this.#context.track(this.#store.run(BACKGROUND, "wake", this.#queue));
  }

  /** BullMQ's stall check, which queues again the jobs of processes that have died. */
  async #recover(): Promise<void> {
    const store = this.#store;
    try {
      await this.refreshLimit();
      const stalled = await store.step(BACKGROUND, this.#queue, (steps) => {
        return steps.moveStalledJobsToWait();
      });
      if (stalled.length > 0) await this.refreshLimit();
    } catch (error) {
      store.report(error);
    }
    if (this.#isStopped) return;
    this.#nextRecovery = new Alarm(store.settings.lockDuration / 4, () => this.#recover());
  }

  #runEnded(): void {
    this.#runs--;
    this.#onChange();
  }
}

/** A concurrency as the scripts take it. */
export function limitText(concurrency: number): string {
  return concurrency === Infinity ? "" : String(concurrency);
}

/** How many of a group's jobs one process runs at once, if the engine has no limit. */
function shareOf(concurrency: number): number {
  return concurrency === Infinity ? DEFAULT_SHARE : concurrency;
}
