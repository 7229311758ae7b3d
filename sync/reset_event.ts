/**
 * A flag that threads and promises can wait for.
 *
 * @module
 */
import { checkFunction, checkOptions } from "../_internal/arguments.ts";
import { bindContext } from "../_internal/async_context.ts";
import { Opaque } from "../_internal/opaque.ts";
import {
  adopt,
  handleOf,
  SHARED,
  type SharedHandle,
  sharedWords,
  THREAD_STOPPED,
} from "../_internal/shared.ts";
import { holds } from "./_predicate.ts";
import { checkCanBlock } from "./_park.ts";
import { type Operation, PENDING, WaitList } from "./_wait_list.ts";
import {
  checkWait,
  checkWaitSync,
  type SyncWaitOptions,
  type WaitOptions,
} from "./_wait_options.ts";

const SIGNAL = 0; // the wait list's word
const STATE = 1; // counts sets and resets, so it is odd while the event is set
const MANUAL = 2; // 1 for a manual event; never changes

const ACTION = "wait for event";
/** How often a false predicate is asked again while the event stays set, in milliseconds. */
const PREDICATE_POLL = 20;

/** Options for {@linkcode ResetEvent}. */
export interface ResetEventOptions {
  /** Stay set until `reset`, releasing every waiter. By default one waiter consumes each `set`. */
  manual?: boolean;
  /** Start out set. */
  set?: boolean;
}

/** A further condition on a wait for a {@linkcode ResetEvent}. */
export interface ResetEventCondition {
  /**
   * The wait ends only when the event is set and this answers `true`. It is asked at each `set`,
   * and every 20 ms while the event stays set. While it answers `false`, the wait consumes nothing.
   */
  predicate?: () => boolean;
}

/**
 * A flag that threads can wait for.
 *
 * An automatic event stays set until one waiter consumes it; setting it again before then changes
 * nothing. A manual event releases everyone who is waiting, even if it is reset straight away.
 *
 * @example
 * ```ts
 * import { ResetEvent } from "@bobbin/kit/sync/reset-event";
 * import { assertFalse } from "@std/assert";
 *
 * const ready = new ResetEvent();
 * setTimeout(() => ready.set(), 1);
 * await ready.wait({ timeout: 5000 });
 * assertFalse(ready.isSet);
 * ```
 */
export class ResetEvent extends Opaque {
  readonly #words: Int32Array<SharedArrayBuffer>;
  readonly #waiters: WaitList;

  /** Creates an event: automatic and not set, unless the options say otherwise. */
  constructor(options: ResetEventOptions = {}) {
    super();
    checkOptions("create event", options);
    this.#words = sharedWords("ResetEvent", MANUAL + 1, (words) => {
      words[STATE] = options.set ? 1 : 0;
      words[MANUAL] = options.manual ? 1 : 0;
    });
    this.#waiters = new WaitList(this.#words, SIGNAL);
  }

  /** Opens, in this thread, the event that `handle` stands for. */
  static from(handle: SharedHandle<"ResetEvent">): ResetEvent {
    return adopt("ResetEvent", handle, () => new ResetEvent());
  }

  /** Plain data for {@linkcode ResetEvent.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"ResetEvent"> {
    return handleOf("ResetEvent", this.#words.buffer);
  }

  /** Whether the event is set at this instant. Reading it consumes nothing. */
  get isSet(): boolean {
    return (Atomics.load(this.#words, STATE) & 1) === 1;
  }

  /** Sets the event. */
  set(): void {
    Atomics.or(this.#words, STATE, 1);
    this.#waiters.wake();
  }

  /** Clears the event. */
  reset(): void {
    this.#clear();
  }

  /** Answers whether the event is set, and consumes it if it is automatic. */
  tryWait(): boolean {
    return this.#words[MANUAL] === 1 ? this.isSet : this.#clear();
  }

  /** Waits until the event is set. Giving up consumes nothing. */
  async wait(options?: WaitOptions & ResetEventCondition): Promise<void> {
    checkWait(ACTION, options);
    await this.#waiters.wait(this.#operation(options?.predicate), options);
  }

  /** Blocks until the event is set. Giving up consumes nothing. */
  waitSync(options?: SyncWaitOptions & ResetEventCondition): void {
    checkCanBlock(ACTION);
    checkWaitSync(ACTION, options);
    this.#waiters.waitSync(this.#operation(options?.predicate), options);
  }

  /** Answers whether it was this call that cleared the event. */
  #clear(): boolean {
    for (;;) {
      const state = Atomics.load(this.#words, STATE);
      if ((state & 1) === 0) return false;
      if (Atomics.compareExchange(this.#words, STATE, state, state + 1) === state) return true;
    }
  }

  #operation(predicate: (() => boolean) | undefined): Operation<void> {
    if (predicate !== undefined) {
      checkFunction(ACTION, "predicate", predicate);
      // It is asked from inside `set`, which another request may call.
      predicate = bindContext(predicate);
    }
    const manual = this.#words[MANUAL] === 1;
    let seen = Atomics.load(this.#words, STATE);
    let wasSet = manual && (seen & 1) === 1;
    const operation: Operation<void> = {
      action: ACTION,
      attempt: () => {
        const state = Atomics.load(this.#words, STATE);
        const set = (state & 1) === 1;
        // A changed count means that a manual event was set, however briefly, since the last look.
        const signalled = set || wasSet || (manual && state !== seen);
        seen = state;
        wasSet = false;
        operation.yields = predicate !== undefined || manual;
        if (!signalled) return PENDING;
        if (predicate === undefined || holds(ACTION, predicate)) {
          return manual || this.#clear() ? undefined : PENDING;
        }
        if (set) operation.retryIn = PREDICATE_POLL;
        return PENDING;
      },
    };
    return operation;
  }

  /** @ignore */
  get [SHARED](): true {
    return true;
  }

  /** @ignore */
  [THREAD_STOPPED](): void {
    this.#waiters.wakeAfterCrash();
  }
}
