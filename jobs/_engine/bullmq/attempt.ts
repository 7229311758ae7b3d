// What a process does with one job that it has claimed.

import { describe } from "../../../_internal/arguments.ts";
import { consumeJsonForm, toJsonForm } from "../../../reflect/_json_form.ts";
import {
  type ChildRequest,
  type ClaimedJob as ReadJob,
  readClaim,
  StoredAttempt,
} from "../stored/attempt.ts";
import type { Lend } from "../stored/job.ts";
import { type Adder, refusal } from "./adder.ts";
import { codeOf, FAILED_CHILDREN, type Fetched, PENDING_CHILDREN, type StoredJob } from "./api.ts";
import type { Claim } from "./claims.ts";
import { type Ends, type Shared, traceOf } from "./ends.ts";
import { Children } from "./children.ts";
import { NEVER, typeOf } from "./format.ts";
import { type Ending, readEnding, readEnvelope, VERSION, writeEnding } from "../stored/format.ts";
import { SECOND_PARENT } from "./scripts.ts";
import type { BullmqPlace } from "./place.ts";
import { BACKGROUND } from "./store.ts";
import type { Job } from "../job_types.ts";
import { childFailure, combine, type Failure, makeOutcome } from "../outcomes.ts";
import type { TypePlan } from "../plan.ts";
import { ADD, type JobRequest } from "../request.ts";

/** What running jobs need of the backend. */
export interface RunContext extends Shared {
  readonly ends: Ends;
  readonly adder: Adder;
  /** Whether a type has `onChildFinished`, so that any job's end may have a hook to wait for. */
  readonly hearsChildren: boolean;
  /** Sees to what this process does for jobs that it has just added. */
  added(request: JobRequest, ids: string[]): void;
  childOf(id: string, ending: string | undefined, lend: Lend): Job;
}

/** A claimed job, read. */
export interface ClaimedJob extends ReadJob<Claim> {
  /** Set if its handler has returned, and only its conclusion is left. */
  readonly returned: { value: unknown } | undefined;
}

/** Gives `undefined` for a job that only a newer program can run. Throws for one that none can. */
export function readJob(
  claim: Claim,
  stored: StoredJob,
  type: TypePlan | undefined,
): ClaimedJob | undefined {
  const envelope = readEnvelope(claim.data);
  const { bobbin, returned } = envelope;
  if (bobbin !== VERSION || type === undefined) return undefined;
  return {
    ...readClaim(claim, envelope, {
      type,
      level: stored.priority - 1,
      failures: stored.attemptsMade,
    }),
    returned: returned === undefined ? undefined : { value: consumeJsonForm(returned) },
  };
}

export class BullmqAttempt extends StoredAttempt<ClaimedJob> {
  readonly #context: RunContext;
  #children: Children | undefined;

  constructor(context: RunContext, job: ClaimedJob, place: BullmqPlace) {
    super(context.plan, job, place);
    this.#context = context;
  }

  protected storeProgress(fraction: number): Promise<unknown> {
    const { store } = this.#context;
    return store.run(BACKGROUND, "progress", this.job.id, [fraction]).catch(
      store.report,
    );
  }

  protected async storeChild(
    { request, envelope }: ChildRequest,
    lend: Lend,
  ): Promise<Job> {
    const context = this.#context;
    const { id: parent, claim } = this.job;
    if (request.parents.some((id) => id !== parent)) {
      throw refusal(ADD, SECOND_PARENT, parent, "");
    }
    const children = this.#children ??= new Children(
      context.store,
      context.ends,
      claim,
    );
    const { id, ending } = await children.obtain(
      request.type,
      envelope,
      async (id) => {
        const ids = await context.adder.add(
          BACKGROUND,
          request,
          [{ id, envelope }],
          parent,
          true,
        );
        return ids[0]!;
      },
    );
    context.added(request, [id]);
    return context.childOf(id, ending, lend);
  }

  /** Stores how the handler ended. If the job completes at once, it may claim the next one. */
  async store(
    ending: Ending,
    mayFetch: () => boolean,
  ): Promise<Fetched | undefined> {
    const context = this.#context;
    const { job } = this;
    const writes = this.written();
    if (writes !== undefined) await writes;
    if (ending.state !== "completed") {
      return void await retry(
        context,
        job.claim,
        ending,
        this.retryDelay(ending, context.events.report),
      );
    }
    if (job.attempts > 1) {
      await (this.#children ??
        new Children(context.store, context.ends, job.claim))
        .disownUnwanted();
    }
    return conclude(context, job, ending.value, this.hasChildren, mayFetch);
  }
}

/**
 * The handler has returned `value`. Completes the job, or leaves it to wait for its children, after
 * which BullMQ queues it to come here again.
 */
export async function conclude(
  context: RunContext,
  job: ClaimedJob,
  value: unknown,
  mustWait: boolean,
  mayFetch: () => boolean,
): Promise<Fetched | undefined> {
  const { store, ends } = context;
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
          await store.run(BACKGROUND, "returned", claim.id, [
            claim.token,
            data,
            job.attempts,
          ]);
        }
        const waits = await store.step(BACKGROUND, claim.id, (steps, id) => {
          return steps.moveToWaitingChildren(id, claim.token);
        });
        if (waits) return undefined;
      }
      const sealed = type.combine !== undefined || context.hearsChildren;
      const children = sealed ? await new Children(store, ends, claim).seal() : [];
      if (children === undefined) continue;
      let ending: Ending;
      let text: string;
      try {
        const result = type.combine ? await combine(type, job.input, value, children) : value;
        text = writeEnding(ending = { state: "completed", value: result });
      } catch (error) {
        return await fail(error);
      }
      if (context.hearsChildren) return void await ends.endOwn(claim, ending);
      return await ends.finish(
        BACKGROUND,
        claim,
        ending,
        text,
        false,
        mayFetch(),
      );
    } catch (error) {
      if (codeOf(error) === FAILED_CHILDREN) {
        return void await endDeferred(context, claim, "");
      }
      if (codeOf(error) !== PENDING_CHILDREN) throw error;
    }
  }
}

/**
 * Ends a job that BullMQ has marked: its end was decided, a child failed it, or it stalled too
 * often.
 */
export async function endDeferred(
  context: RunContext,
  claim: Claim,
  mark: string,
): Promise<void> {
  const { store } = context;
  const found = await store.run<[string, string?] | null>(
    BACKGROUND,
    "failedChild",
    claim.id,
  );
  let error = new Error(
    `Cannot finish job ${describe(typeOf(claim.id))}: ${mark}`,
  );
  if (found !== null) {
    const id = store.idOf(found[0]);
    const { state, value } = readEnding(
      found[1] ?? "Its error is no longer kept",
    );
    error = childFailure(
      makeOutcome(id, typeOf(id), undefined, state, value) as Failure,
    );
  }
  await context.ends.endOwn(claim, { state: "failed", value: error });
}

async function retry(
  context: RunContext,
  claim: Claim,
  ending: Ending,
  wait: number | undefined,
): Promise<void> {
  if (wait === undefined) return context.ends.endOwn(claim, ending);
  const delay = Math.ceil(Math.min(wait, NEVER));
  const options = {
    fieldsToUpdate: { failedReason: writeEnding(ending), ...traceOf(ending) },
  };
  await context.store.step(
    BACKGROUND,
    claim.id,
    (steps, id) =>
      delay > 0
        ? steps.moveToDelayed(id, Date.now(), delay, claim.token, options)
        : steps.retryJob(id, false, claim.token, options),
  );
}
