import { throwLater } from "../_internal/runtime.ts";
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

  /** Declares that another thread may change the word. */
  expose(): this {
    this.#exposed = true;
    this.#watch();
    return this;
  }

  /** Calls `listener` once, on the stop, which must not have been seen yet. Returns its undoing. */
  listen(listener: (reason: unknown) => void): () => void {
    this.#listeners.add(listener);
    this.#watch();
    return () => {
      // The notify ends our own pending wait, which would otherwise pin this object for ever.
      if (this.#listeners.delete(listener) && this.#listeners.size === 0 && this.#parked) {
        Atomics.notify(this.words, this.index);
      }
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

  #watch(): void {
    if (!this.#exposed || this.#parked || this.#listeners.size === 0) return;
    const woken = () => {
      this.#parked = false;
      this.deliver();
      this.#watch();
    };
    this.#parked = true;
    if (!park(this.words, this.index, this.running, woken)) queueMicrotask(woken);
  }
}

let interrupt: StopWord | undefined;

/**
 * The word that interrupts every wait on this thread, if the thread was started by this library.
 */
export function threadInterrupt(): StopWord | undefined {
  return interrupt;
}

/** Makes every later wait on this thread end when `word` says stop. */
export function setThreadInterrupt(word: StopWord): void {
  interrupt = word.expose();
  // A standing listener spares each wait from starting and ending the watch.
  word.listen(() => {});
}
