/**
 * Cancels work across threads, including loops and blocking waits.
 *
 * @module
 */
import { checkFunction, checkOptions, describe } from "../_internal/arguments.ts";
import { bindContext, runInNoContext } from "../_internal/async_context.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import {
  adopt,
  adoptedBuffer,
  checkMemory,
  handleOf,
  SHARED,
  type SharedHandle,
  sharedWords,
} from "../_internal/shared.ts";
import { onAbort } from "./_abort.ts";
import { StopWord } from "./_stop_word.ts";
import type { Subscription } from "./_subscription.ts";
import {
  initializeSource,
  isSourceGone,
  markSourceShared,
  readReason,
  SOURCE_WORDS,
  STOPPED,
  writeStop,
} from "./_stop_reason.ts";
import { reportWhenCollected, signalFor, signalViewOf } from "./_stop_signal.ts";

/** Plain data that stands for a {@linkcode StopToken} in another thread. */
export interface StopTokenHandle extends SharedHandle<"StopToken"> {
  /** Which part of the memory the token watches. Its meaning is private. */
  readonly watch: readonly [number, number];
}

/** One token for each signal, since nothing could remove the listeners of many. */
const followers = new WeakMap<AbortSignal, StopToken>();

/**
 * Tells whether a stop was requested, in any thread. Unlike an `AbortSignal` it can be read by a
 * loop that never yields, and it ends blocking waits, within 20 ms. Get one from a
 * {@linkcode StopSource}.
 *
 * @example
 * ```ts
 * import { StopSource } from "@bobbin/kit/sync/stop-token";
 * import { assertEquals } from "@std/assert";
 *
 * const source = new StopSource();
 * let steps = 0;
 * while (!source.token.stopRequested) if (++steps === 3) source.requestStop();
 * assertEquals(steps, 3);
 * ```
 */
export class StopToken extends Opaque {
  #word: StopWord;
  #signal: AbortSignal | undefined;

  private constructor(word: StopWord) {
    super();
    this.#word = word;
  }

  /**
   * Opens, in this thread, the token that `handle` stands for, or makes one that follows a signal.
   */
  static from(source: StopTokenHandle | AbortSignal): StopToken {
    // The library's own way in, for a source and for a pool's task.
    if (source instanceof StopWord) return new StopToken(source);
    if (source instanceof AbortSignal) {
      if (!followers.has(source)) followers.set(source, new StopSource({ signal: source }).token);
      return followers.get(source)!;
    }
    const buffer = adopt("StopToken", source, adoptedBuffer)!;
    if (!Array.isArray(source.watch)) {
      throw new TypeError(
        "Cannot open StopToken: expected the whole handle, received a part of it",
      );
    }
    const [index, running] = source.watch;
    const length = buffer.byteLength / 4;
    checkMemory("StopToken", buffer, index === STOPPED ? length === SOURCE_WORDS : index < length);
    const words = new Int32Array(buffer);
    const word = new StopWord(words, index, running, () => readReason(words, index));
    if (index === STOPPED) word.isFinal = () => isSourceGone(words);
    return new StopToken(word.expose());
  }

