/** The longest delay that `setTimeout` honours. Past it, the timer fires at once. */
const MAX_DELAY = 2 ** 31 - 1;

const SystemDate = Date;

/**
 * Milliseconds on this thread's monotonic clock. While a test's fake clock stands in for `Date`,
 * that clock is read instead: not every fake replaces `performance`, and timers must agree with the
 * time.
 */
export function now(): number {
  return Date === SystemDate ? performance.now() : Date.now();
}

/** Milliseconds on a clock that the threads of one process share, to within about a millisecond. */
export function sharedNow(): number {
  return performance.timeOrigin + performance.now();
}

/**
 * A timer that is never early and takes any delay; `setTimeout` is neither. It keeps the process
 * alive until it fires or is cancelled, unless its delay is `Infinity`.
 */
export class Alarm {
  /** When it fires, on the clock of {@linkcode now}. */
  readonly due: number;
  #callback: () => void;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #keepsAlive = true;

  constructor(delay: number, callback: () => void) {
    this.due = now() + delay;
    this.#callback = callback;
    if (delay !== Infinity) this.#arm(delay);
  }

  /** Lets the process exit before it fires. */
  unref(): this {
    this.#keepsAlive = false;
    const timer = this.#timer as number | { unref?(): void } | undefined;
    if (typeof timer === "object") timer.unref?.();
    else (globalThis as { Deno?: { unrefTimer(id: unknown): void } }).Deno?.unrefTimer(timer ?? 0);
    return this;
  }

  cancel(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #arm(delay: number): void {
    this.#timer = setTimeout(() => {
      const left = this.due - now();
      // The margin forgives the rounding of the sum in the constructor.
      if (left > 1e-3) return this.#arm(left);
      this.#timer = undefined;
      this.#callback();
    }, Math.max(0, Math.min(Math.ceil(delay), MAX_DELAY)));
    if (!this.#keepsAlive) this.unref();
  }
}
