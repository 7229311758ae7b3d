/**
 * Runs one piece of work on a new thread.
 *
 * @module
 */
import { checkOptions, describe } from "../_internal/arguments.ts";
import { ASYNC_DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { bindContext } from "../_internal/async_context.ts";
import { Alarm } from "../sync/_alarm.ts";
import { holdThread, releaseThread } from "../sync/_park.ts";
import { PENDING, WaitList } from "../sync/_wait_list.ts";
import { checkWait, hasFired, type WaitOptions } from "../sync/_wait_options.ts";
import { Dispatcher } from "./_pool/host/dispatcher.ts";
import {
  INLINE_TASK,
  type InlineContext,
  inlineEntry,
  sourceOf,
} from "./_pool/worker/inline_thread.ts";
import { checkOptionNames } from "./_pool/host/option_names.ts";
import { poolSettings, type RunOptions, type WorkerPoolOptions } from "./_pool/host/options.ts";
import { INTERRUPTIBLE } from "./_pool/protocol/ring.ts";
import type { Task } from "./_pool/host/task.ts";
import type { InputAnd, OutputOf } from "./_pool/protocol/task_types.ts";
import type { WorkerSource } from "./_pool/host/thread.ts";

/** How long a failure waits for a `join` before it is reported, in milliseconds. */
const REPORT_DELAY = 1000;
const SPAWN = "spawn thread";

/** One task of a task file. */
export interface TaskAddress {
  /** The task file's URL or absolute path, or a function that starts a worker on it. */
  source: WorkerSource;
  /** The task's name. */
  name: string;
}

/**
 * Options for {@linkcode spawn}: those of one task, and those of a pool that make sense for one
 * thread. Unlike `interrupt`, the `timeout`, `deadline` and `signal` stop the thread by force after
 * the `grace`.
 */
export interface SpawnOptions
  extends
    RunOptions,
    Pick<WorkerPoolOptions, "data" | "functions" | "grace" | "memoryLimit" | "startTimeout"> {
  /** Called with a failure that no `join` asked for within a second. The default logs it. */
  onError?(error: unknown): void;
}

/**
 * A thread that runs one function. Disposal interrupts it, and after the grace stops it by force.
 */
export interface SpawnedThread<Result = unknown> extends AsyncDisposable {
  /** Whether `interrupt` has been called. */
  readonly interrupted: boolean;
  /** Whether the thread has ended, so that `join` will not wait. */
  readonly finished: boolean;
  /**
   * Waits for the thread's end, and gives its result or throws its error. Giving up leaves it be.
   */
  join(options?: WaitOptions): Promise<Result>;
  /**
   * Asks the thread to stop. From then on its `context.stopRequested` is true, and each of its
   * sleeps and waits throws an `AbortError`. The function still runs to its own end, and may return
   * a result.
   */
  interrupt(): void;
  /** Lets the thread run on by itself: it keeps no process alive, and disposal leaves it alone. */
  detach(): void;
}

/**
 * Runs a function on a new thread. Only its text travels, so it can use its input, its context,
 * globals and `await import()`, but no variable around it. Shared objects in the input arrive
 * working.
 *
 * @example
 * ```ts
 * import { spawn } from "@bobbin/kit/jobs/spawn";
 * import { assertEquals } from "@std/assert";
 *
 * const thread = spawn(async (reply: string, context) => {
 *   await context.sleep(Infinity).catch(() => {});
 *   return reply;
 * }, "woken");
 * thread.interrupt();
 * assertEquals(await thread.join(), "woken");
 * ```
 */
export function spawn<Input = void, Result = unknown>(
  inline: (input: Input, context: InlineContext) => Result,
  ...rest: InputAnd<(input: Input) => Result, SpawnOptions>
): SpawnedThread<Awaited<Result>>;
/**
 * Runs one task of a task file on a new thread. `Handler` is the task's type, as in
 * `spawn<typeof tasks.index>({ source: url, name: "index" }, folder)`.
 */
export function spawn<Handler = (input?: unknown) => unknown>(
  task: TaskAddress,
  ...rest: InputAnd<Handler, SpawnOptions>
): SpawnedThread<OutputOf<Handler>>;
export function spawn(
  work: CallableFunction | TaskAddress,
  input?: unknown,
  options: SpawnOptions = {},
): SpawnedThread {
  checkOptions(SPAWN, options);
  checkOptionNames("spawn", options);
  if (typeof work === "function") {
    const task = { source: inlineEntry(), name: INLINE_TASK };
    return new SingleTaskThread(task, [sourceOf(work), input], options);
  }
  if (work?.source !== undefined) return new SingleTaskThread(work, input, options);
  throw new TypeError(
    `Cannot ${SPAWN}: expected a function or { source, name }, received ${describe(work)}`,
  );
}

/** A pool of one thread that closes after its one task. */
class SingleTaskThread implements SpawnedThread {
  readonly #dispatcher: Dispatcher;
  readonly #task: Task;
  readonly #grace: number;
  readonly #onError: (error: unknown) => void;
  readonly #ended = new WaitList();
  #outcome: { failed: boolean; value: unknown } | undefined;
  #interrupted = false;
  #detached = false;
  #joining = 0;
  /** Reports a failure to `onError`, unless a `join` cancels it first. */
  #report: Alarm | undefined;

  constructor({ source, name }: TaskAddress, input: unknown, options: SpawnOptions) {
    const settings = poolSettings(SPAWN, source, {
      ...options,
      threads: { max: 1 },
      concurrency: 1,
    });
    this.#grace = settings.grace;
    this.#onError = bindContext(options.onError ?? console.error);
    this.#dispatcher = new Dispatcher(settings);
    this.#task = this.#dispatcher.create(name);
    this.#task.flags = INTERRUPTIBLE;
    this.#dispatcher.submit(this.#task, input, options).then(
      (value) => this.#end(false, value),
      (error) => this.#end(true, error),
    );
  }

  get interrupted(): boolean {
    return this.#interrupted;
  }

  get finished(): boolean {
    return this.#outcome !== undefined;
  }

  async join(options?: WaitOptions): Promise<unknown> {
    checkWait("join thread", options);
    this.#joining++;
    const { failed, value } = await this.#wait(options).finally(() => this.#joining--);
    this.#report?.cancel();
    if (failed) throw value;
    return value;
  }

  interrupt(): void {
    this.#interrupted = true;
    if (this.#task.reject !== undefined) this.#dispatcher.interrupt(this.#task);
  }

  detach(): void {
    if (!this.#detached) this.#dispatcher.detach();
    this.#detached = true;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#detached) return;
    this.interrupt();
    const force = new Alarm(this.#grace, () => {
      this.#dispatcher.cancel(
        this.#task,
        new DOMException("The thread was disposed", "AbortError"),
      );
    });
    await this.#wait().finally(() => force.cancel());
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(
    SingleTaskThread,
    ASYNC_DISPOSE,
  );

  #wait(options?: WaitOptions): Promise<{ failed: boolean; value: unknown }> {
    const attempt = () => this.#outcome ?? PENDING;
    // A detached task does not hold the process, but whoever waits for it must.
    holdThread();
    return this.#ended.wait({ action: "join thread", attempt }, options).finally(releaseThread);
  }

  async #end(failed: boolean, value: unknown): Promise<void> {
    const dispatcher = this.#dispatcher;
    try {
      // A cancelled task is still running.
      const attempt = () => dispatcher.pending === 0 ? undefined : PENDING;
      await dispatcher.idleWaiters.wait({ action: "join thread", attempt });
      await dispatcher.shutDown();
    } catch {
      // This very thread was interrupted, and its waits say so themselves.
    }
    this.#outcome = { failed, value };
    const { signal } = this.#task.ensureExtras().options;
    const asked = (value as Error | undefined)?.name === "AbortError" ||
      (signal !== undefined && hasFired(signal) && value === signal.reason);
    if (failed && !asked && this.#joining === 0) {
      this.#report = new Alarm(this.#detached ? 0 : REPORT_DELAY, () => this.#onError(value));
    }
    this.#ended.wake();
  }
}
