import { checkFraction, describe, isThenable } from "../../_internal/arguments.ts";
import { type AsyncContext, runInContext, runInNoContext } from "../../_internal/async_context.ts";
import { Alarm } from "../../sync/_alarm.ts";
import type { StopToken } from "../../sync/stop_token.ts";
import type { AddOptions, Job } from "./job_types.ts";
import { jobTimedOut } from "./messages.ts";
import { type AnyContext, checkFinite, type TypePlan } from "./plan.ts";
import { pooledHandlers, TaskToken } from "../_pool/host/pooled.ts";
import { ADD } from "./request.ts";
import type { SubmitOptions } from "../_pool/host/task.ts";

/** How an attempt ended. */
export type AttemptEnd = "completed" | "failed" | "timedOut";

/** What an attempt knows of its job. */
export interface AttemptedJob {
  readonly id: string;
  readonly input: unknown;
  /** Where its handler runs. A job that comes from storage has none. */
  readonly context?: AsyncContext;
  /** With this attempt counted. */
  readonly attempts: number;
  readonly request: { type: TypePlan; timeout: number; deadline: Date | undefined };
}

/** One run of a job's handler, with its time limit and signal. Each backend supplies the rest. */
export abstract class Attempt<J extends AttemptedJob = AttemptedJob> {
  readonly job: J;
  /** Whether its outcome is decided. A handler that ignores its signal may still be running. */
  over = false;
  /** What the handler gave to `delayNext`. */
  delayNext: number | undefined = undefined;
  /**
   * Where its handler runs, and so where the listeners of its signal do. It is dropped at the end,
   * since a kept job may hold the attempt, through an error's stack or the handle of a child.
   */
  #context: AsyncContext = undefined;
  #controller: AbortController | undefined = undefined;
  #aborted: { reason: unknown } | undefined = undefined;
  #alarm: Alarm | undefined = undefined;
  /** Cancels its task, if it runs on a pool. */
  #task: TaskToken | undefined = undefined;

  constructor(job: J) {
    this.job = job;
  }

  /** The handler's own progress, checked. */
  abstract progress(fraction: number): void;
  abstract addChild(type: string, input: unknown, options?: AddOptions<string>): Job | Promise<Job>;
  /** Called once, unless {@linkcode abandon} comes first. `value` is the result or the error. */
  protected abstract ended(end: AttemptEnd, value: unknown): void;

