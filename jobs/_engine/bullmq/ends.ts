// Every job ends by BullMQ's own finishing step, under its lock, so it ends once. An end that has
// consequences, or comes from outside, is first decided: written down, and the lock taken. If the
// process then dies, the job stalls, and whoever claims it next carries out the same end.

import { describe } from "../../../_internal/arguments.ts";
import { timeoutError } from "../../../sync/_wait_options.ts";
import { codeOf, type Fetched, isLost, MISSING_LOCK } from "./api.ts";
import type { Claim, Claims } from "./claims.ts";
import { queueOf, typeOf } from "./format.ts";
import { type Ending, inputOf, readEnding, writeEnding } from "../stored/format.ts";
import { CONTROL } from "./link.ts";
import { BACKGROUND, type Store } from "./store.ts";
import { timerOf } from "./timers.ts";
import type { EngineEvents } from "../events.ts";
import type { Job } from "../job_types.ts";
import { cancellation, childFailure, type Failure, makeOutcome } from "../outcomes.ts";
import type { Outcome, Plan } from "../plan.ts";

/** What every part of the backend works with. */
export interface Shared {
  readonly plan: Plan;
  readonly events: EngineEvents;
  readonly store: Store;
  readonly claims: Claims;
  handleOf(id: string): Job;
  /** Tells this process's waiters of an end that it stored itself. */
  heard(id: string, text: string): void;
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

type Decided = [
  string,
  string | null,
  string | null,
  string | null,
  string,
  number,
];

/** The ending of a job whose deadline has passed. */
export function expiry(id: string, limit: number): Ending {
  return {
    state: "timedOut",
    value: timeoutError(`finish job ${describe(typeOf(id))}`, limit),
  };
}

/** The reason that a handler's signal gives when its job has ended under it. */
export function reasonOf({ state, value }: Ending): unknown {
  return state === "completed" ? cancellation("The job was completed from outside") : value;
}

export class Ends {
  readonly #shared: Shared;
  readonly #store: Store;
  #orphaned: Ending | undefined;

  constructor(shared: Shared) {
    this.#shared = shared;
    this.#store = shared.store;
  }

  /** Ends a job in whatever state. Answers `false` if it had ended or is unknown. */
  async end(action: string, id: string, ending: Ending): Promise<boolean> {
    const decision = await this.decide(action, id, ending);
    if (decision === undefined) return false;
    const done = this.carryOut(decision, action);
    this.#shared.track(done.catch(() => {}));
    await done;
    return true;
  }

  /** Ends a job that this process has claimed, unless it has lost it. */
  async endOwn(claim: Claim, ending: Ending): Promise<void> {
    const decision = await this.decide(
      BACKGROUND,
      claim.id,
      ending,
      "own",
      claim.token,
    );
    if (decision !== undefined) await this.carryOut(decision, BACKGROUND);
  }

  /** Cuts a job from its parent, and cancels it. */
  async orphan(action: string, id: string, ending?: Ending): Promise<void> {
    const decision = await this.decide(
      action,
      id,
      ending ??
        (this.#orphaned ??= {
          state: "cancelled",
          value: cancellation("No parent needs the job any more"),
        }),
      "orphan",
    );
    if (decision !== undefined) await this.carryOut(decision, action, ending);
  }

