import { runInNoContext } from "../_internal/async_context.ts";
import { now, sharedNow } from "./_clock.ts";

export { now, sharedNow };

/** The longest delay that `setTimeout` honours. Past it, the timer fires at once. */
const MAX_DELAY = 2 ** 31 - 1;

/**
 * A timer on the monotonic clock that is never early and takes any delay; `setTimeout` is neither.
 * It keeps the process alive until it fires or is cancelled, unless its delay is `Infinity`. It
 * holds no async context, and its callback runs in none.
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
    if (this.#timer !== undefined) unrefTimer(this.#timer);
    return this;
  }

  cancel(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #arm(delay: number): void {
    const fire = () => {
      const left = this.due - now();
      // The margin forgives the rounding of the sum in the constructor.
      if (left > 1e-3) return this.#arm(left);
      this.#timer = undefined;
      this.#callback();
    };
    const wait = Math.max(0, Math.min(Math.ceil(delay), MAX_DELAY));
    this.#timer = runInNoContext(() => setTimeout(fire, wait));
    if (!this.#keepsAlive) this.unref();
  }
}

/** Lets the process exit while a timeout or an interval is set. */
export function unrefTimer(timer: number | { unref?(): void }): void {
  if (typeof timer === "object") timer.unref?.();
  else (globalThis as { Deno?: { unrefTimer(id: number): void } }).Deno?.unrefTimer(timer);
}
