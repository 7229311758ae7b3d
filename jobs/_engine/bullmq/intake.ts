// Reading a job that was just claimed, and dealing with one that is not to be run.

import { describe } from "../../../_internal/arguments.ts";
import { consumeJsonForm } from "../../../reflect/_json_form.ts";
import type { GroupPlan } from "../plan.ts";
import { readClaim } from "../stored/attempt.ts";
import {
  type Ending,
  type Envelope,
  readEnvelope,
  VERSION,
  writeEnding,
} from "../stored/format.ts";
import type { StoredJob } from "./api.ts";
import { endMarked, type RunnableJob } from "./attempt.ts";
import type { Claim } from "./claims.ts";
import { BACKGROUND } from "./connection.ts";
import { expiry, type Shared, traceOf } from "./finisher.ts";
import { isJobId, localIdOf, makeId, queueOf, typeOf } from "./format.ts";
import type { RedisStore } from "./store.ts";

/** How long a job that this program cannot run is left for one that can, in milliseconds. */
const LEAVE_FOR = 5000;

/** A claimed job as BullMQ hands it over, and what we know of its past. */
export interface ReviewedJob extends StoredJob {
  /** Whether the `returned` in its data was left by its handler, and still stands. */
  hasReturned?: boolean;
}

/** What to do in place of running a job. */
export type Disposal = () => Promise<unknown>;

/** Whether the job may have a past, which {@linkcode review} looks into. */
export function needsReview(id: string, stored: StoredJob): boolean {
  const mayHavePast = stored.attemptsStarted > 1 || stored.opts.hasChildren === true;
  return mayHavePast && !stored.deferredFailure && !isForeign(id, stored);
}

/** A dashboard may have retried or edited the job, so that it has to run anew. */
export async function review(
  store: RedisStore,
  { id, token }: Pick<Claim, "id" | "token">,
  stored: StoredJob,
): Promise<ReviewedJob> {
  const args = [token, Number(mentionsReturned(stored.data))];
  const [stands, hasChildren, starts] = await store.run<number[]>(BACKGROUND, "review", id, args);
  return {
    ...stored,
    attemptsStarted: starts!,
    opts: { hasChildren: hasChildren === 1 },
    hasReturned: stands === 1,
  };
}

/** The job, if this program is to run or conclude it. */
export function readJob(
  shared: Shared,
  group: GroupPlan,
  claim: Claim,
  stored: ReviewedJob,
): RunnableJob | Disposal {
  const { store, finisher, plan } = shared;
  const { deferredFailure } = stored;
  if (isForeign(claim.id, stored)) return () => adopt(shared, group, claim, stored);
  if (deferredFailure) return () => endMarked(shared, claim, deferredFailure);
  const type = plan.types.get(typeOf(claim.id));
  let job: RunnableJob;
  try {
    const envelope = readEnvelope(claim.data);
    if (envelope.bobbin !== VERSION || type?.group !== group) return () => leave(store, claim);
    checkLimits(envelope);
    const { priority, attemptsMade: failures, opts, hasReturned } = stored;
    job = Object.assign(readClaim(claim, envelope, { type, level: priority - 1, failures }), {
      hadChildren: opts.hasChildren === true,
      returned: hasReturned ? { value: consumeJsonForm(envelope.returned!) } : undefined,
    });
  } catch (value) {
    return () => finisher.endOwn(claim, { state: "failed", value });
  }
  const { deadline } = job.request;
  if (deadline === undefined || deadline.getTime() > Date.now()) return job;
  return async () => {
    await store.run(BACKGROUND, "uncount", claim.id, [claim.token]);
    await finisher.endOwn(claim, expiry(claim.id, 0));
  };
}

/** Whether another program added the job, under an id that does not tell its type. */
function isForeign(id: string, { name }: StoredJob): boolean {
  // Half a surrogate pair survives in the id, and not in the name.
  return !isJobId(id) || (name !== typeOf(id) && !name.includes("\ufffd"));
}

function mentionsReturned(data: string): boolean {
  try {
    return readEnvelope(data).returned !== undefined;
  } catch {
    return false;
  }
}

/** A person may have typed these into a dashboard. */
function checkLimits({ timeout, retries, deadline }: Envelope): void {
  for (const limit of [timeout ?? 0, retries ?? 0, deadline === undefined ? 0 : deadline]) {
    if (typeof limit === "number") continue;
    throw new SyntaxError(
      `Cannot read job: its timeout, retries and deadline must be numbers, received ${
        describe(limit)
      }`,
    );
  }
}

/** Queues a foreign job again under an id of ours. If it cannot be one of ours, it fails. */
async function adopt(
  { store, plan }: Shared,
  group: GroupPlan,
  { id, token, data }: Claim,
  { name, deferredFailure }: StoredJob,
): Promise<unknown> {
  const type = plan.types.get(name);
  let newId: string;
  try {
    readEnvelope(data);
    if (deferredFailure) throw new Error(`Cannot run job ${id}: ${deferredFailure}`);
    if (type?.group !== group) {
      const why = `group ${describe(group.name)} has no type ${describe(name)}`;
      throw new TypeError(`Cannot run job ${id}: ${why}`);
    }
    newId = makeId(type, store.unique());
  } catch (value) {
    const ending: Ending = { state: "failed", value };
    return await store.step(BACKGROUND, id, (steps, id) => {
      const job = { id, opts: { attempts: 0 } };
      const text = writeEnding(ending);
      return steps.moveToFailed(job, text, store.retention, token, false, traceOf(ending));
    });
  }
  const args = [token, localIdOf(id), localIdOf(newId)];
  return await store.run(BACKGROUND, "rename", queueOf(id), args);
}

/** Leaves a job for a newer program, as there is while one replaces another. */
async function leave(store: RedisStore, { id, token }: Claim): Promise<void> {
  const why = `its type ${describe(typeOf(id))} or its format is unknown here, so it stays stored`;
  store.report(new TypeError(`Cannot run job ${id}: ${why}`));
  await store.run(BACKGROUND, "uncount", id, [token]);
  await store.step(BACKGROUND, id, (steps, id) => {
    return steps.moveToDelayed(id, Date.now(), LEAVE_FOR, token, { skipAttempt: true });
  });
}
