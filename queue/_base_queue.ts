import { checkLimit, checkOptions, describe } from "../_internal/arguments.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { type Operation, PENDING } from "../sync/_wait_list.ts";
import { checkWait, type WaitOptions } from "../sync/_wait_options.ts";
import type { Rank, Store } from "./_store.ts";
import { valuesOf } from "./_values.ts";
import { ClosedError } from "./closed_error.ts";

export const CREATE = "create queue";
export const PUSH = "push to queue";
export const POP = "pop from queue";
export const DRAIN = "wait for queue to drain";

/** Options that every queue takes. */
export interface QueueOptions {
  /** The most items it holds; `push` then waits for room. The default is no limit. */
  capacity?: number;
}

/** What an attempt to take a value found. */
export type TakeResult<T> = { state: "ok"; value: T } | { state: "empty" } | { state: "closed" };

/** The checked capacity of a new queue. */
export function capacityOf(options: QueueOptions): number {
  checkOptions(CREATE, options);
  return checkLimit(CREATE, "capacity", options.capacity ?? Infinity);
}

/**
 * What every queue does. `Placement` is the options by which its order places an item.
 *
 * Producers that wait through one queue object get room in the order they asked, and consumers get
 * items in the order they asked.
 */
export abstract class BaseQueue<T, Placement = unknown> extends Opaque
  implements AsyncIterable<T>, Disposable {
  readonly #store: Store<T, Placement>;

  /** @ignore */
  protected constructor(store: unknown) {
    super();
    this.#store = store as Store<T, Placement>;
  }

  /** How many items it holds. Those of producers still waiting for room do not count. */
  get size(): number {
    return this.#store.size;
  }

  /** The most items it holds, or `Infinity`. */
  get capacity(): number {
    return this.#store.capacity;
  }

  /** Whether it refuses new items. */
  get closed(): boolean {
    return this.#store.closed;
  }

  /** Whether `abort` was called, so that items may have been taken out unprocessed. */
  get aborted(): boolean {
    return this.#store.aborted;
  }

  /** Adds an item, waiting for room. On giving up, or a `ClosedError`, the item was not added. */
  push(item: T, options?: Placement & WaitOptions): Promise<void> {
    return this.pushMany([item], options);
  }

  /** Adds all of the items in one step, or none. More than the capacity is a `RangeError`. */
  async pushMany(items: Iterable<T>, options?: Placement & WaitOptions): Promise<void> {
    checkWait(PUSH, options);
    const { producers } = this.#store;
    const operation = pushing(this.#store, items, options);
    if (producers.size > 0 || operation.attempt() === PENDING) {
      await producers.wait(operation, options);
    }
  }

  /**
   * Adds an item if there is room and no producer is waiting for it. Throws `ClosedError` if
   * closed.
   */
  tryPush(item: T, options?: Placement): boolean {
    const store = this.#store;
    checkOptions(PUSH, options);
    const rank = store.rank(options);
    const packed = [store.pack(item)];
    store.checkFit?.(packed);
    return (store.producers.size === 0 || store.closed) && put(store, packed, rank, false);
  }

  /** Takes the next item, waiting for one. Throws `ClosedError` once closed and empty. */
  async pop(options?: WaitOptions): Promise<T> {
    return (await this.popMany(1, options))[0]!;
  }

  /** Waits for one item, then takes up to `max` of those that are ready. Giving up takes none. */
  async popMany(max: number, options?: WaitOptions): Promise<T[]> {
    checkWait(POP, options);
    const { consumers } = this.#store;
    const operation = popping(this.#store, max);
    const items = consumers.size > 0 ? PENDING : operation.attempt();
    return items === PENDING ? await consumers.wait(operation, options) : items;
  }

  /** Takes the next item if one is ready. */
  tryPop(): TakeResult<T> {
    const items = this.#store.take(1, false);
    if (items.length === 0) return { state: finished(this.#store) ? "closed" : "empty" };
    madeRoom(this.#store);
    return { state: "ok", value: items[0]! };
  }

  /** Waits until it is empty. The items have then been taken, which is not to say dealt with. */
  async drained(options?: WaitOptions): Promise<void> {
    checkWait(DRAIN, options);
    await this.#store.drainers.wait(draining(this.#store), options);
  }

  /** Removes and returns every item. Waiting producers then add theirs. */
  clear(): T[] {
    const items = this.#store.takeAll();
    madeRoom(this.#store);
    return items;
  }

  /** Refuses new items, those of waiting producers too. What it holds still comes out. */
  close(): void {
    this.#store.close();
    this.#store.producers.wake();
    this.#store.consumers.wake();
  }

  /**
   * Closes it and returns the items left. Every waiting producer and consumer gets `ClosedError`,
   * and can tell this from a `close` by {@linkcode BaseQueue.aborted}.
   */
  abort(): T[] {
    this.#store.abort();
    try {
      return this.clear();
    } finally {
      this.close();
    }
  }

  /** The same as {@linkcode BaseQueue.close}. */
  [Symbol.dispose](): void {
    this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(BaseQueue, DISPOSE);

  /** Pops until it is closed and empty. Leaving the loop early does not close it. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return valuesOf((options) => this.popMany(1, options), (items) => items[0]!);
  }

  /** @ignore */
  protected override "~shown"(): object {
    const items = this.#store.peekAll?.();
    return items === undefined ? {} : { items };
  }
}

/** The wait of a push, for the awaiting and the blocking form. */
export function pushing<T, Placement>(
  store: Store<T, Placement>,
  items: Iterable<T>,
  placement: Placement | undefined,
): Operation<void> {
  const rank = store.rank(placement);
  const packed: unknown[] = [];
  if (typeof items?.[Symbol.iterator] !== "function") {
    throw new TypeError(`Cannot ${PUSH}: items must be iterable, received ${describe(items)}`);
  }
  for (const item of items) {
    if (packed.push(store.pack(item)) <= store.capacity) continue;
    throw new RangeError(`Cannot ${PUSH}: more items than its capacity of ${store.capacity}`);
  }
  store.checkFit?.(packed);
  const operation: Operation<void> = {
    action: PUSH,
    retryIn: undefined,
    retryAt: undefined,
    attempt() {
      if (put(store, packed, rank, true)) return;
      operation.retryIn = store.retryIn;
      return PENDING;
    },
  };
  return operation;
}

/** The wait of a pop, for the awaiting and the blocking form. */
export function popping<T>(store: Store<T, never>, max: number): Operation<T[]> {
  checkLimit(POP, "max", max);
  const operation: Operation<T[]> = {
    action: POP,
    retryIn: undefined,
    retryAt: undefined,
    attempt() {
      const items = store.take(max, true);
      if (items.length > 0) {
        madeRoom(store);
        return items;
      }
      if (finished(store)) throw closedError(store, `Cannot ${POP}: it is closed and empty`);
      operation.retryIn = store.retryIn;
      operation.retryAt = store.retryAt;
      return PENDING;
    },
  };
  return operation;
}

/** The wait for an empty queue, for the awaiting and the blocking form. */
export function draining(store: Store<unknown, never>): Operation<void> {
  return { action: DRAIN, attempt: () => store.size === 0 ? undefined : PENDING };
}

function put<T>(
  store: Store<T, never>,
  packed: readonly unknown[],
  rank: Rank,
  waiting: boolean,
): boolean {
  if (store.put(packed, rank, waiting)) {
    store.consumers.wake();
    return true;
  }
  if (store.closed) throw closedError(store, `Cannot ${PUSH}: it is closed`);
  return false;
}

function closedError(store: Store<unknown, never>, message: string): ClosedError {
  return new ClosedError(store.aborted ? `${message}, because it was aborted` : message);
}

/** Reads `closed` first: the size of a closed queue can only fall, so "empty" is then final. */
function finished(store: Store<unknown, never>): boolean {
  return store.closed && store.size === 0;
}

function madeRoom(store: Store<unknown, never>): void {
  store.producers.wake();
  if (store.size > 0) return;
  store.drainers.wake();
  // Consumers waiting for an item that was not yet due have none to wait for now.
  if (store.closed) store.consumers.wake();
}
