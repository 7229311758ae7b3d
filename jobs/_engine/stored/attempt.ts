import { builtin } from "../../../_internal/runtime.ts";
import { consumeJsonForm } from "../../../reflect/_json_form.ts";
import { Attempt, type AttemptedJob, type AttemptEnd } from "../attempt.ts";
import type { AddOptions, Job } from "../job_types.ts";
import type { Plan, TypePlan } from "../plan.ts";
import { type JobRequest, makeRequest, withValid } from "../request.ts";
import { childIdentity, retryDelay } from "../rules.ts";
import type { Claim } from "./claims.ts";
import { type Ending, type Envelope, limitOf, writeEnvelope } from "./format.ts";
import type { Lend } from "./job.ts";
import type { Place } from "./place.ts";

/** A claimed job, read. */
export interface ClaimedJob<C extends Claim> extends AttemptedJob {
  readonly claim: C;
  readonly level: number;
  /** How many attempts have failed, and how many more than one there may be. */
  readonly failures: number;
  readonly retries: number;
}

/** A child that a handler asks for. */
export interface ChildRequest {
  readonly request: JobRequest;
  readonly envelope: Envelope;
  /** The same in every attempt that asks for this child, and for no other child of its parent. */
  readonly identity: string;
}

/** Throws for an input that cannot be read. */
export function readClaim<C extends Claim>(
  claim: C,
  { input, timeout, retries, deadline }: Envelope,
  { type, level, failures }: { type: TypePlan; level: number; failures: number },
): ClaimedJob<C> {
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
    level,
    failures,
    retries: limitOf(retries, type.retries),
  };
}

/** An attempt at a job that was claimed from a store, and that can be taken away at any time. */
export abstract class StoredAttempt<J extends ClaimedJob<Claim>> extends Attempt<J> {
  /** How the handler ended, or `undefined` if the job was taken from it. */
  readonly outcome: Promise<Ending | undefined>;
  readonly #plan: Plan;
  readonly #place: Place;
  #settle!: (ending: Ending | undefined) => void;
  /** How many children of each digest this attempt has asked for. */
  #asked: Map<string, number> | undefined;
  #writes: Set<Promise<unknown>> | undefined;
  #progress = 0;
  #isReporting = false;

  constructor(plan: Plan, job: J, place: Place) {
    super(job);
    this.#plan = plan;
    this.#place = place;
    this.outcome = new Promise((resolve) => this.#settle = resolve);
    job.claim.stop = (reason) => {
      this.#over(undefined);
      this.abandon(reason);
    };
  }

  /** It must not reject. */
  protected abstract storeProgress(fraction: number): Promise<unknown>;
  /** Adds the child, or finds the one of an earlier attempt. Its handle is to wait through `lend`. */
  protected abstract storeChild(child: ChildRequest, lend: Lend): Promise<Job>;

  /** Whether its handler has asked for a child. */
  get hasChildren(): boolean {
    return this.#asked !== undefined;
  }

  progress(fraction: number): void {
    if (fraction <= this.#progress) return;
    this.#progress = fraction;
    if (!this.#isReporting) this.#track(this.#reportProgress());
  }

  addChild(type: string, input: unknown, options?: AddOptions<string>): Promise<Job> {
    // The job may have been added by a program with more levels.
    const level = Math.min(Math.max(this.job.level, 0), this.#plan.levels.names.length - 1);
    const request = makeRequest(this.#plan, type, options, level);
    return Promise.resolve(withValid(request.type, [input], ([valid]) => {
      this.checkActive();
      const envelope = writeEnvelope(request, valid);
      const child = { request, envelope, identity: this.#identify(request, envelope) };
      const lend: Lend = (wait) => this.over ? wait : this.#place.lend(wait);
      return this.#track(this.storeChild(child, lend));
    }));
  }

  /** Waits for the children and the progress that are on their way to the store, if there are any. */
  written(): Promise<unknown> | undefined {
    return this.#writes?.size ? Promise.allSettled(this.#writes) : undefined;
  }

  /** The wait before the next attempt after this one failed, or `undefined` if there is none. */
  retryDelay({ state, value }: Ending, report: (error: unknown) => void): number | undefined {
    const { request: { type, deadline }, retries, attempts, failures } = this.job;
    const end = state === "timedOut" ? state : "failed";
    return retryDelay({ type, retries, deadline, attempts, failures, end, error: value }, report);
  }

  protected ended(state: AttemptEnd, value: unknown): void {
    this.#over({ state, value });
  }

  #over(ending: Ending | undefined): void {
    this.job.claim.stop = undefined;
    this.#settle(ending);
  }

  /** This is stored, and so permanent: a digest, and how many equals came before. */
  #identify({ type, key }: JobRequest, { input }: Envelope): string {
    const digest = digestOf(childIdentity(type.name, key, JSON.stringify(input)));
    const asked = this.#asked ??= new Map();
    const equals = asked.get(digest) ?? 0;
    asked.set(digest, equals + 1);
    return `${digest}-${equals}`;
  }

  /** One report is under way at a time, and each carries the latest figure. */
  async #reportProgress(): Promise<void> {
    this.#isReporting = true;
    for (let sent = 0; sent < this.#progress;) {
      await this.storeProgress(sent = this.#progress);
    }
    this.#isReporting = false;
  }

  #track<T>(write: Promise<T>): Promise<T> {
    const writes = this.#writes ??= new Set();
    const done = () => writes.delete(write);
    writes.add(write);
    write.then(done, done);
    return write;
  }
}

/** 96 bits of the text's SHA-256, in hex. */
export function digestOf(text: string): string {
  type Hash = { update(text: string): Hash; digest(encoding: "hex"): string };
  const { createHash } = builtin<{ createHash(name: string): Hash }>("node:crypto")!;
  return createHash("sha256").update(text).digest("hex").slice(0, 24);
}
