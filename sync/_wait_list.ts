// The waiting core. Every wait in the library is an `Operation` retried on a `WaitList`.
//
// It is an event count. Across threads a list is one word: an epoch, whose lowest bit says that
// somebody waits.
//
//   waiter: set the bit, attempt, and park if the word is unchanged
//   waker:  change the state, and if the bit is set, add one (which clears it) and notify all
//
// Whichever of the two comes second sees the other's write, so no wake-up is lost, and a waker with
// no waiter pays one load. Nothing is handed to a particular waiter, so one that gave up or died
// harms none.

import { Chain, type Link } from "../_internal/chain.ts";
import { type Operation, PENDING } from "./_operation.ts";
import { holdThread, park, releaseThread } from "./_park.ts";
import { threadInterrupt } from "./_stop_word.ts";
import { TimeLimit } from "./_time_limit.ts";
import { waitBlocking } from "./_wait_blocking.ts";
import { onSignal, type SyncWaitOptions, type WaitOptions } from "./_wait_options.ts";
import { type Cancellable, firstAlarm } from "./_wall_alarm.ts";

export { type Operation, PENDING, type Pending } from "./_operation.ts";

/**
 * Ending one waiter serves the next, which may end too. Past this depth of such calls the rest is
 * put off to a microtask, so that the stack cannot overflow.
 */
const MAX_DEPTH = 64;
let depth = 0;

const RESOLVED = /* @__PURE__ */ Promise.resolve();

/** A waiter's place in one list. A select has one in several. */
interface Place extends Link<Place> {
  readonly list: WaitList;
  readonly waiter: Waiter;
  /** Whether every waiter ahead lets it be attempted. They only ever leave, so it stays true. */
  reached: boolean;
}

interface Waiter {
  readonly operation: Operation<unknown>;
  readonly resolve: (value: never) => void;
  readonly reject: (reason: unknown) => void;
  readonly places: Place[];
  cleanUp: (() => void) | undefined;
  retry: Cancellable | undefined;
  /** Whether it has been at the front, where it may be holding up those behind it. */
  attempted: boolean;
  attempting: boolean;
  /** Whether a wake-up came during the present attempt, which must then be repeated. */
  again: boolean;
  done: boolean;
}

/** Those who wait for one condition. This thread's promises are served first in, first out. */
export class WaitList {
  readonly #words: Int32Array | undefined;
  readonly #index: number;
  readonly #places = new Chain<Place>();
  /** Whether an `Atomics.waitAsync` is under way; there is never more than one. */
  #parked = false;
  /** Whether this list keeps the process alive. */
  #keepsAlive = false;
  #serving = false;
  #serveAgain = false;
  #serveQueued = false;

  /** A list on a shared word, or without one, for this thread alone. */
  constructor(words?: Int32Array, index: number = 0) {
    this.#words = words;
    this.#index = index;
  }

  /**
   * How many of this thread's promises wait here. A fast path that finds any must queue behind
   * them.
   */
  get size(): number {
    return this.#places.size;
  }

  /** Retries `operation` until it succeeds. The caller has checked the options. */
  wait<T>(operation: Operation<T>, options?: WaitOptions): Promise<T> {
    return WaitList.waitAny([this], operation, options);
  }

  /** Retries `operation` whenever any of `lists` is woken and it has reached the front there. */
  static waitAny<T>(lists: WaitList[], operation: Operation<T>, options?: WaitOptions): Promise<T> {
    return new Promise((resolve, reject) => {
      const waiter: Waiter = {
        operation,
        resolve,
        reject,
        // Pushing to an empty array would allocate room for 17.
        places: new Array(lists.length),
        cleanUp: undefined,
        retry: undefined,
        attempted: false,
        attempting: false,
        again: false,
        done: false,
      };
      for (let i = 0; i < lists.length; i++) {
        const list = lists[i]!;
        const place: Place = { list, waiter, reached: false, previous: undefined, next: undefined };
        list.#places.push(waiter.places[i] = place);
        const ahead = place.previous;
        if (ahead === undefined || (ahead.reached && ahead.waiter.operation.yields)) reach(place);
      }
      for (const place of waiter.places) {
        if (place.reached && !waiter.done) place.list.#serve(place);
      }
      try {
        if (!waiter.done) WaitList.#applyLimits(waiter, options);
      } catch (error) {
        // A waiter that stayed in the list after its promise was rejected could still take a value.
        WaitList.#giveUp(waiter, error);
      }
    });
  }

