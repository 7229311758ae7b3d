import { checkDate, checkMilliseconds, checkOptions, describe } from "../_internal/arguments.ts";
import { runInNoContext } from "../_internal/async_context.ts";
import { type Listener, onAbort } from "./_abort.ts";
import type { Duration } from "./duration.ts";
import type { StopToken } from "./stop_token.ts";
import type { TimePoint } from "./time_point.ts";

/**
 * When a wait gives up. A wait that gave up has taken nothing, and leaves no listener, timer or
 * waiter behind.
 */
export interface WaitOptions {
  /** Give up after this many milliseconds, with a `DOMException` named `TimeoutError`. */
  timeout?: number | Duration;
  /** Give up at this time on the wall clock, with a `DOMException` named `TimeoutError`. */
  deadline?: Date | TimePoint;
  /** Give up when this aborts or stops, with its reason. */
  signal?: AbortSignal | StopToken;
}

/** When a blocking wait gives up. */
export interface SyncWaitOptions extends WaitOptions {
  /** Give up when this stops, with its reason. No `AbortSignal` can fire on a blocked thread. */
  signal?: StopToken;
}

/** Either kind of cancellation. */
export type Signal = AbortSignal | StopToken;

/** By shape, so that a program which never makes a token does not bundle the class. */
function isToken(signal: Signal): signal is StopToken {
  return typeof (signal as StopToken)?.onStop === "function";
}

/** Throws a `TypeError` for what is no signal. */
export function checkSignalShape(action: string, signal: Signal): void {
  if (isToken(signal) || typeof signal?.aborted === "boolean") return;
  throw new TypeError(
    `Cannot ${action}: signal must be an AbortSignal or a StopToken, received ${describe(signal)}`,
  );
}

/** Whether a checked signal has aborted or stopped. */
export function hasFired(signal: Signal): boolean {
  return isToken(signal) ? signal.stopRequested : signal.aborted;
}

/** Throws the reason of a signal that has fired, and a `TypeError` for what is no signal. */
export function checkSignal(action: string, signal: Signal): void {
  checkSignalShape(action, signal);
  if (hasFired(signal)) throw signal.reason;
}

/**
 * Throws for bad options and for a signal that has fired, whether or not the caller has to wait.
 */
export function checkWait(action: string, options: WaitOptions | undefined): void {
  if (options === undefined) return;
  checkOptions(action, options);
  const { timeout, deadline, signal } = options;
  if (timeout !== undefined) checkMilliseconds(action, "timeout", timeout);
  if (deadline !== undefined) checkDate(action, "deadline", deadline);
  if (signal !== undefined) checkSignal(action, signal);
}

/** {@linkcode checkWait} for a blocking wait. */
export function checkWaitSync(action: string, options: SyncWaitOptions | undefined): void {
  if (options === undefined) return;
  if (options?.signal !== undefined && !isToken(options.signal)) {
    throw new TypeError(
      `Cannot ${action}: signal must be a StopToken, since no AbortSignal fires on a blocked thread`,
    );
  }
  checkWait(action, options);
}

/** The milliseconds that checked options leave from now; `Infinity` if they set no limit. */
export function timeLimit(options: WaitOptions | undefined): number {
  const timeout = checkMilliseconds("wait", "timeout", options?.timeout ?? Infinity);
  const deadline = options?.deadline;
  if (deadline === undefined) return timeout;
  return Math.min(timeout, checkDate("wait", "deadline", deadline) - Date.now());
}

/** The error of a wait that ran out of time. */
export function timeoutError(action: string, limit: number): DOMException {
  const message = `Cannot ${action}: timed out after ${Math.max(0, limit)} ms`;
  return new DOMException(message, "TimeoutError");
}

/** Calls `listener` when a checked signal fires, never during this call. Returns its undoing. */
export function onSignal(signal: Signal, listener: Listener): () => void {
  return isToken(signal) ? onToken(signal, listener) : onAbort(signal, listener);
}

function onToken(token: StopToken, listener: Listener): () => void {
  let state: "adding" | "added" | "removed" = "adding";
  const relay = (reason: unknown) => {
    if (state === "adding") queueMicrotask(() => relay(reason));
    else if (state === "added") listener(reason);
  };
  // A stop callback holds its caller's context, which a long-lived listener must not.
  const callback = runInNoContext(() => token.onStop(relay));
  state = "added";
  return () => {
    state = "removed";
    callback.unsubscribe();
  };
}
