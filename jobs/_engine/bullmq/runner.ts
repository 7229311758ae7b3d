import { describe } from "../../../_internal/arguments.ts";
import { Alarm } from "../../../sync/_alarm.ts";
import { sleep } from "../../../sync/sleep.ts";
import { Attempt } from "../attempt.ts";
import { type Client, type Fetched, isLost, type Steps, type StoredJob } from "./api.ts";
import {
  BullmqAttempt,
  type ClaimedJob,
  conclude,
  endDeferred,
  readJob,
  type RunContext,
} from "./attempt.ts";
import type { Claim } from "./claims.ts";
import { expiry } from "./ends.ts";
import { escapeName, NEVER, typeOf } from "./format.ts";
import { SEATED, START_MARGIN } from "./scripts.ts";
import { BullmqPlace, type Slots } from "./place.ts";
import { BACKGROUND, type Store } from "./store.ts";
import { closedWhileWaiting } from "../stored/place.ts";
import { MAX_BATCH } from "../stored/settings.ts";
import type { GroupPlan } from "../plan.ts";

/** How long a process waits for BullMQ's wake-up before it looks for a job anyway, in seconds. */
const LOOK_AGAIN = 5;
/** How long a job that this program cannot run is left for one that can, in milliseconds. */
const LEAVE_FOR = 5000;
/** The rest after an unexpected error, in milliseconds. */
const AFTER_ERROR = 1000;

type Rider = [string, string, string, number, string | null, string | null];

/**
 * Claims and runs the jobs of one group. It takes BullMQ's steps itself, where a `Worker` would
 * take them in a fixed order that has no room for batches, lent places or a limit over several
 * queues.
 */
export class Runner {
  readonly #context: RunContext;
  readonly #store: Store;
  readonly #group: GroupPlan;
  /** Its queue, as `name:`. */
  readonly #queue: string;
  readonly #slots: Slots;
  readonly #limit: number | "";
  readonly #isPaced: boolean;
  readonly #places = new Map<BullmqPlace, Claim[]>();
  readonly #handedBack = new Set<Claim>();
  readonly #onChange: () => void;
  #worker: Steps | undefined;
  #isListening = false;
  #wantsSlot = false;
  /** Set while the loop waits for a reason to look. */
  #wake: (() => void) | undefined;
  #isWoken = false;
  #alarm: Alarm | undefined;
  #upkeep: Alarm | undefined;
  #stopped = false;
  #runs = 0;

  /** `onChange` hears when a run ends or lends its place. */
  constructor(
    context: RunContext,
    group: GroupPlan,
    slots: Slots,
    onChange: () => void,
  ) {
    this.#context = context;
    this.#store = context.store;
    this.#group = group;
    this.#queue = `${escapeName(group.name)}:`;
    this.#slots = slots;
    this.#limit = group.concurrency === Infinity ? "" : group.concurrency;
    this.#isPaced = group.delay > 0 || group.rate !== undefined;
    this.#onChange = onChange;
  }

