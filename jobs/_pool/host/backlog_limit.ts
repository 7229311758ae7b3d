import { runInNoContext } from "../../../_internal/async_context.ts";
import { ClosedError } from "../../../queue/closed_error.ts";
import { nextTurn } from "../../../sync/_park.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { checkWait, type WaitOptions } from "../../../sync/_wait_options.ts";

const WAIT = "wait for room in pool";

/** What the limit is applied to. */
export interface Backlog {
  readonly pending: number;
  readonly closed: boolean;
}

/**
 * Enforces `maxQueued`, and keeps places for those who have waited for one.
 *
 * A place is first reserved, while the waiter's promise is on its way, and nobody can take it then.
 * `room()` then hands it over, for the next task to take. No task can show that it is the one for
 * which `room()` was called, so the handover happens in the microtask just before the waiter's own.
 */
export class BacklogLimit {
  /** Wake these whenever a task ends, and when the pool closes. */
  readonly waiters: WaitList = new WaitList();
  readonly #backlog: Backlog;
  readonly #limit: number;
  #reserved = 0;
  /** Places that no task takes in the present turn of the event loop are given up. */
  #handedOver = 0;

  constructor(backlog: Backlog, limit: number) {
    this.#backlog = backlog;
    this.#limit = limit;
  }

  /** Whether a task can have a place now, without overtaking anyone who waits for one. */
  get isOpen(): boolean {
    return this.#hasFreePlace() && this.waiters.size === 0;
  }

  /** Takes a place that was handed over, or else a free one. Answers `false` if there is none. */
  take(): boolean {
    if (this.#handedOver === 0) return this.#hasFreePlace();
    this.#handedOver--;
    return true;
  }

  /** Waits for a place, and calls `use`, which must queue its task before it returns. */
  withPlace<T>(options: WaitOptions, use: () => Promise<T>): Promise<T> {
    return this.#reserve(options).then(() => {
      this.#reserved--;
      // The place is free again if the task is refused.
      this.waiters.wakeSoon();
      return use();
    });
  }

  /** Waits for a place, and keeps it for the task that the caller queues next. */
  room(options: WaitOptions | undefined): Promise<void> {
    const reserved = this.#reserve(options);
    // The caller gets this very promise. Its reactions run back to back, and this one is the first.
    reserved.then(this.#handOver, () => {});
    return reserved;
  }

  async #reserve(options: WaitOptions | undefined): Promise<void> {
    checkWait(WAIT, options);
    const attempt = () => {
      if (this.#backlog.closed) throw new ClosedError(`Cannot ${WAIT}: it is closed`);
      if (!this.#hasFreePlace()) return PENDING;
      this.#reserved++;
    };
    await this.waiters.wait({ action: WAIT, attempt }, options);
  }

  #hasFreePlace(): boolean {
    return this.#backlog.pending + this.#reserved + this.#handedOver < this.#limit;
  }

  #handOver = (): void => {
    this.#reserved--;
    if (this.#handedOver++ === 0) runInNoContext(() => nextTurn(this.#giveUpUnused));
  };

  #giveUpUnused = (): void => {
    this.#handedOver = 0;
    this.waiters.wake();
  };
}
