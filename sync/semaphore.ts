/**
 * Limits how many threads and promises do something at once.
 *
 * @module
 */
import { checkInteger, checkOptions } from "../_internal/arguments.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import {
  adopt,
  handleOf,
  SHARED,
  type SharedHandle,
  sharedWords,
  THREAD_STOPPED,
} from "../_internal/shared.ts";
import { holding, holdingSync } from "./_guard.ts";
import { SLOTS_WORDS, ThreadSlots } from "./_thread_slots.ts";
import { type Claim, Turnstile, TURNSTILE_WORDS } from "./_turnstile.ts";
import type { SyncWaitOptions, WaitOptions } from "./_wait_options.ts";

const FREE = TURNSTILE_WORDS; // how many permits can be taken
const MAX = FREE + 1; // the most there may be; never changes
const HOLDERS = MAX + 1; // a slot for each thread inside `withPermit`, with how many it holds

const LIMIT = 2 ** 31 - 1;
const ACTION = "acquire semaphore";

/** Options for {@linkcode Semaphore}. */
export interface SemaphoreOptions {
  /** The most permits there may be. Asking for more, or releasing past it, is a `RangeError`. */
  max?: number;
}

/** How much to take from a {@linkcode Semaphore}. */
export interface PermitOptions {
  /** How many permits, all taken in one step. The default is 1. */
  permits?: number;
}

/** Permits that were taken from a {@linkcode Semaphore}. */
export interface Permit extends Disposable {
  /** Gives them back. Calling it again does nothing. */
  release(): void;
}

/**
 * A count of permits that threads and promises take and give back.
 *
 * Promises on one object are served in the order they asked, and no waiter starves: one that needs
 * many permits holds up later ones that need few.
 *
 * If a pool thread is stopped, what it took with `withPermit` or `withPermitSync` comes back. What
 * it took with `acquire` does not, since that may have been a signal that was meant to be used up.
 *
 * @example
 * ```ts
 * import { Semaphore } from "@bobbin/kit/sync/semaphore";
 * import { assertEquals } from "@std/assert";
 *
 * const connections = new Semaphore(3);
 * {
 *   using _permit = await connections.acquire({ permits: 2, timeout: 100 });
 *   assertEquals(connections.available, 1);
 * }
 * assertEquals(connections.available, 3);
 * ```
 */
export class Semaphore extends Opaque {
  readonly #words: Int32Array<SharedArrayBuffer>;
  readonly #turnstile: Turnstile;
  readonly #holders: ThreadSlots;
  readonly #one = this.#claimOf(1);

