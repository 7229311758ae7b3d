import { Alarm } from "../../../sync/_alarm.ts";
import { WallAlarm } from "../../../sync/_wall_alarm.ts";
import type { QueueSteps } from "./api.ts";
import { AFTER_ERROR, BACKGROUND } from "./connection.ts";
import type { RedisStore } from "./store.ts";

/** How long a loop waits for BullMQ's wake-up before it looks anyway, in milliseconds. */
const LOOK_AGAIN = 5000;

/** Tells the loop that serves a queue when to look at it again. */
export class Wakeups {
  readonly #store: RedisStore;
  readonly #queue: string;
  readonly #options: object;
  readonly #onSignal: () => void;
  readonly #reportBlocking: ReturnType<RedisStore["blockingReporter"]>;
  #steps: QueueSteps | undefined;
  /** Set while the loop waits. */
  #resolve: (() => void) | undefined;
  #isWoken = false;
  #isListening = false;
  #isStopped = false;
  #alarm: Alarm | WallAlarm | undefined;
  /** Goes off though the blocking connection cannot be made. */
  #fallback: Alarm | undefined;

  /**
   * BullMQ's wake-up goes to one process only, which alone learns when the next delayed job is due.
   * `onSignal` hears of both, so that a process which cannot act on them can pass them on.
   */
  constructor(
    store: RedisStore,
    queue: string,
    { onSignal, workerOptions = {} }: { onSignal: () => void; workerOptions?: object },
  ) {
    this.#store = store;
    this.#queue = queue;
    this.#options = workerOptions;
    this.#onSignal = onSignal;
    this.#reportBlocking = store.blockingReporter();
  }

  /**
   * The steps of the queue's `Worker`, for use inside a call. With no processor a worker does
   * nothing by itself, but it has the connection to block on.
   */
  get steps(): QueueSteps {
    const store = this.#store;
    return this.#steps ??= store.connection.own((client) => {
      const options = { ...store.options(client), ...this.#options };
      return new store.settings.bullmq.Worker(this.#queue.slice(0, -1), null, options);
    });
  }

  /** The loop is about to look, and so needs no wake-up that came before. */
  reset(): void {
    this.#isWoken = false;
  }

  /** Waits for a reason to look, unless there has been one since {@linkcode reset}. */
  wait(): Promise<void> | void {
    if (this.#isWoken || this.#isStopped) return;
    return new Promise((resolve) => {
      this.#resolve = resolve;
      this.#fallback = new Alarm(LOOK_AGAIN + AFTER_ERROR, this.wake);
      if (!this.#isListening) this.#listen();
    });
  }

  wake = (): void => {
    this.#isWoken = true;
    this.#fallback?.cancel();
    this.#resolve?.();
    this.#resolve = this.#fallback = undefined;
  };

  wakeAfter(ms: number): void {
    this.#alarm?.cancel();
    if (!this.#isStopped) this.#alarm = new Alarm(ms, this.#signal);
  }

  /** Stored times are those of the wall clock. */
  wakeAt(unixMs: number): void {
    this.#alarm?.cancel();
    if (!this.#isStopped) this.#alarm = new WallAlarm(unixMs, this.#signal);
  }

  stop(): void {
    this.#isStopped = true;
    this.#alarm?.cancel();
    this.wake();
  }

  #signal = (): void => {
    this.#onSignal();
    this.wake();
  };

  async #listen(): Promise<void> {
    this.#isListening = true;
    try {
      const steps = this.#steps ??
        await this.#store.connection.call<QueueSteps>(BACKGROUND, () => this.steps);
      const signal = await steps.waitForJob(LOOK_AGAIN / 1000);
      this.#reportBlocking();
      if (signal) this.#onSignal();
    } catch (error) {
      this.#reportBlocking({ error });
      await new Promise<void>((resolve) => new Alarm(AFTER_ERROR, resolve).unref());
    }
    this.#isListening = false;
    this.wake();
  }
}
