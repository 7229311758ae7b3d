import { type ThreadState, threadState, throwLater } from "../_internal/runtime.ts";
import { park } from "./_park.ts";

/** A shared word that means "stop" as soon as it holds anything but `running`. */
export class StopWord {
  readonly words: Int32Array<SharedArrayBuffer>;
  readonly index: number;
  readonly running: number;
  /**
   * Called before each look at the word, and may write a stop that this thread has yet to hear of.
   */
  refresh: (() => void) | undefined = undefined;
  /** Answers whether nothing is left that could change the word. The watch then ends. */
  isFinal: (() => boolean) | undefined = undefined;
  /** Called when the watch ends without a stop. */
  onUnwatch: (() => void) | undefined = undefined;
  #explain: () => unknown;
  #reason: { value: unknown } | undefined;
  #listeners = new Set<(reason: unknown) => void>();
  /**
   * Whether anything but this object's owner can change the word. Until then, nothing watches it.
   */
  #exposed = false;
  #parked = false;

  constructor(
    words: Int32Array<SharedArrayBuffer>,
    index: number,
    running: number,
    explain: () => unknown,
  ) {
    this.words = words;
    this.index = index;
    this.running = running;
    this.#explain = explain;
  }

  get stopped(): boolean {
    this.refresh?.();
    return Atomics.load(this.words, this.index) !== this.running;
  }

  /** Why it stopped: the same value each time it is read. */
  get reason(): unknown {
    return this.stopped ? (this.#reason ??= { value: this.#explain() }).value : undefined;
  }

  /** Sets the reason of a stop that this thread has just written, in place of a copy of it. */
  giveReason(value: unknown): void {
    this.#reason ??= { value };
  }

  /** Whether another thread may change the word. */
  get exposed(): boolean {
    return this.#exposed;
  }

  /** Declares that another thread may change the word. */
  expose(): this {
    this.#exposed = true;
    this.#watch();
    return this;
  }

  /** Stops watching for other threads' changes, so that this object can be garbage collected. */
  unwatch(): void {
    this.#exposed = false;
    this.#endPendingWait();
    this.onUnwatch?.();
  }

  /** Calls `listener` once, on the stop, which must not have been seen yet. Returns its undoing. */
  listen(listener: (reason: unknown) => void): () => void {
    this.#listeners.add(listener);
    this.#watch();
    return () => {
      if (this.#listeners.delete(listener) && this.#listeners.size === 0) this.#endPendingWait();
    };
  }

  /**
   * Calls the listeners, if the word says stop. One that throws does not keep the rest from
   * running.
   */
  deliver(): void {
    if (!this.stopped) return;
    for (const listener of this.#listeners) {
      this.#listeners.delete(listener);
      try {
        listener(this.reason);
      } catch (error) {
        throwLater(error);
      }
    }
  }

  /** A pending `Atomics.waitAsync` holds this object until the word is notified. */
  #endPendingWait(): void {
    if (this.#parked) Atomics.notify(this.words, this.index);
  }

  #watch(): void {
    if (!this.#exposed || this.#parked || this.#listeners.size === 0) return;
    const woken = () => {
      this.#parked = false;
      this.deliver();
      this.#watch();
    };
    if (!park(this.words, this.index, this.running, woken)) queueMicrotask(woken);
    this.#parked = true;
    // Asked after parking: whoever makes it final later will notify, and so bring us here again.
    if (this.isFinal?.()) this.unwatch();
  }
}

/**
 * The word that interrupts every wait on this thread, if the thread was started by this library.
 */
export function threadInterrupt(): ThreadState["interrupt"] {
  return threadState().interrupt;
}

/** Makes every later wait on this thread end when `word` says stop. */
export function setThreadInterrupt(word: StopWord): void {
  threadState().interrupt = word.expose();
  // A standing listener spares each wait from starting and ending the watch.
  word.listen(() => {});
}
