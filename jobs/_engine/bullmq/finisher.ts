// Every job ends by BullMQ's own finishing step, under its lock, so it ends once. An end that has
// consequences, or comes from outside, is first decided: written down, and the lock taken. If the
// process then dies, the job stalls, and whoever claims it next carries out the same end.

import type { EngineEvents } from "../events.ts";
import type { Job } from "../job_types.ts";
import { abortReason, jobTimedOut, orphaned } from "../messages.ts";
import { makeOutcome } from "../outcomes.ts";
import type { Outcome, Plan } from "../plan.ts";
import { failureOfParent } from "../rules.ts";
import type { Claims } from "../stored/claims.ts";
import { type Ending, inputOf, readEnding, writeEnding } from "../stored/format.ts";
import { codeOf, type Fetched, isLost, MISSING_LOCK } from "./api.ts";
import type { Claim } from "./claims.ts";
import { BACKGROUND } from "./connection.ts";
import { typeOf } from "./format.ts";
import type { RedisStore } from "./store.ts";

/** What every part of the backend works with. */
export interface Shared {
  readonly plan: Plan;
  readonly events: EngineEvents;
  readonly store: RedisStore;
  readonly claims: Claims<Claim>;
  readonly finisher: Finisher;
  handleOf(id: string): Job;
  /** This process has stored a job's end, whose text that is. */
  ended(id: string, text: string): void;
  /** Makes closing wait for `work`, and reports its failure. */
  track(work: Promise<unknown>): void;
}

/** An end that nothing can change any more. */
export interface Decision {
  readonly claim: Claim;
  readonly ending: Ending;
  readonly text: string;
  readonly hasChildren: boolean;
}

/** What must be so for an end to be decided. With none, a job is ended in any state. */
interface Condition {
  /** This claim still holds the job. */
  readonly claim?: Claim;
  /** This parent lets go of the job, and nobody else needs it. */
  readonly formerParent?: string;
  /** The process that decided its end has lost its lock. */
  readonly isAbandoned?: true;
}

type Decided = [string, string | null, string | null, string | null, string, number];

/** The ending of a job whose time limit of `limit` milliseconds has run out. */
export function expiry(id: string, limit: number): Ending {
  return { state: "timedOut", value: jobTimedOut(typeOf(id), limit) };
}

/** Ends jobs, with all that follows for their parents and children. It calls users' hooks. */
export class Finisher {
  readonly #shared: Shared;
  readonly #store: RedisStore;
  #orphaned: Ending | undefined;

  constructor(shared: Shared) {
    this.#shared = shared;
    this.#store = shared.store;
  }

  /** Ends a job in whatever state. Answers `false` if it had ended or is unknown. */
  async end(action: string, id: string, ending: Ending): Promise<boolean> {
    const decision = await this.decide(action, id, ending);
    if (decision === undefined) return false;
    await this.carryOut(decision, action);
    return true;
  }

  /** Ends a job that this process has claimed, unless it has lost it. */
  async endOwn(claim: Claim, ending: Ending): Promise<void> {
    const decision = await this.decide(BACKGROUND, claim.id, ending, { claim });
    if (decision !== undefined) await this.carryOut(decision, BACKGROUND);
  }

