/**
 * Values that are made at their first use, within one thread.
 *
 * @module
 */
import { checkFunction } from "../_internal/arguments.ts";
import { bindContext } from "../_internal/async_context.ts";
import { Opaque } from "../_internal/opaque.ts";
import { PENDING, WaitList } from "./_wait_list.ts";
import { checkWait, type WaitOptions } from "./_wait_options.ts";
import { once } from "./once.ts";

const ACTION = "get lazy value";

/**
 * A value that is made at its first use, in one thread. If making it throws, the next use tries
 * again. For a value that arrives later see {@linkcode AsyncLazy}, and between threads
 * `SharedLazy`.
 *
 * @example
 * ```ts
 * import { Lazy } from "@bobbin/kit/sync/lazy";
 * import { assertEquals } from "@std/assert";
 *
 * const collator = new Lazy(() => new Intl.Collator("fi"));
 * assertEquals(collator.initialized, false);
 * assertEquals(collator.get(), collator.get());
 * ```
 */
export class Lazy<T> extends Opaque {
  /** Dropped once it has succeeded, with all that the initializer refers to. */
  #initialize: (() => void) | undefined;
  #value: T | undefined;

  /** Creates a value that `initialize` will make, in this call's async context. */
  constructor(initialize: () => T) {
    super();
    checkFunction("create lazy value", "initialize", initialize);
    this.#initialize = once(bindContext(() => {
      this.#value = initialize();
      this.#initialize = undefined;
    }));
  }

  /** Whether the value has been made. */
  get initialized(): boolean {
    return this.#initialize === undefined;
  }

  /** The value, made now if need be. An initializer that asks for its own value throws. */
  get(): T {
    this.#initialize?.();
    return this.#value as T;
  }

  /** The value if it has been made, and else `undefined`. */
  peek(): T | undefined {
    return this.#value;
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { value: this.#value };
  }
}

/** One run of an initializer, and those who wait for it. */
interface Run {
  readonly waiters: WaitList;
  failure?: { error: unknown };
}

/**
 * A value that is loaded at its first use, in one thread. Callers share one load. If it fails, they
 * all get its error, and the next caller starts another.
 *
 * @example
 * ```ts
 * import { AsyncLazy } from "@bobbin/kit/sync/lazy";
 * import { assertEquals } from "@std/assert";
 *
 * let loads = 0;
 * const settings = new AsyncLazy(() => Promise.resolve(++loads));
 * assertEquals(await Promise.all([settings.get(), settings.get({ timeout: 5000 })]), [1, 1]);
 * ```
 */
export class AsyncLazy<T> extends Opaque {
  #initialize: (() => T | PromiseLike<T>) | undefined;
  #value: T | undefined;
  #run: Run | undefined;

  /**
   * Creates a value that `initialize` will load, in this call's async context. It must not await
   * its own value.
   */
  constructor(initialize: () => T | PromiseLike<T>) {
    super();
    checkFunction("create lazy value", "initialize", initialize);
    this.#initialize = bindContext(initialize);
  }

  /** Whether the value has been loaded. */
  get initialized(): boolean {
    return this.#initialize === undefined;
  }

  /** The value. Giving up ends only this wait: the load goes on, and its value is kept. */
  async get(options?: WaitOptions): Promise<T> {
    checkWait(ACTION, options);
    const initialize = this.#initialize;
    if (initialize === undefined) return this.#value as T;
    const run = this.#run ?? this.#start(initialize);
    const attempt = () => {
      if (run.failure !== undefined) throw run.failure.error;
      return this.initialized ? this.#value as T : PENDING;
    };
    return await run.waiters.wait<T>({ action: ACTION, attempt }, options);
  }

  /** The value if it has been loaded, and else `undefined`. */
  peek(): T | undefined {
    return this.#value;
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { value: this.#value };
  }

  #start(initialize: () => T | PromiseLike<T>): Run {
    const run: Run = this.#run = { waiters: new WaitList() };
    const finish = () => {
      this.#run = undefined;
      run.waiters.wake();
    };
    // It starts after the caller's wait has, so that the options cover all of it.
    Promise.resolve().then(() => initialize()).then((value) => {
      this.#value = value;
      this.#initialize = undefined;
      finish();
    }, (error) => {
      run.failure = { error };
      finish();
    });
    return run;
  }
}