  /** Made on first use, since it costs more than an empty job. */
  get signal(): AbortSignal {
    if (this.#controller === undefined) {
      this.#controller = new AbortController();
      if (this.#aborted !== undefined) this.#controller.abort(this.#aborted.reason);
    }
    return this.#controller.signal;
  }

  /** Calls the type's `run`. A type with none completes at once, to wait for its children. */
  run(): void {
    runInContext(this.#context = this.job.context, () => this.#run());
  }

  #run(): void {
    const { input, request: { type, timeout, deadline } } = this.job;
    const { run } = type;
    const pooled = run && pooledHandlers.get(run);
    try {
      if (pooled !== undefined) {
        let expiry: unknown;
        const token = this.#task = new TaskToken(1);
        pooled(input, {
          timeout,
          deadline,
          signal: token as unknown as StopToken,
          onProgress: (fraction) => this.over || this.progress(fraction),
          onTimeout: (error) => expiry = error,
        }).then(
          (value) => this.#end("completed", value),
          (error) => this.#end(expiry && error === expiry ? "timedOut" : "failed", error),
        );
      } else {
        this.#startClock();
        this.#follow(run?.(input, new Context(this)));
      }
    } catch (error) {
      this.#end("failed", error);
    }
  }

  /** Calls the type's `runBatch` for attempts at jobs of one type, in no caller's context. */
  static runBatch(attempts: Attempt[]): Promise<void> {
    return runInNoContext(() => Attempt.#runBatch(attempts));
  }

  static async #runBatch(attempts: Attempt[]): Promise<void> {
    const { name, runBatch } = attempts[0]!.job.request.type;
    const inputs = attempts.map(({ job }) => job.input);
    const pooled = pooledHandlers.get(runBatch!);
    if (pooled === undefined) { for (const attempt of attempts) attempt.#startClock(); }
    try {
      const outcomes = await (pooled === undefined
        ? runBatch!(
          inputs,
          attempts.map((attempt) => new Context(attempt)),
        )
        : pooled(inputs, Attempt.#shareTask(attempts)));
      if (!Array.isArray(outcomes) || outcomes.length !== attempts.length) {
        const received = Array.isArray(outcomes) ? outcomes.length : describe(outcomes);
        throw new TypeError(
          `Cannot finish batch of ${describe(name)}: runBatch must give ${attempts.length} ` +
            `outcomes, received ${received}`,
        );
      }
      attempts.forEach((attempt, i) => {
        if (outcomes[i] instanceof Error) attempt.#end("failed", outcomes[i]);
        else attempt.#follow(outcomes[i]);
      });
    } catch (error) {
      for (const attempt of attempts) attempt.#end("failed", error);
    }
  }

  /**
   * The options of a pool's task that works for all of `attempts`, until none is left to need it.
   */
  static #shareTask(attempts: Attempt[]): SubmitOptions {
    const token = new TaskToken(attempts.length);
    let timeout = 0;
    let end = 0;
    for (const { job: { request } } of attempts) {
      timeout = Math.max(timeout, request.timeout);
      end = Math.max(end, request.deadline?.getTime() ?? Infinity);
    }
    for (const attempt of attempts) {
      // The pool keeps one time for the task, so a shorter one counts from here.
      if (attempt.job.request.timeout < timeout) attempt.#startClock();
      attempt.#task = token;
    }
    return {
      timeout,
      deadline: end === Infinity ? undefined : new Date(end),
      signal: token as unknown as StopToken,
      onProgress: (fraction) => attempts.forEach((each) => each.over || each.progress(fraction)),
      onTimeout: (error) => attempts.forEach((each) => each.#end("timedOut", error)),
    };
  }

  /** Throws if it is too late for this attempt to add a child. */
  checkActive(): void {
    if (this.#aborted !== undefined) throw this.#aborted.reason;
    if (this.over) throw new Error(`Cannot ${ADD}: the handler of its parent has already returned`);
  }

  /** Aborts the signal, and ignores whatever the handler does from now on. */
  abandon(reason: unknown): void {
    this.over = true;
    this.#alarm?.cancel();
    this.#aborted ??= { reason };
    const controller = this.#controller;
    if (controller !== undefined) runInContext(this.#context, () => controller.abort(reason));
    this.#context = undefined;
    this.#task?.release(reason);
    this.#task = undefined;
  }

  #startClock(): void {
    const { type, timeout } = this.job.request;
    if (timeout === Infinity) return;
    this.#alarm = new Alarm(timeout, () => {
      const error = jobTimedOut(type.name, timeout);
      // The attempt ends before its signal aborts, and the listeners still need the context.
      const context = this.#context;
      this.#end("timedOut", error);
      this.#context = context;
      this.abandon(error);
    });
  }

  #follow(output: unknown): void {
    if (!isThenable(output)) return this.#end("completed", output);
    Promise.resolve(output).then(
      (value) => this.#end("completed", value),
      (error) => this.#end("failed", error),
    );
  }

  #end(end: AttemptEnd, value: unknown): void {
    if (this.over) return;
    this.over = true;
    this.#alarm?.cancel();
    this.#context = undefined;
    this.ended(end, value);
  }
}

/** What the handler sees of an attempt. Its methods are getters, so that it can be destructured. */
class Context implements AnyContext {
  readonly #attempt: Attempt;
  readonly attempt: number;

  constructor(attempt: Attempt) {
    this.#attempt = attempt;
    this.attempt = attempt.job.attempts;
  }

  get id(): string {
    return this.#attempt.job.id;
  }

  get type(): string {
    return this.#attempt.job.request.type.name;
  }

  get signal(): AbortSignal {
    return this.#attempt.signal;
  }

  get progress(): AnyContext["progress"] {
    return (fraction) => {
      checkFraction("report progress", "progress", fraction);
      if (!this.#attempt.over) this.#attempt.progress(fraction);
    };
  }

  get addChild(): AnyContext["addChild"] {
    return async (type, input, options) => {
      this.#attempt.checkActive();
      return await this.#attempt.addChild(type, input, options);
    };
  }

  get delayNext(): AnyContext["delayNext"] {
    return (ms) => void (this.#attempt.delayNext = checkFinite("delay next run", "delay", ms));
  }
}