  async decide(
    action: string,
    id: string,
    wanted: Ending,
    mode: "any" | "own" | "orphan" = "any",
    token: string = this.#store.unique(),
  ): Promise<Decision | undefined> {
    const store = this.#store;
    const { claims } = this.#shared;
    const offered = writeEnding(wanted);
    const args = [
      token,
      store.settings.lockDuration,
      offered,
      wanted.state,
      mode,
    ];
    const answer = await store.run<Decided | null>(action, "decide", id, args);
    if (answer === null) return undefined;
    const [text, oldToken, starts, parentKey, data, children] = answer;
    const ending = text === offered ? wanted : readEnding(text);
    if (oldToken !== null && oldToken !== token) {
      claims.revoke(id, oldToken, reasonOf(ending));
      this.#shared.track(store.step(action, `${CONTROL}:`, (steps) => {
        return steps.publishEvent({
          event: "revoked",
          id,
          token: oldToken,
          ending: text,
        }, 1000);
      }));
    }
    const parent = parentKey === null ? undefined : store.idOf(parentKey);
    const claim = { id, token, starts: Number(starts), data, parent };
    claims.hold(claim);
    return { claim, ending, text, hasChildren: children > 0 };
  }

  /**
   * Cancels the job's children, for `below` if that is given, tells its parent, and finishes it.
   */
  async carryOut(
    decision: Decision,
    action: string,
    below?: Ending,
  ): Promise<void> {
    const { claim, ending, text } = decision;
    const store = this.#store;
    let above: Decision | undefined;
    try {
      for (let children: string[] = []; decision.hasChildren;) {
        children = await store.run(action, "nextChildren", claim.id, children);
        if (children.length === 0) break;
        await Promise.all(
          children.map((key) => this.orphan(action, store.idOf(key), below)),
        );
      }
      // Before the child is seen to end, or a handler that awaits it would get its error first.
      if (claim.parent !== undefined) {
        above = await this.tellParent(
          action,
          claim.parent,
          this.#outcome(claim, ending),
        );
      }
      await this.finish(action, claim, ending, text, true, false);
      // The job was active for a moment, and may have kept a process from claiming.
      await store.run(action, "ring", `${queueOf(claim.id)}:`);
    } finally {
      this.#shared.claims.drop(claim);
      if (above !== undefined) await this.carryOut(above, action);
    }
  }

  /** Calls the parent's hook, and decides its end if the child's brings that about. */
  async tellParent(
    action: string,
    id: string,
    child: Outcome,
  ): Promise<Decision | undefined> {
    const type = this.#shared.plan.types.get(typeOf(id));
    if (type === undefined) return undefined;
    try {
      if (
        type.onChildFinished &&
        await this.#store.run(action, "takesChildren", id)
      ) {
        await type.onChildFinished(child, this.#shared.handleOf(id));
      }
    } catch (error) {
      const decision = await this.decide(action, id, {
        state: "failed",
        value: error,
      });
      if (decision === undefined) this.#store.report(error);
      return decision;
    }
    if (child.state === "completed" || type.ignoresFailedChildren) {
      return undefined;
    }
    return this.decide(action, id, {
      state: "failed",
      value: childFailure(child as Failure),
    });
  }

  /**
   * BullMQ's finishing step, which can claim the next job too. It throws if children are in the
   * way.
   */
  async finish(
    action: string,
    claim: Claim,
    ending: Ending,
    text: string,
    decided: boolean,
    fetchNext: boolean,
  ): Promise<Fetched | undefined> {
    const store = this.#store;
    const { id, token } = claim;
    if (claim.parent !== undefined) {
      store.run(BACKGROUND, "progress", id, ["ended"]).catch(store.report);
    }
    let next: Fetched | undefined;
    try {
      ({ result: next } = await store.step(action, id, (steps, id) => {
        const job = { id, opts: { attempts: 0 } };
        return ending.state === "completed"
          ? steps.moveToCompleted(
            job,
            JSON.parse(text),
            store.retention,
            token,
            fetchNext,
          )
          : steps.moveToFailed(
            job,
            text,
            store.retention,
            token,
            fetchNext,
            traceOf(ending),
          );
      }));
    } catch (error) {
      if (!isLost(error)) throw error;
      // After a broken connection the step is sent again, and finds its own work done.
      const args = [text, claim.starts, Number(decided)];
      if (
        codeOf(error) !== MISSING_LOCK ||
        !await store.run(action, "wasFinished", id, args)
      ) {
        return;
      }
    }
    this.#finished(claim, ending, text);
    return next;
  }

  #finished(claim: Claim, ending: Ending, text: string): void {
    const { plan, store, track, heard } = this.#shared;
    const type = plan.types.get(typeOf(claim.id));
    heard(claim.id, text);
    // Text that only looks like a deadline costs one needless command.
    if (type?.group.concurrency === 0 || claim.data.includes('"deadline":')) {
      for (const limit of ["deadline", "timeout"] as const) {
        track(store.step(BACKGROUND, timerOf(claim.id, limit), (steps, id) => {
          return steps.remove(id, false);
        }));
      }
    }
    const onFinished = type?.onFinished;
    if (onFinished !== undefined) {
      track((async () => await onFinished(this.#outcome(claim, ending)))());
    }
  }

  #outcome({ id, data }: Claim, { state, value }: Ending): Outcome {
    return makeOutcome(id, typeOf(id), inputOf(data), state, value);
  }
}

/** Where dashboards look for the stack of a failure. */
export function traceOf({ value }: Ending): Record<string, string> {
  const { stack } = Object(value) as Partial<Error>;
  return {
    stacktrace: JSON.stringify(typeof stack === "string" ? [stack] : []),
  };
}
