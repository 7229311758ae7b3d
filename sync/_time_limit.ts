import { checkDate, checkMilliseconds } from "../_internal/arguments.ts";
import { now } from "./_clock.ts";
import { timeoutError, type WaitOptions } from "./_wait_options.ts";
import { type Cancellable, firstAlarm } from "./_wall_alarm.ts";

/**
 * The `timeout` and the `deadline` of one call, from the moment it is made. They stay apart because
 * a timeout counts on the monotonic clock, and a deadline follows the wall clock if that is set.
 */
export class TimeLimit {
  /** In Unix milliseconds, or `Infinity`. */
  readonly deadline: number;
  readonly #action: string;
  readonly #timeout: number;
  /** The shorter of the two at the start, for the error message. */
  readonly #length: number;
  readonly #start = now();

  constructor(action: string, options: WaitOptions | undefined) {
    const { timeout = Infinity, deadline } = options ?? {};
    this.#action = action;
    this.#timeout = checkMilliseconds(action, "timeout", timeout);
    this.deadline = deadline === undefined ? Infinity : checkDate(action, "deadline", deadline);
    this.#length = Math.min(this.#timeout, this.#deadlineLeft);
  }

  /** The milliseconds that the timeout alone leaves. */
  get timeoutLeft(): number {
    return this.#timeout === Infinity ? Infinity : this.#timeout - (now() - this.#start);
  }

  get #deadlineLeft(): number {
    return this.deadline === Infinity ? Infinity : this.deadline - Date.now();
  }

  get expired(): boolean {
    return this.timeoutLeft <= 0 || this.#deadlineLeft <= 0;
  }

  /** What a call throws once this has expired. */
  error(): DOMException {
    return timeoutError(this.#action, this.#length);
  }

  /** Calls `expired` from a timer when the first of the two is reached. */
  watch(expired: (error: DOMException) => void): Cancellable {
    return firstAlarm(this.timeoutLeft, this.deadline, () => expired(this.error()));
  }
}
