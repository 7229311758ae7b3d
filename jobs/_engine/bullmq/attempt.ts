// What a process does with one job that it has claimed.

import { describe } from "../../../_internal/arguments.ts";
import { consumeJsonForm, toJsonForm } from "../../../reflect/_json_form.ts";
import { Attempt, type AttemptedJob, type AttemptEnd } from "../attempt.ts";
import { type Adder, refusal } from "./adder.ts";
import { codeOf, FAILED_CHILDREN, type Fetched, PENDING_CHILDREN, type StoredJob } from "./api.ts";
import type { Claim } from "./claims.ts";
import { type Ends, type Shared, traceOf } from "./ends.ts";
import { Family } from "./family.ts";
import {
  type Ending,
  limitOf,
  NEVER,
  readEnding,
  readEnvelope,
  typeOf,
  VERSION,
  writeEnding,
  writeEnvelope,
} from "./format.ts";
import { SECOND_PARENT } from "./scripts.ts";
import type { Seat } from "./seat.ts";
import { BACKGROUND } from "./store.ts";
import type { AddOptions, Job } from "../job_types.ts";
import { childFailure, combine, type Failure, makeOutcome } from "../outcomes.ts";
import type { TypePlan } from "../plan.ts";
import { ADD, type JobRequest, makeRequest, withValid } from "../request.ts";

/** What running jobs need of the backend. */
export interface Site extends Shared {
  readonly ends: Ends;
  readonly adder: Adder;
  /** Whether a type has `onChildFinished`, so that any job's end may have a hook to wait for. */
  readonly hearsChildren: boolean;
  /** Sees to what this process does for jobs that it has just added. */
  added(request: JobRequest, ids: string[]): void;
  childOf(id: string, ending: string | undefined, lend: Seat["lend"]): Job;
}

/** A claimed job, read. */
export interface ClaimedJob extends AttemptedJob {
  readonly claim: Claim;
  readonly level: number;
  /** How many attempts have failed, and how many more than one there may be. */
  readonly failures: number;
  readonly retries: number;
  /** Set if its handler has returned, and only its conclusion is left. */
  readonly returned: { value: unknown } | undefined;
}

/** Gives `undefined` for a job that only a newer program can run. Throws for one that none can. */
export function readJob(
  claim: Claim,
  stored: StoredJob,
  type: TypePlan | undefined,
): ClaimedJob | undefined {
  const { bobbin, input, timeout, retries, deadline, returned } = readEnvelope(claim.data);
  if (bobbin !== VERSION || type === undefined) return undefined;
  return {
    id: claim.id,
    claim,
    input: consumeJsonForm(input),
    attempts: claim.starts,
    request: {
      type,
      timeout: limitOf(timeout, type.timeout),
      deadline: deadline === undefined ? undefined : new Date(deadline),
    },
    level: stored.priority - 1,
    failures: stored.attemptsMade,
    retries: limitOf(retries, type.retries),
    returned: returned === undefined ? undefined : { value: consumeJsonForm(returned) },
  };
}

export class BullmqAttempt extends Attempt<ClaimedJob> {
  readonly #site: Site;
  readonly #seat: Seat;
  /** How the handler ended, or `undefined` if the job was taken from it. */
  readonly outcome: Promise<Ending | undefined>;
  #settle!: (ending: Ending | undefined) => void;
  #family: Family | undefined;
  /** The children and the progress that are on their way to Redis. */
  #writes: Set<Promise<unknown>> | undefined;
  #progress = 0;
  #reporting = false;

  constructor(site: Site, job: ClaimedJob, seat: Seat) {
    super(job);
    this.#site = site;
    this.#seat = seat;
    this.outcome = new Promise((resolve) => this.#settle = resolve);
    job.claim.stop = (reason) => {
      this.#over(undefined);
      this.abandon(reason);
    };
  }

  progress(fraction: number): void {
    if (fraction <= this.#progress) return;
    this.#progress = fraction;
    if (!this.#reporting) this.#write(this.#report().catch(this.#site.store.report));
  }

  addChild(type: string, input: unknown, options?: AddOptions<string>): Promise<Job> {
    const site = this.#site;
    const { id: parent, level, claim } = this.job;
    const levels = site.plan.levels.names.length;
    const request = makeRequest(site.plan, type, options, Math.min(Math.max(level, 0), levels - 1));
    if (request.parents.some((id) => id !== parent)) throw refusal(ADD, SECOND_PARENT, parent, "");
    return Promise.resolve(withValid(request.type, [input], async ([valid]) => {
      this.checkActive();
      const envelope = writeEnvelope(request, valid);
      const family = this.#family ??= new Family(site.store, site.ends, claim);
      const { id, ending } = await this.#write(family.obtain(request.type, envelope, async (id) => {
        const ids = await site.adder.add(BACKGROUND, request, [{ id, envelope }], parent, true);
        return ids[0]!;
      }));
      site.added(request, [id]);
      return site.childOf(id, ending, (wait) => this.over ? wait : this.#seat.lend(wait));
    }));
  }

  /** Stores how the handler ended. If the job completes at once, it may claim the next one. */
  async store(ending: Ending, mayFetch: () => boolean): Promise<Fetched | undefined> {
    const site = this.#site;
    const { job } = this;
    if (this.#writes !== undefined) await Promise.allSettled(this.#writes);
    if (ending.state !== "completed") return void await retry(site, job, ending);
    const hasChildren = this.#family !== undefined;
    if (job.attempts > 1) {
      await (this.#family ?? new Family(site.store, site.ends, job.claim)).disownUnwanted();
    }
    return conclude(site, job, ending.value, hasChildren, mayFetch);
  }

  protected ended(state: AttemptEnd, value: unknown): void {
    this.#over({ state, value });
  }

  #over(ending: Ending | undefined): void {
    this.job.claim.stop = undefined;
    this.#settle(ending);
  }

  /** One report is under way at a time, and each carries the latest figure. */
  async #report(): Promise<void> {
    this.#reporting = true;
    try {
      for (let sent = 0; sent < this.#progress;) {
        await this.#site.store.run(BACKGROUND, "progress", this.job.id, [sent = this.#progress]);
      }
    } finally {
      this.#reporting = false;
    }
  }

  #write<T>(write: Promise<T>): Promise<T> {
    const writes = this.#writes ??= new Set();
    const done = () => writes.delete(write);
    writes.add(write);
    write.then(done, done);
    return write;
  }
}