  /**
   * Blocks until `operation` succeeds. The caller has checked the options and that it may block.
   */
  waitSync<T>(operation: Operation<T>, options?: SyncWaitOptions): T {
    return waitBlocking(this.#words!, this.#index, operation, options);
  }

  /**
   * Call after any change that may let a waiter succeed. This thread's waiters are served at once.
   */
  wake(): void {
    this.#wakeOthers();
    if (this.#places.size > 0) this.#serve();
  }

  /**
   * Like {@linkcode wake}, but serves this thread's waiters once the running code has returned.
   * Locks need that: a promise that took the lock now could not release it until then, so a
   * `lockSync` on the next line would deadlock.
   */
  wakeSoon(): void {
    this.#wakeOthers();
    this.#serveSoon();
  }

  #serveSoon(): void {
    if (this.#places.size === 0 || this.#serveQueued) return;
    this.#serveQueued = true;
    // Deno and Node wrap each `queueMicrotask` callback, at several times the cost.
    RESOLVED.then(this.#serveQueue);
  }

  #serveQueue = (): void => {
    this.#serveQueued = false;
    this.#serve();
  };

  /** Like {@linkcode wake}, after a thread died, perhaps between clearing the bit and notifying. */
  wakeAfterCrash(): void {
    Atomics.or(this.#words!, this.#index, 1);
    this.wake();
  }

  #wakeOthers(): void {
    const words = this.#words;
    if (words === undefined || (Atomics.load(words, this.#index) & 1) === 0) return;
    Atomics.add(words, this.#index, 1);
    Atomics.notify(words, this.#index);
  }

  /** Attempts the waiters in order, from `start` or the first, and parks if any are left. */
  #serve(start?: Place): void {
    // An attempt may wake this list, directly or through another.
    this.#serveAgain = true;
    if (this.#serving) return;
    this.#serving = true;
    const words = this.#words;
    let epoch = 0;
    while (this.#serveAgain) {
      this.#serveAgain = false;
      const watch = this.#attemptFrom(start ?? this.#places.first);
      start = undefined;
      if (!watch || words === undefined || this.#parked) continue;
      // Parking is safe only after attempts that were made with the bit set. Before that, a change
      // may have come and gone without a notification. So the first round sets it and goes again.
      if (epoch !== 0 && this.#park(epoch)) continue;
      epoch = Atomics.or(words, this.#index, 1) | 1;
      this.#serveAgain = true;
    }
    this.#serving = false;
    if (this.#parked && !this.#keepsAlive && this.#places.size > 0) {
      this.#keepsAlive = true;
      holdThread();
    }
  }

  /** Answers `false` if the word has moved on from `epoch`, so that another attempt is due. */
  #park(epoch: number): boolean {
    try {
      return this.#parked = park(this.#words!, this.#index, epoch, this.#woken);
    } catch (error) {
      // This runtime cannot park a promise, and nothing would ever wake these waiters.
      const waiters: Waiter[] = [];
      for (let place = this.#places.first; place; place = place.next) waiters.push(place.waiter);
      for (const waiter of waiters) WaitList.#giveUp(waiter, error);
      this.#serveAgain = false;
      return true;
    }
  }

  #woken = (): void => {
    this.#parked = false;
    this.#serve();
  };

  /** Answers whether a waiter is left that another thread could satisfy. */
  #attemptFrom(place: Place | undefined): boolean {
    let watch = false;
    while (place !== undefined) {
      const { waiter, next } = place;
      const { operation } = waiter;
      if (!place.reached) reach(place);
      if (!waiter.done && !WaitList.#attempt(waiter)) {
        watch ||= !operation.local;
        if (!operation.yields) break;
      }
      // The attempt may have ended the next waiter, which then knows no successor.
      place = next?.waiter.done ? this.#places.first : next;
    }
    return watch;
  }

  /** Answers whether the waiter is done. */
  static #attempt(waiter: Waiter): boolean {
    const { operation } = waiter;
    // An attempt can reach itself through another of its lists. It must not succeed twice.
    waiter.again = true;
    if (waiter.attempting) return false;
    waiter.attempted = waiter.attempting = true;
    let result: unknown = PENDING;
    try {
      while (result === PENDING && waiter.again && !waiter.done) {
        waiter.again = false;
        operation.retryIn = operation.retryAt = undefined;
        result = operation.attempt();
      }
    } catch (error) {
      WaitList.#end(waiter, waiter.reject, error);
    }
    waiter.attempting = false;
    if (result !== PENDING) {
      WaitList.#end(waiter, waiter.resolve, result);
      return true;
    }
    waiter.retry?.cancel();
    const { retryIn = Infinity, retryAt = Infinity } = operation;
    if (Math.min(retryIn, retryAt) !== Infinity && !waiter.done) {
      waiter.retry = firstAlarm(retryIn, retryAt, () => WaitList.#serveAll(waiter));
    }
    return waiter.done;
  }

  static #serveAll(waiter: Waiter): void {
    depth++;
    for (const { list } of waiter.places) {
      if (depth > MAX_DEPTH) list.#serveSoon();
      else if (list.#places.size > 0) list.#serve();
    }
    depth--;
  }

  /** Makes the waiter give up as its options, and this thread's interrupt, say. */
  static #applyLimits(waiter: Waiter, options: WaitOptions | undefined): void {
    const interrupt = threadInterrupt();
    if (options === undefined && interrupt === undefined) return;
    const giveUp = (reason: unknown) => WaitList.#giveUp(waiter, reason);
    if (interrupt?.stopped) return giveUp(interrupt.reason);
    const isLimited = (options?.timeout ?? options?.deadline) !== undefined;
    const alarm = isLimited
      ? new TimeLimit(waiter.operation.action, options).watch(giveUp)
      : undefined;
    const signal = options?.signal;
    const offSignal = signal && onSignal(signal, giveUp);
    const offInterrupt = interrupt?.listen(giveUp);
    // The timer of `AbortSignal.timeout` keeps no process alive, and neither does a token.
    if (signal) holdThread();
    waiter.cleanUp = () => {
      alarm?.cancel();
      offSignal?.();
      offInterrupt?.();
      if (signal) releaseThread();
    };
  }

  /** Rejects with `reason`, unless another thread has completed the operation meanwhile. */
  static #giveUp(waiter: Waiter, reason: unknown): void {
    if (waiter.done) return;
    // The user's code aborted inside an attempt, which may yet take something.
    if (waiter.attempting) return queueMicrotask(() => WaitList.#giveUp(waiter, reason));
    const { operation, attempted } = waiter;
    // Leave the lists first: undoing may wake them, and that must not cause another attempt.
    WaitList.#leave(waiter);
    try {
      const late = operation.giveUp ? operation.giveUp() : PENDING;
      if (late === PENDING) waiter.reject(reason);
      else waiter.resolve(late as never);
    } catch (error) {
      waiter.reject(error);
    }
    if (attempted && !operation.yields) WaitList.#serveAll(waiter);
  }

  static #end(waiter: Waiter, settle: (value: never) => void, value: unknown): void {
    if (waiter.done) return;
    WaitList.#leave(waiter);
    settle(value as never);
    // It succeeded through one list, and may have been holding up waiters on the others.
    if (waiter.places.length > 1) WaitList.#serveAll(waiter);
  }

  static #leave(waiter: Waiter): void {
    waiter.done = true;
    waiter.retry?.cancel();
    waiter.cleanUp?.();
    for (const place of waiter.places) {
      const { list } = place;
      list.#places.remove(place);
      if (list.#places.size > 0) continue;
      if (list.#keepsAlive) releaseThread();
      list.#keepsAlive = false;
      // Ends our pending wait, which would otherwise pin the list for ever.
      if (list.#parked) Atomics.notify(list.#words!, list.#index);
    }
  }
}

function reach(place: Place): void {
  place.reached = true;
  place.waiter.operation.reach?.(place.list);
}
