// What a process does with a claimed job that it can run: its attempt, and its conclusion.

import { describe } from "../../../_internal/arguments.ts";
import { toJsonForm } from "../../../reflect/_json_form.ts";
import type { Job } from "../job_types.ts";
import { childFailure, type Failure, makeOutcome } from "../outcomes.ts";
import { ADD, type JobRequest } from "../request.ts";
import { failureOfParent, resultOf } from "../rules.ts";
import { type ChildRequest, type ClaimedJob, StoredAttempt } from "../stored/attempt.ts";
import { type Ending, readEnding, readEnvelope, writeEnding } from "../stored/format.ts";
import type { Lend } from "../stored/job.ts";
import { secondParent } from "./adder.ts";
import { codeOf, FAILED_CHILDREN, type Fetched, PENDING_CHILDREN } from "./api.ts";
import { AttemptChildren, sealChildren } from "./children.ts";
import type { Claim } from "./claims.ts";
import { BACKGROUND } from "./connection.ts";
import { type Shared, traceOf } from "./finisher.ts";
import { typeOf, wholeDelay } from "./format.ts";
import type { BullmqPlace } from "./place.ts";

/** What running jobs need of the backend. */
export interface RunContext extends Shared {
  /** Whether a type has `onChildFinished`, so that any job's end may have a hook to wait for. */
  readonly hasChildHooks: boolean;
  /** Starts what this process does for jobs that it has just added: their timers and signal. */
  added(request: JobRequest, ids: string[]): void;
  childOf(id: string, ending: string | undefined, lend: Lend): Job;
}

/** A claimed job, read. */
export interface RunnableJob extends ClaimedJob<Claim> {
  /** Whether it had children when it was claimed. */
  readonly hadChildren: boolean;
  /** Set if its handler has returned, and only its conclusion is left. */
  readonly returned: { value: unknown } | undefined;
}

export class BullmqAttempt extends StoredAttempt<RunnableJob> {
  readonly #context: RunContext;
  #children: AttemptChildren | undefined;

  constructor(context: RunContext, job: RunnableJob, place: BullmqPlace) {
    super(context.plan, job, place);
    this.#context = context;
  }

  protected storeProgress(fraction: number): Promise<unknown> {
    const { store } = this.#context;
    return store.run(BACKGROUND, "progress", this.job.id, [fraction]).catch(store.report);
  }

  protected storeChild(child: ChildRequest, lend: Lend): Promise<Job> {
    const context = this.#context;
    const { request } = child;
    if (request.parents.some((id) => id !== this.job.id)) return Promise.reject(secondParent(ADD));
    return this.#ownChildren().obtain(child).then(({ id, ending, isOwn }) => {
      if (isOwn) context.added(request, [id]);
      return context.childOf(id, ending, lend);
    });
  }

  /** Stores how the handler ended. If the job completes at once, it may claim the next one. */
  async store(ending: Ending, mayClaimNext: () => boolean): Promise<Fetched | undefined> {
    const { job } = this;
    const writes = this.written();
    if (writes !== undefined) await writes;
    if (ending.state !== "completed") return void await this.#retryOrEnd(ending);
    if (job.hadChildren) await this.#ownChildren().letGoOfUnwanted();
    const mustWait = this.hasChildren;
    return conclude(this.#context, job, { value: ending.value, mustWait, mayClaimNext });
  }

  #ownChildren(): AttemptChildren {
    const { claim, hadChildren } = this.job;
    return this.#children ??= new AttemptChildren(this.#context, claim, hadChildren);
  }

  async #retryOrEnd(ending: Ending): Promise<void> {
    const { store, finisher, events } = this.#context;
    const { claim } = this.job;
    const wait = this.retryDelay(ending, events.report);
    if (wait === undefined) return finisher.endOwn(claim, ending);
    const options = { fieldsToUpdate: { failedReason: writeEnding(ending), ...traceOf(ending) } };
    await store.step(BACKGROUND, claim.id, (steps, id) => {
      return wait > 0
        ? steps.moveToDelayed(id, Date.now(), wholeDelay(wait), claim.token, options)
        : steps.retryJob(id, false, claim.token, options);
    });
  }
}

interface Conclusion {
  /** What the handler returned. */
  readonly value: unknown;
  /** Whether its handler has added children, which are unlikely to have ended yet. */
  readonly mustWait: boolean;
  readonly mayClaimNext: () => boolean;
}

/**
 * Completes a job whose handler has returned, or leaves it to wait for its children, after which
 * BullMQ queues it to come here again.
 */
export async function conclude(
  context: RunContext,
  job: RunnableJob,
  { value, mustWait, mayClaimNext }: Conclusion,
): Promise<Fetched | undefined> {
  const { store, finisher, hasChildHooks } = context;
  const { claim, request: { type } } = job;
  const fail = async (value: unknown) =>
    void await finisher.endOwn(claim, { state: "failed", value });
  // Any process may add a child at any time, so each step can find one more to wait for.
  for (;; mustWait = true) {
    try {
      if (mustWait && job.returned === undefined) {
        let data: string;
        try {
          const returned = toJsonForm(value, "store result");
          data = JSON.stringify({ ...readEnvelope(claim.data), returned });
        } catch (error) {
          return await fail(error);
        }
        await store.run(BACKGROUND, "returned", claim.id, [claim.token, data, job.attempts]);
      }
      const isWaiting = mustWait && await store.step(BACKGROUND, claim.id, (steps, id) => {
        return steps.moveToWaitingChildren(id, claim.token);
      });
      if (isWaiting) return undefined;

      const combines = type.combine !== undefined;
      const mustSeal = combines || hasChildHooks || mustWait || job.hadChildren ||
        claim.hasNewChild;
      const children = mustSeal ? await sealChildren(store, claim.id, combines) : [];
      if (children === undefined) continue;
      for (const { outcome, isNews } of children) {
        const failure = isNews && failureOfParent(type, outcome);
        if (failure) return await fail(failure);
      }

      let ending: Ending;
      let text: string;
      try {
        const result = combines ? await resultOf(type, job.input, value, children) : value;
        text = writeEnding(ending = { state: "completed", value: result });
      } catch (error) {
        return await fail(error);
      }
      if (hasChildHooks) return void await finisher.endOwn(claim, ending);
      const how = mayClaimNext() ? "claimNext" : "alone";
      return await finisher.finish(BACKGROUND, { claim, ending, text }, how);
    } catch (error) {
      if (codeOf(error) === FAILED_CHILDREN) return void await endMarked(context, claim, "");
      if (codeOf(error) !== PENDING_CHILDREN) throw error;
    }
  }
}

/**
 * Ends a job that BullMQ has marked as not to be run, for the reason in `mark`: its end was
 * decided, a child failed it, or it stalled too often.
 */
export async function endMarked(
  { store, finisher }: Shared,
  claim: Claim,
  mark: string,
): Promise<void> {
  const found = await store.run<[string, string?] | null>(BACKGROUND, "failedChild", claim.id);
  let error = new Error(`Cannot finish job ${describe(typeOf(claim.id))}: ${mark}`);
  if (found !== null) {
    const id = store.idOf(found[0]);
    const { state, value } = readEnding(found[1] ?? "Its error is no longer kept");
    error = childFailure(makeOutcome(id, typeOf(id), undefined, state, value) as Failure);
  }
  await finisher.endOwn(claim, { state: "failed", value: error });
}