/**
 * The handler has returned `value`. Completes the job, or leaves it to wait for its children, after
 * which BullMQ queues it to come here again.
 */
export async function conclude(
  site: Site,
  job: ClaimedJob,
  value: unknown,
  mustWait: boolean,
  mayFetch: () => boolean,
): Promise<Fetched | undefined> {
  const { store, ends } = site;
  const { claim, request: { type } } = job;
  const fail = async (value: unknown) => void await ends.endOwn(claim, { state: "failed", value });
  // Any process may add a child at any time, so each step can find one more to wait for.
  for (;; mustWait = true) {
    try {
      if (mustWait) {
        let data: string;
        try {
          const returned = toJsonForm(value, "store result");
          data = JSON.stringify({ ...readEnvelope(claim.data), returned });
        } catch (error) {
          return await fail(error);
        }
        if (job.returned === undefined) {
          await store.run(BACKGROUND, "returned", claim.id, [claim.token, data, job.attempts]);
        }
        const waits = await store.step(BACKGROUND, claim.id, (steps, id) => {
          return steps.moveToWaitingChildren(id, claim.token);
        });
        if (waits) return undefined;
      }
      const sealed = type.combine !== undefined || site.hearsChildren;
      const children = sealed ? await new Family(store, ends, claim).seal() : [];
      if (children === undefined) continue;
      let ending: Ending;
      let text: string;
      try {
        const result = type.combine ? await combine(type, job.input, value, children) : value;
        text = writeEnding(ending = { state: "completed", value: result });
      } catch (error) {
        return await fail(error);
      }
      if (site.hearsChildren) return void await ends.endOwn(claim, ending);
      return await ends.finish(BACKGROUND, claim, ending, text, false, mayFetch());
    } catch (error) {
      if (codeOf(error) === FAILED_CHILDREN) return void await endDeferred(site, claim, "");
      if (codeOf(error) !== PENDING_CHILDREN) throw error;
    }
  }
}

/**
 * Ends a job that BullMQ has marked: its end was decided, a child failed it, or it stalled too
 * often.
 */
export async function endDeferred(site: Site, claim: Claim, mark: string): Promise<void> {
  const { store } = site;
  const found = await store.run<[string, string?] | null>(BACKGROUND, "failedChild", claim.id);
  let error = new Error(`Cannot finish job ${describe(typeOf(claim.id))}: ${mark}`);
  if (found !== null) {
    const id = store.idOf(found[0]);
    const { state, value } = readEnding(found[1] ?? "Its error is no longer kept");
    error = childFailure(makeOutcome(id, typeOf(id), undefined, state, value) as Failure);
  }
  await site.ends.endOwn(claim, { state: "failed", value: error });
}

async function retry(site: Site, job: ClaimedJob, ending: Ending): Promise<void> {
  const { claim, request: { type, deadline } } = job;
  const isLate = ending.state === "timedOut" && deadline && deadline.getTime() <= Date.now();
  if (isLate || job.failures >= job.retries) return site.ends.endOwn(claim, ending);
  let delay: number;
  try {
    delay = Math.ceil(Math.min(type.backoff(job.attempts, ending.value), NEVER));
  } catch (failure) {
    site.events.report(failure);
    return site.ends.endOwn(claim, ending);
  }
  const options = { fieldsToUpdate: { failedReason: writeEnding(ending), ...traceOf(ending) } };
  await site.store.step(
    BACKGROUND,
    claim.id,
    (steps, id) =>
      delay > 0
        ? steps.moveToDelayed(id, Date.now(), delay, claim.token, options)
        : steps.retryJob(id, false, claim.token, options),
  );
}
