/**
 * Runs typed tasks on a pool of threads.
 *
 * @module
 */
import { checkInteger, checkOptions } from "../_internal/arguments.ts";
import { ASYNC_DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { bindContext, captureContext } from "../_internal/async_context.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { PENDING, WaitList } from "../sync/_wait_list.ts";
import { checkWait, type WaitOptions } from "../sync/_wait_options.ts";
import { Dispatcher } from "./_pool/host/dispatcher.ts";
import { mapConcurrently } from "./_pool/host/map.ts";
import { checkOptionNames } from "./_pool/host/option_names.ts";
import { poolSettings, type RunOptions, type WorkerPoolOptions } from "./_pool/host/options.ts";
import type { PoolStats } from "./_pool/host/stats.ts";
import { pooledHandlers, type TaskCaller } from "./_pool/host/pooled.ts";
import { type StreamOptions, streamTask } from "./_pool/host/stream.ts";
import type { SubmitOptions } from "./_pool/host/task.ts";
import type { InputAnd, InputOf, ItemOf, OutputOf } from "./_pool/protocol/task_types.ts";
import type { WorkerSource } from "./_pool/host/thread.ts";

/**
 * Options for {@linkcode WorkerPool.map}. The timeout is each task's; the rest is for the whole.
 */
export interface MapOptions extends WaitOptions {
  /** Yield results in the order of the inputs, the default, or else as they finish. */
  ordered?: boolean;
  /** The most inputs taken and not yet yielded. The default is four times what can run at once. */
  buffer?: number;
}

/**
 * Runs the tasks of one task file on other threads. Whichever worker is free takes the oldest task,
 * so a short task never waits behind a long one while a worker is idle.
 *
 * Every task settles. A worker that dies fails only what it was running, and is replaced. An idle
 * pool uses no processor time and does not keep the process alive.
 *
 * @example
 * ```ts
 * import { WorkerPool } from "@bobbin/kit/jobs/worker-pool";
 * import { assertEquals } from "@std/assert";
 *
 * // Usually a file: new URL("./tasks.ts", import.meta.url), typed by `typeof tasks`.
 * const source = `import { expose } from "${import.meta.resolve("@bobbin/kit/jobs/expose")}";
 *   expose({ add: ({ a, b }) => a + b });`;
 * type Tasks = { add(pair: { a: number; b: number }): number };
 *
 * await using pool = new WorkerPool<Tasks>(`data:text/javascript,${encodeURIComponent(source)}`);
 * assertEquals(await pool.run("add", { a: 1, b: 2 }, { timeout: 1000 }), 3);
 * ```
 */
export class WorkerPool<Tasks extends object = Record<string, (input?: unknown) => unknown>>
  extends Opaque
  implements AsyncDisposable {
  readonly #dispatcher: Dispatcher;
  readonly #running: number;
  #closing: Promise<void> | undefined;
  #shutDown = false;
  readonly #closed = new WaitList();

  /** Creates a pool on a task file's URL or absolute path, or on a function that starts a worker on one. */
  constructor(source: WorkerSource, options: WorkerPoolOptions = {}) {
    super();
    const settings = poolSettings("create pool", source, options);
    checkOptionNames("WorkerPool", options);
    checkOptionNames("WorkerPool's threads", options.threads);
    this.#running = settings.max * settings.concurrency;
    this.#dispatcher = new Dispatcher(settings);
  }

  /** Whether it refuses new tasks. */
  get closed(): boolean {
    return this.#dispatcher.closed;
  }

  /**
   * Runs a task and gives its result. The input is copied during the call. Rejects with what the
   * task threw, with `WorkerExitError` if its worker died, and with a `RangeError` past
   * `maxQueued`.
   */
  run<Name extends keyof Tasks & string>(
    name: Name,
    ...rest: InputAnd<Tasks[Name], RunOptions>
  ): Promise<OutputOf<Tasks[Name]>> {
    checkOptionNames("WorkerPool.run", rest[1]);
    return this.#run(name, rest[0], rest[1], false) as Promise<OutputOf<Tasks[Name]>>;
  }

  /**
   * A function that runs the task, waiting for room if need be. As a job's `run` or `runBatch`, it
   * passes on the job's cancellation, time limits and progress. Called by hand, it takes them from
   * one `caller` only.
   */
  task<Name extends keyof Tasks & string>(
    name: Name,
  ): (
    input: InputOf<Tasks[Name]>,
    caller?: TaskCaller | TaskCaller[],
  ) => Promise<OutputOf<Tasks[Name]>> {
    const run = (input: unknown, options: SubmitOptions) => this.#runWithRoom(name, input, options);
    const handler = (input: unknown, caller?: TaskCaller) => {
      const onProgress = caller?.progress && ((fraction: number) => caller.progress!(fraction));
      return run(input, { signal: caller?.signal, onProgress });
    };
    pooledHandlers.set(handler, run);
    return handler as () => Promise<OutputOf<Tasks[Name]>>;
  }

  /**
   * Runs the task for each input and yields the results. Inputs are taken only as they are needed.
   * Leaving the loop, or the first failure, closes the source and cancels the tasks under way.
   */
  map<Name extends keyof Tasks & string>(
    name: Name,
    inputs: Iterable<InputOf<Tasks[Name]>> | AsyncIterable<InputOf<Tasks[Name]>>,
    options: MapOptions = {},
  ): AsyncGenerator<OutputOf<Tasks[Name]>, void, undefined> {
    const action = "map task";
    checkOptions(action, options);
    checkOptionNames("WorkerPool.map", options);
    const { timeout, deadline, signal, ordered = true } = options;
    const limit = checkInteger(action, "buffer", options.buffer ?? this.#running * 4);
    return mapConcurrently(
      inputs,
      // The tasks belong to this call, whoever reads their results.
      bindContext((input, signal) => this.#runWithRoom(name, input, { timeout, deadline, signal })),
      { action, limit, ordered, until: { deadline, signal } },
    ) as AsyncGenerator<OutputOf<Tasks[Name]>, void, undefined>;
  }

  /**
   * Runs a generator task and yields what it yields. It starts with the loop, pauses when its
   * reader falls behind, and is cancelled when the loop is left. Its timeout covers the whole run.
   */
  stream<Name extends keyof Tasks & string>(
    name: Name,
    ...rest: InputAnd<Tasks[Name], StreamOptions>
  ): AsyncGenerator<ItemOf<Tasks[Name]>, void, undefined> {
    const [input, options = {}] = rest;
    checkOptionNames("WorkerPool.stream", options);
    const items = streamTask(this.#dispatcher, { name, input, context: captureContext() }, options);
    return items as AsyncGenerator<ItemOf<Tasks[Name]>, void, undefined>;
  }

  /**
   * Runs the task once on each present worker, starting one if there is none, and gives all
   * results. Workers that start later do not run it: give them `data`.
   */
  async broadcast<Name extends keyof Tasks & string>(
    name: Name,
    ...rest: InputAnd<Tasks[Name], WaitOptions>
  ): Promise<OutputOf<Tasks[Name]>[]> {
    const [input, options] = rest;
    checkWait("broadcast task", options);
    checkOptionNames("WorkerPool.broadcast", options);
    const dispatcher = this.#dispatcher;
    const { supervisor } = dispatcher;
    supervisor.grow(1);
    // With no worker, the plain task is refused for the reason that there is none.
    const targets = supervisor.serving.length > 0 ? supervisor.serving : [undefined];
    const results = targets.map(async (target) => {
      const task = dispatcher.create(name);
      task.ensureExtras().target = target;
      return await dispatcher.submit(task, input, options ?? {}, true);
    });
    return await Promise.all(results) as OutputOf<Tasks[Name]>[];
  }

  /**
   * Waits until `maxQueued` allows another task, and keeps that place for the `run` that follows,
   * until the end of the present turn of the event loop.
   */
  room(options?: WaitOptions): Promise<void> {
    return this.#dispatcher.limit.room(options);
  }

  /** Waits until no task is queued or running. */
  async idle(options?: WaitOptions): Promise<void> {
    const action = "wait for pool to be idle";
    checkWait(action, options);
    const dispatcher = this.#dispatcher;
    const attempt = () => dispatcher.pending === 0 ? undefined : PENDING;
    await dispatcher.idleWaiters.wait({ action, attempt }, options);
  }

  /** What the pool is doing, and has done. */
  stats(): PoolStats {
    return this.#dispatcher.stats();
  }

  /**
   * Refuses new tasks, finishes those it has, and ends the workers. Giving up ends only the wait.
   */
  async close(options?: WaitOptions): Promise<void> {
    const action = "close pool";
    this.#dispatcher.closed = true;
    this.#dispatcher.limit.waiters.wake();
    this.#closing ??= this.idle().then(() => this.#dispatcher.shutDown()).finally(() => {
      this.#shutDown = true;
      this.#closed.wake();
    }).catch(() => {
      // Only the interruption of this very thread gets here, and the wait below reports it.
    });
    checkWait(action, options);
    await this.#closed.wait(
      { action, attempt: () => this.#shutDown ? undefined : PENDING },
      options,
    );
  }

  /** Cancels every task, with `reason` or an `AbortError`, and closes the pool. */
  abort(reason: unknown = new DOMException("The pool was aborted", "AbortError")): Promise<void> {
    this.#dispatcher.closed = true;
    this.#dispatcher.cancelAll(reason);
    return this.close();
  }

  /** Closes the pool. Streams are cancelled, since nothing may be left to read them. */
  [Symbol.asyncDispose](): Promise<void> {
    const reason = new ClosedError("Cannot stream task: the pool was disposed");
    this.#dispatcher.cancelAll(reason, (task) => task.extras?.sink !== undefined);
    return this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(WorkerPool, ASYNC_DISPOSE);

  #run(
    name: string,
    input: unknown,
    options: SubmitOptions | undefined,
    hasPlace: boolean,
  ): Promise<unknown> {
    try {
      return this.#dispatcher.submit(this.#dispatcher.create(name), input, options, hasPlace);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #runWithRoom(name: string, input: unknown, options: SubmitOptions): Promise<unknown> {
    const { limit } = this.#dispatcher;
    if (limit.isOpen) return this.#run(name, input, options, true);
    const { deadline, signal } = options;
    return limit.withPlace({ deadline, signal }, () => this.#run(name, input, options, true));
  }
}
