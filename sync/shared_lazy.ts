/**
 * A value that is made once for all threads, at its first use.
 *
 * @module
 */
import { checkFunction, checkInteger, checkOptions, describe } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import {
  adopt,
  adoptedBuffer,
  allocateShared,
  checkLayout,
  checkMemory,
  handleOf,
  LAYOUT,
  SHARED,
  type SharedHandle,
  THREAD_STOPPED,
} from "../_internal/shared.ts";
import { decodeValue } from "../_internal/value/decoder.ts";
import { encodeValue } from "../_internal/value/encoder.ts";
import { plain } from "./_disposal.ts";
import { FIRST_RUN_WORDS, FirstRun } from "./_first_run.ts";
import { checkCanBlock } from "./_park.ts";
import {
  checkWait,
  checkWaitSync,
  type SyncWaitOptions,
  type WaitOptions,
} from "./_wait_options.ts";

const MODE = FIRST_RUN_WORDS; // twice the LAYOUT, plus 1 in publication mode; never changes
const LENGTH = MODE + 1; // the value's words, written by whoever has the turn
const VALUE = LENGTH + 1; // the encoded value; the memory grows to fit it

const DEFAULT_BYTES = 2 ** 24;
const MAX_BYTES = 2 ** 30;
const ACTION = "get lazy value";

/** Options for {@linkcode SharedLazy}. */
export interface SharedLazyOptions {
  /**
   * With `"synchronized"`, the default, one caller runs its initializer while the others wait. With
   * `"publication"` each caller that finds no value runs its own, and the first result is kept.
   */
  mode?: "synchronized" | "publication";
  /** The most that the encoded value may take: 16 MiB by default, and at most 1 GiB. */
  maxBytes?: number;
}

/**
 * A value that is made once for all threads. Each gets a copy of it, as from `structuredClone`.
 *
 * A function cannot cross threads, so each caller brings the initializer. If that throws, or its
 * value cannot be cloned or is too large, its caller gets the error and the next one tries.
 *
 * @example
 * ```ts
 * import { SharedLazy } from "@bobbin/kit/sync/shared-lazy";
 * import { assertEquals } from "@std/assert";
 *
 * const here = new SharedLazy<number[]>();
 * const there = SharedLazy.from<number[]>(here.handle);
 * assertEquals(await here.get(() => [2, 3, 5]), [2, 3, 5]);
 * assertEquals(there.getSync(() => []), [2, 3, 5]);
 * ```
 */
export class SharedLazy<T> extends Opaque {
  readonly #first: FirstRun;
  #copy: { value: T } | undefined;

  /** Creates a value that nobody has made yet. */
  constructor(options: SharedLazyOptions = {}) {
    super();
    const action = "create lazy value";
    checkOptions(action, options);
    const { mode = "synchronized", maxBytes = DEFAULT_BYTES } = options;
    if (mode !== "synchronized" && mode !== "publication") {
      throw new TypeError(
        `Cannot ${action}: mode must be "synchronized" or "publication", received ${
          describe(mode)
        }`,
      );
    }
    checkInteger(action, "maxBytes", maxBytes, 1, MAX_BYTES);
    let buffer = adoptedBuffer();
    if (buffer === undefined) {
      buffer = allocateShared("SharedLazy", VALUE * 4, (VALUE + Math.ceil(maxBytes / 4)) * 4);
      new Int32Array(buffer)[MODE] = LAYOUT * 2 + (mode === "publication" ? 1 : 0);
    }
    checkMemory("SharedLazy", buffer, buffer.growable && buffer.byteLength >= VALUE * 4);
    this.#first = new FirstRun(ACTION, new Int32Array(buffer, 0, VALUE));
    // A handle without a version may be from release 0.1.0, which encodes values differently.
    checkLayout("SharedLazy", this.#first.words[MODE]! >> 1 || 1);
  }

  /** Opens, in this thread, the value that `handle` stands for. */
  static from<T>(handle: SharedHandle<"SharedLazy">): SharedLazy<T> {
    return adopt("SharedLazy", handle, () => new SharedLazy<T>());
  }

  /** Plain data for {@linkcode SharedLazy.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"SharedLazy"> {
    return handleOf("SharedLazy", this.#first.words.buffer);
  }

  /** Whether the value has been made, by any thread. */
  get initialized(): boolean {
    return this.#first.done;
  }

  /** The value. Giving up only ends the wait for another caller, never this one's initializer. */
  async get(initialize: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    checkFunction(ACTION, "initialize", initialize);
    checkWait(ACTION, options);
    if (this.#mayRace) {
      const value = await initialize();
      await this.#first.run(() => this.#store(value), options);
    } else if (!this.initialized) {
      await this.#first.run(async () => this.#store(await initialize()), options);
    }
    return this.peek() as T;
  }

  /**
   * The blocking form of {@linkcode SharedLazy.get}, for an initializer that returns no promise.
   */
  getSync(initialize: () => T, options?: SyncWaitOptions): T {
    checkFunction(ACTION, "initialize", initialize);
    checkCanBlock(ACTION);
    checkWaitSync(ACTION, options);
    if (!this.initialized) this.#first.runSync(this.#storing(initialize), options);
    return this.peek() as T;
  }

  /** Like {@linkcode SharedLazy.getSync}, but answers `undefined` where that would wait. */
  tryGet(initialize: () => T): T | undefined {
    checkFunction(ACTION, "initialize", initialize);
    if (!this.initialized) this.#first.tryRun(this.#storing(initialize));
    return this.peek();
  }

  /** The value if it has been made, and else `undefined`. One object always gives the same copy. */
  peek(): T | undefined {
    if (this.#copy === undefined && this.initialized) {
      const { words } = this.#first;
      const encoded = new Int32Array(words.buffer, VALUE * 4, words[LENGTH]).slice();
      this.#copy = { value: decodeValue(encoded) as T };
    }
    return this.#copy?.value;
  }

  /** Whether to initialize before asking for the turn, which then covers only the storing. */
  get #mayRace(): boolean {
    return (this.#first.words[MODE]! & 1) === 1 && !this.initialized;
  }

  /** What to do with the turn. */
  #storing(initialize: () => T): () => void {
    if (!this.#mayRace) return () => this.#store(plain(ACTION, initialize()));
    const value = plain(ACTION, initialize());
    return () => this.#store(value);
  }

  #store(value: T): void {
    const { words, length } = encodeValue(value, { what: "share lazy value", rebuilds: false });
    const { buffer } = this.#first.words;
    const bytes = (VALUE + length) * 4;
    if (bytes > buffer.maxByteLength) {
      const limit = buffer.maxByteLength - VALUE * 4;
      throw new RangeError(
        `Cannot share lazy value: it takes ${length * 4} bytes, past the maxBytes of ${limit}`,
      );
    }
    if (bytes > buffer.byteLength) buffer.grow(bytes);
    new Int32Array(buffer, VALUE * 4, length).set(words.subarray(0, length));
    this.#first.words[LENGTH] = length;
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
