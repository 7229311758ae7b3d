/** What an attempt answers when it has to wait. */
export const PENDING: unique symbol = Symbol("pending");
export type Pending = typeof PENDING;

/** Something that may have to wait. */
export interface Operation<T> {
  /** For error messages, as in "lock mutex". */
  readonly action: string;
  /** Does it all or does nothing. It is called any number of times; a throw ends the wait. */
  attempt(): T | Pending;
  /**
   * Undoes what failed attempts left behind (there may have been none), on a timeout or an abort.
   * If another thread completed the operation in the meantime it answers the result, and the wait
   * succeeds after all.
   */
  giveUp?(): T | Pending;
  /**
   * Called once for each wait list, when no earlier waiter holds this one up any more. From then
   * on, every wake-up of that list leads to an attempt.
   */
  reach?(list: object): void;
  /** Set by a failed attempt: try again after this many milliseconds, even with no wake-up. */
  retryIn?: number | undefined;
  /** Set by a failed attempt: try again at this Unix time, even with no wake-up. */
  retryAt?: number | undefined;
  /** Set by a failed attempt: the waiters behind this one may still succeed, so try them too. */
  yields?: boolean;
  /**
   * Set by a failed attempt: only a `wake` on this very list can help, so do not watch the word.
   */
  local?: boolean;
}
