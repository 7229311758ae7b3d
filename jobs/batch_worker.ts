/**
 * Hands pushed items to a handler in batches.
 *
 * @module
 */
import { checkFunction, checkLimit, checkOptions } from "../_internal/arguments.ts";
import {
  type AsyncContext,
  captureContext,
  runInContext,
  runInNoContext,
} from "../_internal/async_context.ts";
import { Deque } from "../_internal/deque.ts";
import { ASYNC_DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { now } from "../sync/_clock.ts";
import { type DelayOptions, type Due, dueOf, timeUntil } from "../sync/_delay.ts";
import { nextTurn } from "../sync/_park.ts";
import { PENDING, WaitList } from "../sync/_wait_list.ts";
import { checkWait, type WaitOptions } from "../sync/_wait_options.ts";
import { callGuarded, isAbortOf } from "./_timers/guarded.ts";
import { Timetable } from "./_timers/timetable.ts";

const CREATE = "create batch worker";
const PUSH = "push to batch worker";
/** How long batches may follow one another before timers and I/O get a turn, in milliseconds. */
const SLICE = 4;

/** Options for a {@linkcode BatchWorker}. */
export interface BatchWorkerOptions<T> {
  /** How many calls of the handler may be under way. The default is 1. */
  consumers?: number;
  /** The most items for one call. A consumer takes what is due and waits for no more. Default 1. */
  batch?: number;
  /** The most items that may wait; `push` then waits for room. The default is no limit. */
  capacity?: number;
  /** Hears what a handler threw, with the items it had. The default logs both. */
  onError?(error: unknown, items: T[]): void;
}

/** A batch handler's second argument. */
export interface BatchContext<T> {
  /** Aborts when the worker is aborted. */
  readonly signal: AbortSignal;
  /**
   * Adds an item, even while the worker closes, and past its capacity, since a handler that waited
   * for room could wait for itself. Throws `ClosedError` once the worker has stopped.
   */
  push(item: T, options?: DelayOptions): void;
}

/** An item that waits. It has its pusher's context only if it will be handled alone. */
interface Pushed<T> {
  readonly item: T;
  readonly context: AsyncContext;
}

/**
 * Feeds pushed items to a handler in batches, in the order they fall due. A handler that throws
 * costs only its own batch. To work on other threads, pass `pool.task(name)` of a task that takes
 * an array.
 *
 * With a `batch` of 1, the handler runs in the async context of the item's push. A larger batch
 * serves many callers, and runs in none.
 *
 * @example
 * ```ts
 * import { BatchWorker } from "@bobbin/kit/jobs/batch-worker";
 * import { assertEquals } from "@std/assert";
 *
 * const written: string[][] = [];
 * const writer = new BatchWorker<string>((rows) => written.push(rows), { batch: 2 });
 * await writer.pushMany(["a", "b", "c"]);
 * await writer.push("d", { delay: 500 });
 * await writer.close();
 * assertEquals(written, [["a", "b"], ["c"], ["d"]]);
 * ```
 */
export class BatchWorker<T> extends Opaque implements AsyncDisposable {
  readonly #handler: (items: T[], context: BatchContext<T>) => unknown;
  readonly #consumers: number;
  readonly #batch: number;
  readonly #capacity: number;
  readonly #onError: (error: unknown, items: T[]) => void;
  readonly #ready = new Deque<Pushed<T>>();
  readonly #delayed = new Timetable<Pushed<T>>((pushed) => this.#enqueue(pushed, undefined));
  readonly #stop = new AbortController();
  readonly #producers = new WaitList();
  readonly #watchers = new WaitList();
  #running = 0;
  #closed = false;
  #turnQueued = false;

  /** Creates a worker. It holds no timer until it has items. */
  constructor(
    handler: (items: T[], context: BatchContext<T>) => unknown,
    options: BatchWorkerOptions<T> = {},
  ) {
    super();
    checkFunction(CREATE, "handler", handler);
    checkOptions(CREATE, options);
    this.#handler = handler;
    this.#consumers = checkLimit(CREATE, "consumers", options.consumers ?? 1);
    this.#batch = checkLimit(CREATE, "batch", options.batch ?? 1);
    this.#capacity = checkLimit(CREATE, "capacity", options.capacity ?? Infinity);
    this.#onError = options.onError ?? console.error;
    checkFunction(CREATE, "onError", this.#onError);
  }

  /** How many items wait, due or not. Those that a handler has do not count. */
  get size(): number {
    return this.#ready.size + this.#delayed.size;
  }

  /** Whether it refuses new items. */
  get closed(): boolean {
    return this.#closed;
  }

  /** Adds an item, waiting for room. On giving up, or a `ClosedError`, the item was not added. */
  push(item: T, options?: DelayOptions & WaitOptions): Promise<void> {
    return this.pushMany([item], options);
  }

  /** Adds all of the items in one step, or none. More than the capacity is a `RangeError`. */
  async pushMany(items: Iterable<T>, options?: DelayOptions & WaitOptions): Promise<void> {
    checkWait(PUSH, options);
    const due = dueIfAhead(options);
    const all = [...items].map((item) => this.#wrap(item));
    if (all.length > this.#capacity) {
      throw new RangeError(
        `Cannot ${PUSH}: ${all.length} items can never fit in a capacity of ${this.#capacity}`,
      );
    }
    const attempt = () => this.#put(all, due) ? undefined : PENDING;
    if (this.#producers.size > 0 || attempt() === PENDING) {
      await this.#producers.wait({ action: PUSH, attempt }, options);
    }
  }

  /** Adds an item if there is room and no producer waits for it. Throws `ClosedError` if closed. */
  tryPush(item: T, options?: DelayOptions): boolean {
    const due = dueIfAhead(options);
    return this.#producers.size === 0 && this.#put([this.#wrap(item)], due);
  }

  /** Removes and returns the items that wait. */
  clear(): T[] {
    const items = this.#take(Infinity).concat(this.#delayed.clear()).map(({ item }) => item);
    this.#producers.wake();
    this.#watchers.wake();
    return items;
  }

  /** Waits until no item waits and no handler runs. Items that are never due do not count. */
  async idle(options?: WaitOptions): Promise<void> {
    const action = "wait for batch worker";
    checkWait(action, options);
    await this.#watchers.wait({ action, attempt: () => this.#idle ? undefined : PENDING }, options);
  }

  /**
   * Refuses new items but the handlers' own, and finishes all, delayed ones too. Giving up ends
   * only the wait.
   */
  close(options?: WaitOptions): Promise<void> {
    this.#closed = true;
    this.#producers.wake();
    return this.idle(options);
  }

  /**
   * Stops now: aborts the handlers' signal and returns the items left. `close` waits for handlers.
   */
  abort(reason: unknown = new DOMException("The batch worker was aborted", "AbortError")): T[] {
    this.#closed = true;
    const items = this.clear();
    // The signal's listeners belong to the handlers, not to the request that aborts.
    runInNoContext(() => this.#stop.abort(reason));
    return items;
  }

  /** The same as {@linkcode BatchWorker.close}. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(BatchWorker, ASYNC_DISPOSE);

  get #idle(): boolean {
    return this.#running + this.#ready.size === 0 && this.#delayed.idle;
  }

  #wrap(item: T): Pushed<T> {
    return { item, context: this.#batch === 1 ? captureContext() : undefined };
  }

  #put(items: Pushed<T>[], due: Due | undefined): boolean {
    if (this.#closed) throw new ClosedError(`Cannot ${PUSH}: it is closed`);
    if (this.size + items.length > this.#capacity) return false;
    for (const item of items) this.#enqueue(item, due);
    return true;
  }

  #enqueue(item: Pushed<T>, due: Due | undefined): void {
    if (due !== undefined) return void this.#delayed.add(item, due);
    this.#ready.push(item);
    this.#serveSoon();
  }

  /** In a later turn, so that the items of one burst share a batch. */
  #serveSoon(): void {
    if (this.#turnQueued || !this.#canStart) return;
    this.#turnQueued = true;
    runInNoContext(() => nextTurn(() => this.#serve()));
  }

  #serve(): void {
    const end = now() + SLICE;
    // The count ends the slice under a clock that stands still.
    for (let left = 1024; left > 0 && now() < end && this.#canStart; left--) {
      const batch = this.#take(this.#batch);
      runInContext(batch[0]!.context, () => this.#start(batch.map(({ item }) => item)));
    }
    this.#turnQueued = false;
    this.#serveSoon();
  }

  get #canStart(): boolean {
    return this.#ready.size > 0 && this.#running < this.#consumers;
  }

  #start(items: T[]): void {
    const { signal } = this.#stop;
    const push = (item: T, options?: DelayOptions) => {
      if (signal.aborted || (this.#closed && this.#idle)) {
        throw new ClosedError(`Cannot ${PUSH}: it has stopped`);
      }
      this.#enqueue(this.#wrap(item), dueIfAhead(options));
    };
    this.#running++;
    this.#producers.wake();
    // A copy, so that a handler which empties its array does not empty the report.
    callGuarded(() => this.#handler([...items], { signal, push }), (failed, error) => {
      try {
        if (failed && !isAbortOf(signal, error)) this.#onError(error, items);
      } finally {
        this.#running--;
        this.#serveSoon();
        this.#watchers.wake();
      }
    });
  }

  #take(max: number): Pushed<T>[] {
    return Array.from({ length: Math.min(max, this.#ready.size) }, () => this.#ready.shift()!);
  }
}

/** The due time of a pushed item, unless it need not wait. */
function dueIfAhead(options: DelayOptions | undefined): Due | undefined {
  checkOptions(PUSH, options);
  const due = dueOf(PUSH, options);
  return timeUntil(due) > 0 ? due : undefined;
}
