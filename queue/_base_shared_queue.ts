import { SHARED, type SharedHandle, THREAD_STOPPED } from "../_internal/shared.ts";
import { checkCanBlock } from "../sync/_park.ts";
import { type Operation, PENDING, type WaitList } from "../sync/_wait_list.ts";
import { checkWaitSync, type SyncWaitOptions } from "../sync/_wait_options.ts";
import {
  BaseQueue,
  DRAIN,
  draining,
  POP,
  popping,
  PUSH,
  pushing,
  type QueueOptions,
} from "./_base_queue.ts";
import type { ByteLimitOptions } from "./_shared_memory.ts";
import type { SharedStore } from "./_shared_store.ts";

/** Options that every shared queue takes. */
export interface SharedQueueOptions extends QueueOptions, ByteLimitOptions {}

/**
 * What a queue in shared memory adds: a handle, and blocking forms. It holds copies, made during
 * the call of `push`. Between threads, whoever comes first is served first.
 */
export abstract class BaseSharedQueue<T, Placement = unknown, Kind extends string = string>
  extends BaseQueue<T, Placement> {
  readonly #store: SharedStore<T, Placement>;

  /** @ignore */
  protected constructor(store: unknown) {
    super(store);
    this.#store = store as SharedStore<T, Placement>;
  }

  /** Plain data for the `from` method of the queue's class, which any `postMessage` carries. */
  get handle(): SharedHandle<Kind> {
    return { ...this.#store.handle as SharedHandle<string> } as SharedHandle<Kind>;
  }

  /** The blocking form of {@linkcode BaseQueue.push}. */
  pushSync(item: T, options?: Placement & SyncWaitOptions): void {
    this.pushManySync([item], options);
  }

  /** The blocking form of {@linkcode BaseQueue.pushMany}. */
  pushManySync(items: Iterable<T>, options?: Placement & SyncWaitOptions): void {
    checkBlocking(PUSH, options);
    block(this.#store.producers, pushing(this.#store, items, options), options);
  }

  /** The blocking form of {@linkcode BaseQueue.pop}. */
  popSync(options?: SyncWaitOptions): T {
    return this.popManySync(1, options)[0]!;
  }

  /** The blocking form of {@linkcode BaseQueue.popMany}. */
  popManySync(max: number, options?: SyncWaitOptions): T[] {
    checkBlocking(POP, options);
    return block(this.#store.consumers, popping(this.#store, max), options);
  }

  /** The blocking form of {@linkcode BaseQueue.drained}. */
  drainedSync(options?: SyncWaitOptions): void {
    checkBlocking(DRAIN, options);
    block(this.#store.drainers, draining(this.#store), options);
  }

  /** @ignore */
  get [SHARED](): true {
    return true;
  }

  /** @ignore */
  [THREAD_STOPPED](thread: number): void {
    this.#store.threadStopped(thread);
  }
}

function checkBlocking(action: string, options: SyncWaitOptions | undefined): void {
  checkCanBlock(action);
  checkWaitSync(action, options);
}

function block<T>(list: WaitList, operation: Operation<T>, options?: SyncWaitOptions): T {
  const result = operation.attempt();
  return result === PENDING ? list.waitSync(operation, options) : result;
}
