// The blocking side of a wait list. `_wait_list.ts` describes the protocol.

import { checkDate, checkMilliseconds } from "../_internal/arguments.ts";
import { pause } from "../_internal/runtime.ts";
import { unfakedDateNow } from "./_clock.ts";
import { type Operation, PENDING } from "./_operation.ts";
import { canSpin, parkSync } from "./_park.ts";
import { threadInterrupt } from "./_stop_word.ts";
import { type SyncWaitOptions, timeLimit, timeoutError } from "./_wait_options.ts";
import { CLOCK_CHECK_PERIOD } from "./_wall_alarm.ts";

/** Attempts before a blocking wait parks: a few microseconds, about what parking costs. */
const SPINS = 64;
/**
 * How often a blocked thread looks at a stop token, since it can park on one word only. Often
 * enough to stop within 20 ms, and seldom enough to use under 1% of a core where waking is dear.
 */
const STOP_POLL = 15;

/** Blocks on the wait list whose word is `words[index]`, until `operation` succeeds. */
export function waitBlocking<T>(
  words: Int32Array,
  index: number,
  operation: Operation<T>,
  options: SyncWaitOptions = {},
): T {
  const { action } = operation;
  const limit = timeLimit(options);
  for (let spins = limit > 0 && canSpin() ? SPINS : 0; spins > 0; spins--) {
    const result = operation.attempt();
    if (result !== PENDING) return result;
    pause();
  }
  const { signal: token, timeout = Infinity, deadline } = options;
  const interrupt = threadInterrupt();
  // A test's fake clock stands still while this thread blocks, so both limits use the real clocks.
  const due = performance.now() + checkMilliseconds(action, "timeout", timeout);
  const dueAt = deadline === undefined
    ? Infinity
    : checkDate(action, "deadline", deadline) - Date.now() + unfakedDateNow();
  let poll = deadline === undefined ? Infinity : CLOCK_CHECK_PERIOD;
  if (token !== undefined || interrupt !== undefined) poll = STOP_POLL;
  for (;;) {
    const epoch = Atomics.or(words, index, 1) | 1;
    operation.retryIn = operation.retryAt = undefined;
    const result = operation.attempt();
    if (result !== PENDING) return result;
    const left = limit === Infinity
      ? Infinity
      : Math.min(due - performance.now(), dueAt - unfakedDateNow());
    const stopper = token?.stopRequested ? token : interrupt?.stopped ? interrupt : undefined;
    if (stopper !== undefined || left <= 0) {
      const late = operation.giveUp ? operation.giveUp() : PENDING;
      if (late !== PENDING) return late;
      throw stopper ? stopper.reason : timeoutError(action, limit);
    }
    parkSync(words, index, epoch, Math.min(left, poll, untilRetry(operation)));
  }
}

/** How long a failed attempt lets the thread sleep. The wall clock may jump meanwhile. */
function untilRetry({ retryIn = Infinity, retryAt = Infinity }: Operation<unknown>): number {
  if (retryAt === Infinity) return retryIn;
  return Math.min(retryIn, retryAt - Date.now(), CLOCK_CHECK_PERIOD);
}