  /** Creates a semaphore with this many free permits, from 0 to 2^31 - 1. */
  constructor(permits: number, options: SemaphoreOptions = {}) {
    super();
    checkOptions("create semaphore", options);
    const max = checkInteger("create semaphore", "max", options.max ?? LIMIT, 1, LIMIT);
    checkInteger("create semaphore", "permits", permits, 0, max);
    this.#words = sharedWords("Semaphore", HOLDERS + SLOTS_WORDS, (words) => {
      words.set([permits, max], FREE);
    });
    this.#holders = new ThreadSlots(this.#words, HOLDERS);
    this.#turnstile = new Turnstile(this.#words);
  }

  /** Opens, in this thread, the semaphore that `handle` stands for. */
  static from(handle: SharedHandle<"Semaphore">): Semaphore {
    return adopt("Semaphore", handle, () => new Semaphore(0));
  }

  /** Plain data for {@linkcode Semaphore.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"Semaphore"> {
    return handleOf("Semaphore", this.#words.buffer);
  }

  /** How many permits are free at this instant. */
  get available(): number {
    return Atomics.load(this.#words, FREE);
  }

  /** Waits for permits. Giving up takes none, and admits those that were waiting behind it. */
  acquire(options?: WaitOptions & PermitOptions): Promise<Permit> {
    try {
      return this.#turnstile.acquire(this.#claim(options), options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Blocks until it has the permits. */
  acquireSync(options?: SyncWaitOptions & PermitOptions): Permit {
    return this.#turnstile.acquireSync(this.#claim(options), options);
  }

  /** Takes the permits if they are free and no waiter has reserved the next turn. */
  tryAcquire(options?: PermitOptions): Permit | undefined {
    return this.#turnstile.tryEnter(this.#claim(options));
  }

  /**
   * Adds permits, from any thread. Use it to signal: the taker then drops its {@linkcode Permit}
   * without releasing it.
   */
  release(permits: number = 1): void {
    checkInteger("release semaphore", "permits", permits);
    this.#add(permits, false);
  }

  /** Runs `body` with permits, and releases them when it has returned, thrown or settled. */
  withPermit<T>(
    body: (permit: Permit) => T | PromiseLike<T>,
    options?: WaitOptions & PermitOptions,
  ): Promise<T> {
    return holding(ACTION, body, async () => this.#recordHolder(await this.acquire(options)));
  }

  /** The blocking form of {@linkcode Semaphore.withPermit}. A promise is a `TypeError`. */
  withPermitSync<T>(body: (permit: Permit) => T, options?: SyncWaitOptions & PermitOptions): T {
    return holdingSync(ACTION, body, () => this.#recordHolder(this.acquireSync(options)));
  }

  #add(permits: number, clamp: boolean): void {
    const max = this.#words[MAX]!;
    for (;;) {
      const free = this.available;
      const total = free + permits;
      if (total > max && !clamp) {
        throw new RangeError(
          `Cannot release semaphore: ${total} permits would be free, past its max of ${max}`,
        );
      }
      if (Atomics.compareExchange(this.#words, FREE, free, Math.min(total, max)) === free) break;
    }
    this.#turnstile.waiters.wakeSoon();
  }

  /**
   * Records a permit as this thread's, so that it comes back if the thread is stopped. The record
   * is made after taking and removed before releasing: a stop in between loses the permit, where
   * the other order would release it twice.
   */
  #recordHolder(permit: Permit): Permit {
    const words = this.#words;
    const slot = this.#holders.own() || this.#holders.claim();
    if (slot === 0) return permit;
    const permits = HeldPermit.onRelease(permit as HeldPermit, () => {
      if (Atomics.sub(words, slot + 1, permits) === permits) this.#holders.free(slot);
    });
    Atomics.add(words, slot + 1, permits);
    return permit;
  }

  #claim(options: PermitOptions | undefined): Claim<Permit> {
    checkOptions(ACTION, options);
    if (options?.permits === undefined) return this.#one;
    return this.#claimOf(checkInteger(ACTION, "permits", options.permits, 1, this.#words[MAX]));
  }

  #claimOf(need: number): Claim<Permit> {
    return {
      action: ACTION,
      need,
      urgent: need > 1,
      available: (wanted) => this.available >= wanted,
      take: () => {
        for (let free = this.available; free >= need; free = this.available) {
          if (Atomics.compareExchange(this.#words, FREE, free, free - need) !== free) continue;
          return new HeldPermit(this, need);
        }
      },
    };
  }

  /** @ignore */
  get [SHARED](): true {
    return true;
  }

  /** @ignore */
  [THREAD_STOPPED](thread: number): void {
    this.#holders.evict(thread, (slot) => {
      const held = Atomics.exchange(this.#words, slot + 1, 0);
      if (held > 0) this.#add(held, true);
    });
    this.#turnstile.threadStopped(thread);
  }
}

class HeldPermit implements Permit {
  readonly #semaphore: Semaphore;
  #permits: number;
  #before: (() => void) | undefined;

  constructor(semaphore: Semaphore, permits: number) {
    this.#semaphore = semaphore;
    this.#permits = permits;
  }

  /** Has `before` called ahead of the release, and answers how many permits that will be. */
  static onRelease(taken: HeldPermit, before: () => void): number {
    taken.#before = before;
    return taken.#permits;
  }

  release(): void {
    const permits = this.#permits;
    if (permits === 0) return;
    this.#permits = 0;
    this.#before?.();
    this.#semaphore.release(permits);
  }

  [Symbol.dispose](): void {
    this.release();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(HeldPermit, DISPOSE);
}
