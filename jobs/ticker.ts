/**
 * Gives any number of listeners one steady beat.
 *
 * @module
 */
import {
  checkDuration,
  checkFunction,
  checkMilliseconds,
  checkNumber,
  checkOptions,
} from "../_internal/arguments.ts";
import { bindContext } from "../_internal/async_context.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { Alarm, now } from "../sync/_alarm.ts";
import { holds } from "../sync/_predicate.ts";
import type { Subscription } from "../sync/_subscription.ts";
import { checkSignal, onSignal, type WaitOptions } from "../sync/_wait_options.ts";
import type { Duration } from "../sync/duration.ts";
import { callGuarded } from "./_timers/guarded.ts";
import { nextBeat } from "./_timers/timetable.ts";

const CREATE = "create ticker";
const RUN = "run ticker";

/** Options for a {@linkcode Ticker}. Give one of `interval` and `fps`. */
export interface TickerOptions {
  /** The milliseconds between ticks. */
  interval?: number | Duration;
  /** The ticks per second. */
  fps?: number;
  /** Hears what a subscriber threw. The subscriber stays. The default logs it. */
  onError?(error: unknown): void;
}

/** One tick, as one listener sees it. Times are in milliseconds, as measured. */
export interface Tick {
  /** How many ticks it has had, with this one. */
  readonly count: number;
  /** The time since its last tick, or for the first, since it began to listen. */
  readonly delta: number;
  /** The time since it began to listen. */
  readonly elapsed: number;
}

/** When {@linkcode Ticker.run} ends. With none of these, it runs until the ticker is closed. */
export interface TickerRunOptions {
  /** End after this many milliseconds. A tick due at that very time still comes. */
  duration?: number | Duration;
  /** End once this answers `false`. It is asked before and after each tick. */
  while?(): boolean;
  /** Reject with this signal's reason. */
  signal?: WaitOptions["signal"];
}

interface Listener {
  tick(time: number): void;
  end(): void;
}

/**
 * A steady beat for any number of listeners, who all hear the same ticks. It does not drift, and
 * skips the ticks that a busy thread, or a listener's pending promise, has missed. It holds a
 * timer, and so the process, only while someone listens. Each listener runs in the async context
 * of the call that added it.
 *
 * @example
 * ```ts
 * import { Ticker } from "@bobbin/kit/jobs/ticker";
 * import { assert } from "@std/assert";
 *
 * let height = 0;
 * await new Ticker({ fps: 60 }).run(({ delta }) => height += delta, { while: () => height < 50 });
 * assert(height >= 50);
 * ```
 */
export class Ticker extends Opaque implements Disposable {
  /** The milliseconds between ticks. */
  readonly interval: number;
  readonly #onError: (error: unknown) => void;
  readonly #listeners = new Set<Listener>();
  #alarm: Alarm | undefined;
  /** When the next tick is due. */
  #due = 0;
  #closed = false;

  /** Creates a ticker. */
  constructor(options: TickerOptions) {
    super();
    checkOptions(CREATE, options);
    const { interval, fps, onError = console.error } = options ?? {};
    if ((interval === undefined) === (fps === undefined)) {
      throw new TypeError(`Cannot ${CREATE}: give one of interval and fps`);
    }
    const name = fps === undefined ? "interval" : "fps";
    const value = fps === undefined
      ? checkMilliseconds(CREATE, name, interval)
      : checkNumber(CREATE, name, fps);
    if (value <= 0 || value === Infinity) {
      throw new RangeError(
        `Cannot ${CREATE}: ${name} must be positive and finite, received ${value}`,
      );
    }
    checkFunction(CREATE, "onError", onError);
    this.interval = fps === undefined ? value : 1000 / value;
    this.#onError = onError;
  }

  /** Calls `listener` at each tick, until it is unsubscribed. */
  subscribe(listener: (tick: Tick) => unknown): Subscription {
    const unsubscribe = this.#listen("subscribe to ticker", listener, {
      ticked: (failed, error) => failed && this.#onError(error),
      ended() {},
    });
    return { unsubscribe, [DISPOSE]: unsubscribe };
  }

  /**
   * Calls `listener` at each tick, and settles after the last call. What it throws ends the run.
   */
  run(listener: (tick: Tick) => unknown, options: TickerRunOptions = {}): Promise<void> {
    return new Promise((resolve, reject) => {
      checkFunction(RUN, "listener", listener);
      checkOptions(RUN, options);
      const { signal, while: condition = () => true } = options;
      checkFunction(RUN, "while", condition);
      const goesOn = () => holds(RUN, condition);
      const duration = checkDuration(RUN, "duration", options.duration ?? Infinity);
      if (signal !== undefined) checkSignal(RUN, signal);
      if (!goesOn()) return resolve();
      const fail = (error: unknown) => {
        reject(error);
        end();
      };
      const end = this.#listen(RUN, (tick) => goesOn() ? listener(tick) : end(), {
        ticked(failed, error) {
          if (failed) return fail(error);
          callGuarded(() => goesOn() || end(), (threw, thrown) => threw && fail(thrown));
        },
        ended() {
          alarm.cancel();
          off?.();
          resolve();
        },
      });
      const off = signal && onSignal(signal, fail);
      const alarm = new Alarm(duration, () => {
        // The beat's own timer may be behind this one, though its tick is due as well.
        if (this.#alarm !== undefined && this.#due <= alarm.due + 1e-3) this.#beat();
        end();
      });
    });
  }

  /** Ends every subscription and run, and refuses new ones. */
  close(): void {
    this.#closed = true;
    for (const listener of this.#listeners) listener.end();
  }

  /** The same as {@linkcode Ticker.close}. */
  [Symbol.dispose](): void {
    this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(Ticker, DISPOSE);

  /**
   * Adds a listener, and gives its undoing. `ended` comes once it is gone and its last call is
   * over.
   */
  #listen(
    action: string,
    call: (tick: Tick) => unknown,
    hooks: { ticked(failed: boolean, error: unknown): void; ended(): void },
  ): () => void {
    if (this.#closed) throw new ClosedError(`Cannot ${action}: it is closed`);
    checkFunction(action, "listener", call);
    const start = now();
    let last = start;
    let count = 0;
    let busy = false;
    const listener: Listener = {
      tick: bindContext((time) => {
        if (busy || !this.#listeners.has(listener)) return;
        busy = true;
        const tick = { count: ++count, delta: time - last, elapsed: time - start };
        last = time;
        callGuarded(() => call(tick), (failed, error) => {
          busy = false;
          const gone = !this.#listeners.has(listener);
          if (failed || !gone) hooks.ticked(failed, error);
          if (gone) hooks.ended();
        });
      }),
      end: () => {
        if (!this.#listeners.delete(listener)) return;
        if (this.#listeners.size === 0) {
          this.#alarm?.cancel();
          this.#alarm = undefined;
        }
        if (!busy) hooks.ended();
      },
    };
    this.#listeners.add(listener);
    if (this.#alarm === undefined) this.#arm(start + this.interval);
    return listener.end;
  }

  #arm(due: number): void {
    this.#alarm?.cancel();
    this.#due = due;
    this.#alarm = new Alarm(due - now(), () => this.#beat());
  }

  #beat(): void {
    this.#arm(nextBeat(this.#due, this.interval));
    const time = now();
    for (const listener of [...this.#listeners]) listener.tick(time);
  }
}
