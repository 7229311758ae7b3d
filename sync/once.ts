/**
 * Runs work only once, among all threads or within one.
 *
 * @module
 */
import { checkFunction } from "../_internal/arguments.ts";
import { runInNoContext } from "../_internal/async_context.ts";
import { Opaque } from "../_internal/opaque.ts";
import {
  adopt,
  handleOf,
  SHARED,
  type SharedHandle,
  sharedWords,
  THREAD_STOPPED,
} from "../_internal/shared.ts";
import { FIRST_RUN_WORDS, FirstRun } from "./_first_run.ts";
import { checkCanBlock } from "./_park.ts";
import {
  checkWait,
  checkWaitSync,
  type SyncWaitOptions,
  type WaitOptions,
} from "./_wait_options.ts";

const ACTION = "run once";

/**
 * Runs a piece of work once among all threads, and makes the other callers wait until it is done.
 *
 * A body that throws has not done it: its caller gets the error, and the next caller runs its own.
 * Giving up only ends the wait for another caller's body; a body that has started is never cut off.
 *
 * @example
 * ```ts
 * import { Once } from "@bobbin/kit/sync/once";
 * import { assertEquals } from "@std/assert";
 *
 * const setUp = new Once();
 * let runs = 0;
 * await Promise.all([setUp.run(() => runs++), setUp.run(() => runs++)]);
 * assertEquals(runs, 1);
 * ```
 */
export class Once extends Opaque {
  readonly #first = new FirstRun(ACTION, sharedWords("Once", FIRST_RUN_WORDS));

  /** Opens, in this thread, the object that `handle` stands for. */
  static from(handle: SharedHandle<"Once">): Once {
    return adopt("Once", handle, () => new Once());
  }

  /** Plain data for {@linkcode Once.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"Once"> {
    return handleOf("Once", this.#first.words.buffer);
  }

  /** Whether a body has run to its end. What it wrote is then visible. */
  get done(): boolean {
    return this.#first.done;
  }

  /** Resolves once the work is done, by `body` or by another caller's. */
  async run(body: () => unknown, options?: WaitOptions): Promise<void> {
    checkFunction(ACTION, "body", body);
    checkWait(ACTION, options);
    if (!this.done) await this.#first.run(body, options);
  }

  /**
   * The blocking form of {@linkcode Once.run}, for a body that returns no promise. Throws if this
   * thread is running a body, since that could only deadlock.
   */
  runSync(body: () => unknown, options?: SyncWaitOptions): void {
    checkFunction(ACTION, "body", body);
    checkCanBlock(ACTION);
    checkWaitSync(ACTION, options);
    if (!this.done) this.#first.runSync(body, options);
  }

  /** Like {@linkcode Once.runSync}, but answers `false` where that would wait, and else `true`. */
  tryRun(body: () => unknown): boolean {
    checkFunction(ACTION, "body", body);
    return this.#first.tryRun(body);
  }

  /** @ignore */
  get [SHARED](): true {
    return true;
  }

  /** @ignore */
  [THREAD_STOPPED](thread: number): void {
    this.#first.threadStopped(thread);
  }
}

/**
 * Wraps `fn` so that it runs once in this thread, and later calls return the first result. A call
 * that throws, or whose promise rejects, does not count: the next call tries again.
 *
 * @example
 * ```ts
 * import { once } from "@bobbin/kit/sync/once";
 * import { assertEquals } from "@std/assert";
 *
 * const id = once(() => crypto.randomUUID());
 * assertEquals(id(), id());
 * ```
 */
export function once<Args extends unknown[], Result, This = unknown>(
  fn: (this: This, ...args: Args) => Result,
): (this: This, ...args: Args) => Result {
  checkFunction(ACTION, "fn", fn);
  let state: "idle" | "running" | "done" = "idle";
  let result: Result;
  /** Dropped once it has succeeded, with all that it refers to. */
  let initialize: typeof fn | undefined = fn;
  const succeeded = <T>(value: T): T => {
    initialize = undefined;
    return value;
  };
  const failed = (error: unknown): never => {
    state = "idle";
    throw error;
  };
  return function (...args) {
    if (state === "done") return result;
    if (state === "running") {
      throw new Error("Cannot initialize: the initializer needs its own result");
    }
    state = "running";
    try {
      result = initialize!.apply(this, args);
    } catch (error) {
      failed(error);
    }
    state = "done";
    if (!(result instanceof Promise)) return succeeded(result);
    // Callers get the derived promise, so a rejection that they all ignore is still reported. It is
    // kept for good, and before Node 24 a promise holds the async context in which it was made.
    const promise = result;
    return result = runInNoContext(() => promise.then(succeeded, failed)) as Result;
  };
}