  /** How many runs are under way, and how many of those wait for a child. */
  get runs(): { all: number; lent: number } {
    return {
      all: this.#runs,
      lent: [...this.#places.keys()].filter((place) => place.isLent).length,
    };
  }

  async start(client: Client): Promise<void> {
    const store = this.#store;
    // A worker with no processor does nothing, but has the connection to block on.
    const name = this.#queue.slice(0, -1);
    const limiter = this.#isPaced ? { max: 1, duration: START_MARGIN } : undefined;
    const options = { ...store.options(client), limiter };
    const worker = new store.settings.bullmq.Worker(name, null, options);
    this.#worker = store.link.own(worker).getBackend();
    await store.run(BACKGROUND, "configure", this.#queue, [
      this.#limit,
      Number(this.#isPaced),
    ]);
    this.#recover();
    this.#loop();
  }

  /** Claims no more jobs. */
  stop(): void {
    this.#stopped = true;
    this.#alarm?.cancel();
    this.#upkeep?.cancel();
    this.#look();
  }

  /** Stops the handlers that wait for children, and queues their jobs for another process. */
  handBack(): void {
    for (const [place, claims] of this.#places) {
      if (!place.isLent) continue;
      const reason = closedWhileWaiting();
      for (const claim of claims) {
        if (claim.stop === undefined) continue;
        this.#handedBack.add(claim);
        claim.stop(reason);
      }
    }
  }

  async #loop(): Promise<void> {
    const store = this.#store;
    while (!this.#stopped) {
      this.#wantsSlot = this.#slots.isFull;
      await this.#slots.take();
      this.#wantsSlot = this.#isWoken = false;
      if (this.#stopped) return this.#slots.give();
      this.#runs++;
      try {
        const token = store.unique();
        const fetched = await store.call<Fetched>(
          BACKGROUND,
          () => this.#worker!.moveToActive(token),
        );
        const [stored, localId, rest, due] = fetched;
        if (stored) {
          // The next claim must find the limiter and the queue as this start leaves them.
          const run = new Promise<void>((started) => this.#serve(fetched, token, started));
          if (
            this.#isPaced ||
            this.#context.plan.types.get(typeOf(localId!))?.runBatch
          ) await run;
          continue;
        }
        if (rest) this.#lookAfter(rest);
        else if (due) this.#lookAfter(due - Date.now());
      } catch (error) {
        store.report(error);
        this.#lookAfter(AFTER_ERROR);
      }
      this.#slots.give();
      this.#runEnded();
      if (this.#isWoken || this.#stopped) continue;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        this.#listen();
      });
    }
  }

  /** Runs a claimed job, and those that its completion claims in turn. Then gives up the slot. */
  async #serve(
    first: Fetched,
    token: string,
    started: () => void,
  ): Promise<void> {
    const store = this.#store;
    const slot = { isHeld: true };
    try {
      for (let next: Fetched | undefined = first; next?.[0];) {
        next = await this.#take(next[0], next[1]!, token, slot, started);
      }
    } catch (error) {
      if (!isLost(error)) store.report(error);
    }
    started();
    if (slot.isHeld) this.#slots.give();
    // BullMQ wakes nobody when a job ends, and this process may not be the one to take the place.
    if (this.#stopped || this.#slots.isFull) this.#ring();
    this.#look();
    this.#runEnded();
  }

  async #take(
    stored: StoredJob,
    localId: string,
    token: string,
    slot: { isHeld: boolean },
    started: () => void,
  ): Promise<Fetched | undefined> {
    const context = this.#context;
    const claim = this.#claim(localId, token, stored);
    const pass = () => {
      if (this.#isPaced && !stored.deferredFailure) {
        context.track(this.#pace("pass", ""));
      }
    };
    try {
      if (this.#stopped) {
        return void await this.#putBack(claim, true).finally(pass);
      }
      const job = this.#read(claim, stored);
      if (job instanceof Promise) return await job.finally(pass);
      if (job.returned !== undefined) {
        pass();
        started();
        return await conclude(
          context,
          job,
          job.returned.value,
          false,
          this.#mayFetch,
        );
      }
      const start = this.#isPaced ? this.#store.unique() : "";
      if (this.#isPaced && await this.#pace("ask", start) > 0) {
        // A run has just ended, and its rest comes first.
        return void await this.#putBack(claim, true);
      }
      const jobs = job.request.type.batch > 1 ? await this.#board(job) : [job];
      return await this.#run(jobs, start, slot, started);
    } finally {
      context.claims.drop(claim);
    }
  }

  #claim(localId: string, token: string, stored: StoredJob): Claim {
    const { attemptsStarted: starts, data, parentKey } = stored;
    const parent = parentKey ? this.#store.idOf(parentKey) : undefined;
    const claim = { id: this.#queue + localId, token, starts, data, parent };
    this.#context.claims.hold(claim);
    return claim;
  }

  /** The job, if it is to run. Otherwise it is dealt with here. */
  #read(
    claim: Claim,
    stored: StoredJob,
    isRider?: true,
  ): ClaimedJob | Promise<undefined> {
    const context = this.#context;
    const instead = async (deal: () => Promise<unknown>) => {
      if (isRider) {
        const args = [claim.token, SEATED, claim.id.slice(this.#queue.length)];
        await this.#store.run(BACKGROUND, "stand", this.#queue, args);
      }
      await deal().finally(() => context.claims.drop(claim));
      return undefined;
    };
    const { deferredFailure } = stored;
    const name = typeOf(claim.id);
    if (deferredFailure) {
      return instead(() => endDeferred(context, claim, deferredFailure));
    }
    let job: ClaimedJob | undefined;
    try {
      const type = context.plan.types.get(name);
      job = readJob(
        claim,
        stored,
        type?.group === this.#group ? type : undefined,
      );
    } catch (value) {
      return instead(() => context.ends.endOwn(claim, { state: "failed", value }));
    }
    if (job === undefined) return instead(() => this.#leave(claim, name));
    const { deadline } = job.request;
    if (deadline === undefined || deadline.getTime() > Date.now()) return job;
    return instead(async () => {
      await this.#store.run(BACKGROUND, "uncount", claim.id, [claim.token]);
      await context.ends.endOwn(claim, expiry(claim.id, 0));
    });
  }

  /** `first`, and the queued jobs of its type that fit in its batch. */
  async #board(first: ClaimedJob): Promise<ClaimedJob[]> {
    const store = this.#store;
    const { token } = first.claim;
    const { name, batch } = first.request.type;
    const most = Math.min(batch, MAX_BATCH) - 1;
    const args = [
      token,
      store.settings.lockDuration,
      `${escapeName(name)}.`,
      most,
      Date.now(),
    ];
    const riders = await store.run<Rider[]>(
      BACKGROUND,
      "board",
      this.#queue,
      args,
    );
    const jobs = await Promise.all(
      riders.map(([id, data, priority, starts, failures, parent]) => {
        const stored = {
          data,
          priority: Number(priority),
          attemptsStarted: starts,
          attemptsMade: Number(failures),
          parentKey: parent ?? undefined,
        };
        const job = this.#read(this.#claim(id, token, stored), stored, true);
        return job instanceof Promise ? job.catch(store.report) : job;
      }),
    );
    return [first, ...jobs.filter((job) => job !== undefined)];
  }

  async #run(
    all: ClaimedJob[],
    start: string,
    slot: { isHeld: boolean },
    started: () => void,
  ): Promise<Fetched | undefined> {
    const context = this.#context;
    const jobs = all.filter(({ claim }) => !context.claims.isRevoked(claim));
    if (jobs.length === 0) return undefined;
    const claims = jobs.map(({ claim }) => claim);
    const place = new BullmqPlace(
      this.#store,
      this.#slots,
      claims,
      this.#onChange,
    );
    const attempts = jobs.map((job) => new BullmqAttempt(context, job, place));
    this.#places.set(place, claims);
    if (jobs[0]!.request.type.runBatch === undefined) attempts[0]!.run();
    else Attempt.runBatch(attempts);
    // The limits must hold as the handler saw its start, which was a moment after it was counted.
    if (this.#isPaced) this.#pace("started", start).catch(this.#store.report);
    started();

    let left = attempts.length;
    let delayNext: number | undefined;
    const follow = async (
      attempt: BullmqAttempt,
    ): Promise<Fetched | undefined> => {
      const { claim } = attempt.job;
      try {
        const ending = await attempt.outcome;
        if (attempt.delayNext !== undefined) {
          delayNext = Math.max(attempt.delayNext, delayNext ?? 0);
        }
        if (
          --left === 0 && (this.#group.delay > 0 || delayNext !== undefined)
        ) {
          await this.#pace("ended", "", delayNext);
        }
        await place.leave(claim);
        if (ending === undefined) {
          return void (this.#handedBack.delete(claim) &&
            await this.#putBack(claim, false));
        }
        return await attempt.store(ending, () => {
          return attempts.length === 1 && place.isTaken && this.#mayFetch();
        });
      } catch (error) {
        if (!isLost(error)) this.#store.report(error);
      } finally {
        context.claims.drop(claim);
        // A batch's member counts while it is stored, and may have kept a process from claiming.
        if (left > 0) this.#ring();
      }
    };
    const [next] = await Promise.all(attempts.map(follow));
    this.#places.delete(place);
    slot.isHeld = place.isTaken;
    return next;
  }

  /** Whether a run may keep its slot for the group's next job, which saves a round trip. */
  #mayFetch = (): boolean =>
    !this.#stopped && !this.#isPaced &&
    this.#slots.waiting <= Number(this.#wantsSlot);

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
    await store.step(
      BACKGROUND,
      id,
      (steps, id) => steps.moveJobFromActiveToWait(id, token),
    );
  }

  /** Leaves a job for a newer program, as there is while one replaces another. */
  async #leave({ id, token }: Claim, type: string): Promise<void> {
    const store = this.#store;
    const why = `its type ${describe(type)} or its format is unknown here, so it stays stored`;
    store.report(new TypeError(`Cannot run job ${id}: ${why}`));
    await store.run(BACKGROUND, "uncount", id, [token]);
    await store.step(BACKGROUND, id, (steps, id) => {
      return steps.moveToDelayed(id, Date.now(), LEAVE_FOR, token, {
        skipAttempt: true,
      });
    });
  }

  /**
   * Waits for BullMQ's wake-up, which goes to one process only, and so is passed on if of no use.
   */
  async #listen(): Promise<void> {
    if (this.#isListening) return;
    this.#isListening = true;
    const signal = await this.#worker!.waitForJob(LOOK_AGAIN).catch(
      async () => {
        if (!this.#stopped) await sleep(AFTER_ERROR);
      },
    );
    this.#isListening = false;
    if (signal && (this.#stopped || this.#slots.isFull)) this.#ring();
    this.#look();
  }

  #ring(): void {
    if (this.#store.link.closed) return;
    this.#context.track(this.#store.run(BACKGROUND, "ring", this.#queue));
  }

  #look(): void {
    this.#isWoken = true;
    this.#wake?.();
    this.#wake = undefined;
  }

  #lookAfter(ms: number): void {
    this.#alarm?.cancel();
    if (this.#stopped) return;
    this.#alarm = new Alarm(ms, () => {
      if (this.#slots.isFull) this.#ring();
      this.#look();
    });
  }

  /** BullMQ's stall check, which queues again the jobs of processes that have died. */
  async #recover(): Promise<void> {
    const store = this.#store;
    try {
      await store.run(BACKGROUND, "prune", this.#queue, [this.#limit]);
      const stalled = await store.step(BACKGROUND, this.#queue, (steps) => {
        return steps.moveStalledJobsToWait();
      });
      if (stalled.length > 0) {
        await store.run(BACKGROUND, "prune", this.#queue, [this.#limit]);
      }
    } catch (error) {
      store.report(error);
    }
    if (this.#stopped) return;
    this.#upkeep = new Alarm(
      store.settings.lockDuration / 4,
      () => this.#recover(),
    );
  }

  #runEnded(): void {
    this.#runs--;
    this.#onChange();
  }
}