  /** Plain data for {@linkcode StopToken.from}, which any `postMessage` carries. */
  get handle(): StopTokenHandle {
    const { words, index, running } = this.#word;
    reportWhenCollected(this.#word);
    return { ...handleOf("StopToken", words.buffer), watch: [index, running] };
  }

  /** Whether a stop was requested. Once true, it stays true. */
  get stopRequested(): boolean {
    return this.#word.stopped;
  }

  /** Why the stop was requested, or `undefined` before it. */
  get reason(): unknown {
    return this.#word.reason;
  }

  /** A signal that aborts with the stop, for `fetch` and the like. */
  get signal(): AbortSignal {
    if (this.#signal === undefined) {
      ({ word: this.#word, signal: this.#signal } = signalFor(this.#word));
    }
    this.#word.deliver();
    return this.#signal;
  }

  /** Throws the reason if a stop was requested. */
  throwIfStopRequested(): void {
    if (this.#word.stopped) throw this.#word.reason;
  }

  /**
   * Calls `callback` once, in this thread: now if a stop was requested, otherwise when it is. It
   * runs in the async context of this call, and does not keep the process alive.
   */
  onStop(callback: (reason: unknown) => void): Subscription {
    checkFunction("watch stop token", "callback", callback);
    let unsubscribe = () => {};
    if (this.#word.stopped) callback(this.#word.reason);
    else unsubscribe = this.#word.listen(bindContext(callback));
    return { unsubscribe, [DISPOSE]: unsubscribe };
  }

  /** @ignore */
  get [SHARED](): true {
    return true;
  }
}

/** Options for {@linkcode StopSource}. */
export interface StopSourceOptions {
  /**
   * Requests the stop when this signal aborts, or this token stops, with the same reason. The
   * source's own thread passes it on, from its event loop or whenever it looks at the token.
   */
  signal?: AbortSignal | StopToken;
}

/**
 * Requests a stop, once, of everything in any thread that holds its {@linkcode StopToken}.
 *
 * @example
 * ```ts
 * import { sleep } from "@bobbin/kit/sync/sleep";
 * import { StopSource } from "@bobbin/kit/sync/stop-token";
 * import { assertRejects } from "@std/assert";
 *
 * const source = new StopSource();
 * const nap = sleep(60_000, { signal: source.token });
 * source.requestStop(new Error("Shutting down"));
 * await assertRejects(() => nap, Error, "Shutting down");
 * ```
 */
export class StopSource extends Opaque implements Disposable {
  /** The side that can watch for the stop, but not request it. */
  readonly token: StopToken;
  #word: StopWord;
  #unlink: (() => void) | undefined;

  /** Creates a source on which no stop has been requested. */
  constructor(options: StopSourceOptions = {}) {
    super();
    checkOptions("create stop source", options);
    const words = sharedWords("StopSource", SOURCE_WORDS, initializeSource);
    this.#word = new StopWord(words, STOPPED, 0, () => readReason(words, STOPPED));
    this.token = StopToken.from(this.#word as never);
    if (options.signal !== undefined) this.#follow(options.signal);
  }

  /** Opens, in this thread, the source that `handle` stands for. */
  static from(handle: SharedHandle<"StopSource">): StopSource {
    const source = adopt("StopSource", handle, () => new StopSource());
    source.#word.expose();
    return source;
  }

  /** Plain data for {@linkcode StopSource.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"StopSource"> {
    markSourceShared(this.#word.words);
    return handleOf("StopSource", this.#word.expose().words.buffer);
  }

  /** Whether a stop was requested. */
  get stopRequested(): boolean {
    return this.#word.stopped;
  }

  /**
   * Requests the stop and runs this token's callbacks. Answers `true` to the one caller whose
   * request came first. The default reason is a `DOMException` named `AbortError`, which other
   * threads also see in place of a reason that cannot be cloned or takes more than 4 KiB.
   */
  requestStop(reason?: unknown): boolean {
    this.#word.refresh?.();
    const first = this.#write(reason);
    this.close();
    return first;
  }

  /** Stops following the `signal` option, leaving no listener on it. It requests no stop. */
  close(): void {
    this.#word.refresh?.();
    this.#unlink?.();
    this.#unlink = this.#word.refresh = undefined;
    this.#word.deliver();
    signalViewOf(this.#word)?.deliver();
  }

  /** The same as {@linkcode StopSource.close}. */
  [Symbol.dispose](): void {
    this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(StopSource, DISPOSE);

  #write(reason: unknown): boolean {
    this.#word.refresh = undefined;
    const first = writeStop(this.#word.words, reason);
    if (first && reason !== undefined) {
      this.#word.giveReason(reason);
      signalViewOf(this.#word)?.giveReason(reason);
    }
    return first;
  }

  #follow(signal: AbortSignal | StopToken): void {
    const follow = () => void this.requestStop(signal.reason);
    // By shape, since the token may be from another copy of the library.
    if (typeof signal === "object" && signal !== null && "onStop" in signal) {
      // The callback needs the event loop, which a blocked or busy thread never reaches.
      this.#word.refresh = () => void (signal.stopRequested && this.#write(signal.reason));
      this.#unlink = runInNoContext(() => signal.onStop(follow)).unsubscribe;
    } else if (typeof signal?.aborted !== "boolean") {
      const expected = "signal must be an AbortSignal or a StopToken";
      throw new TypeError(`Cannot create stop source: ${expected}, received ${describe(signal)}`);
    } else if (signal.aborted) {
      follow();
    } else {
      this.#unlink = onAbort(signal, follow);
    }
  }

  /** @ignore */
  get [SHARED](): true {
    return true;
  }
}