  /** Cuts a job from its parent, and cancels it unless it was also added on its own. */
  async orphan(action: string, id: string, formerParent: string, ending?: Ending): Promise<void> {
    const wanted = ending ?? (this.#orphaned ??= { state: "cancelled", value: orphaned() });
    const decision = await this.decide(action, id, wanted, { formerParent });
    if (decision !== undefined) await this.carryOut(decision, action, ending);
  }

  /** Carries out an end that another process decided, unless that process still has the job. */
  async takeOver(id: string): Promise<void> {
    const unused: Ending = { state: "cancelled", value: undefined };
    const decision = await this.decide(BACKGROUND, id, unused, { isAbandoned: true });
    if (decision !== undefined) await this.carryOut(decision, BACKGROUND);
  }

  /** The decision may be an earlier one, of a process that died before it had carried that out. */
  async decide(
    action: string,
    id: string,
    wanted: Ending,
    { claim: own, formerParent, isAbandoned }: Condition = {},
  ): Promise<Decision | undefined> {
    const store = this.#store;
    const { claims, plan, events } = this.#shared;
    const token = own?.token ?? store.unique();
    const offered = writeEnding(wanted);
    const mode = own ? "own" : formerParent ? "orphan" : isAbandoned ? "abandoned" : "any";
    const args = [token, store.settings.lockDuration, offered, wanted.state, mode];
    if (formerParent) args.push(store.keyOf(formerParent));
    const answer = await store.run<Decided | null>(action, "decide", id, args);
    if (answer === null) return undefined;
    const [text, oldToken, starts, parentKey, data, children] = answer;
    const ending = text === offered ? wanted : readEnding(text);
    if (oldToken === null) {
      const group = plan.types.get(typeOf(id))?.group;
      if (group !== undefined && group.maxQueued !== Infinity) events.onRoom?.(group);
    } else if (oldToken !== token) {
      claims.revoke(id, oldToken, abortReason(ending.state, ending.value));
    }
    const parent = parentKey === null ? undefined : store.idOf(parentKey);
    const claim = { id, token, starts: Number(starts), data, parent };
    claims.hold(claim);
    return { claim, ending, text, hasChildren: children > 0 };
  }

  /**
   * Cancels the job's children, with `below` if that is given, tells its parent, and finishes it.
   */
  async carryOut(decision: Decision, action: string, below?: Ending): Promise<void> {
    const { claim, ending, text } = decision;
    const store = this.#store;
    let above: Decision | undefined;
    try {
      for (let children: string[] = []; decision.hasChildren;) {
        children = await store.run(action, "nextChildren", claim.id, children);
        if (children.length === 0) break;
        await Promise.all(
          children.map((key) => this.orphan(action, store.idOf(key), claim.id, below)),
        );
      }
      // The parent hears first, or a handler that awaits this child would get its error first.
      if (claim.parent !== undefined) {
        above = await this.tellParent(action, claim.parent, outcomeOf(claim, ending));
      }
      await this.finish(action, { claim, ending, text }, "decided");
      // The job was active for a moment, which may have kept a process from claiming another.
      await store.run(action, "tidyUp", claim.id, [1]);
    } finally {
      this.#shared.claims.drop(claim);
      if (above !== undefined) await this.carryOut(above, action);
    }
  }

  /** Calls the parent's hook, and decides its end if the child's brings that about. */
  async tellParent(action: string, id: string, child: Outcome): Promise<Decision | undefined> {
    const type = this.#shared.plan.types.get(typeOf(id));
    if (type === undefined) return undefined;
    if (type.onChildFinished && await this.#store.run(action, "takesChildren", id)) {
      try {
        await type.onChildFinished(child, this.#shared.handleOf(id));
      } catch (error) {
        const decision = await this.decide(action, id, { state: "failed", value: error });
        if (decision === undefined) this.#store.report(error);
        return decision;
      }
    }
    const failure = failureOfParent(type, child);
    return failure && this.decide(action, id, { state: "failed", value: failure });
  }

  /**
   * BullMQ's finishing step, which throws if children are in the way. A completion that was not
   * decided may claim the queue's next job in the same step.
   */
  async finish(
    action: string,
    { claim, ending, text }: Omit<Decision, "hasChildren">,
    how: "decided" | "alone" | "claimNext",
  ): Promise<Fetched | undefined> {
    const store = this.#store;
    const { id, token } = claim;
    const claimsNext = how === "claimNext";
    if (claim.parent !== undefined) {
      store.run(BACKGROUND, "progress", id, ["ended"]).catch(store.report);
    }
    let next: Fetched | undefined;
    try {
      ({ result: next } = await store.step(action, id, (steps, id) => {
        const job = { id, opts: { attempts: 0 } };
        return ending.state === "completed"
          ? steps.moveToCompleted(job, JSON.parse(text), store.retention, token, claimsNext)
          : steps.moveToFailed(job, text, store.retention, token, claimsNext, traceOf(ending));
      }));
    } catch (error) {
      if (!isLost(error)) throw error;
      // After a broken connection the step is sent again, and finds its own work done.
      const args = [text, claim.starts, Number(how === "decided")];
      if (codeOf(error) !== MISSING_LOCK || !await store.run(action, "wasFinished", id, args)) {
        return;
      }
    }
    const shared = this.#shared;
    shared.ended(id, text);
    // An input that only looks like a deadline costs one needless command.
    if (how !== "decided" && claim.data.includes('"deadline":')) {
      shared.track(store.run(BACKGROUND, "tidyUp", id, [0]));
    }
    const onFinished = shared.plan.types.get(typeOf(id))?.onFinished;
    if (onFinished !== undefined) {
      shared.track((async () => await onFinished(outcomeOf(claim, ending)))());
    }
    return next;
  }
}

function outcomeOf({ id, data }: Claim, { state, value }: Ending): Outcome {
  return makeOutcome(id, typeOf(id), inputOf(data), state, value);
}

/** Where dashboards look for the stack of a failure. */
export function traceOf({ value }: Ending): Record<string, string> {
  const { stack } = Object(value) as Partial<Error>;
  return { stacktrace: JSON.stringify(typeof stack === "string" ? [stack] : []) };
}
