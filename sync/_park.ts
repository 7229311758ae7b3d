// The only file that puts a thread, or a promise, to sleep on shared memory.

import { runInNoContext } from "../_internal/async_context.ts";
import { parallelism } from "../_internal/runtime.ts";
import { checkCanWaitAsync } from "../_internal/support.ts";

// Taken now, so that a test's fake clock neither sees the keep-alive nor runs it for ever.
const startInterval = setInterval;
const stopInterval = clearInterval;

let supportChecked = false;
let holds = 0;
let interval: ReturnType<typeof setInterval> | undefined;

/**
 * Keeps this thread's event loop running until the matching {@linkcode releaseThread}. A pending
 * `Atomics.waitAsync` does not, on any runtime.
 */
export function holdThread(): void {
  if (holds++ === 0) interval = runInNoContext(() => startInterval(() => {}, 2 ** 30));
}

/** Ends one {@linkcode holdThread}. */
export function releaseThread(): void {
  if (--holds === 0) stopInterval(interval);
}

/**
 * Calls `woken`, in no async context, once the word is notified or `timeout` has passed. Answers
 * `false`, and never calls it, if the word does not hold `expected`. Throws on a runtime that
 * has no `Atomics.waitAsync`.
 *
 * This cannot be cancelled. Wakers therefore always notify everyone, so that a waiter that has
 * given up swallows nobody's wake-up, and callers keep at most one under way for a word.
 */
export function park(
  words: Int32Array,
  index: number,
  expected: number,
  woken: () => void,
  timeout: number = Infinity,
): boolean {
  if (!supportChecked) checkCanWaitAsync("wait");
  supportChecked = true;
  // On Node 20 the promise itself would hold the caller's store, not only its reaction.
  return runInNoContext(() => {
    const result = Atomics.waitAsync(words, index, expected, timeout);
    if (result.async) result.value.then(woken);
    return result.async;
  });
}

/** Blocks until the word is notified or `timeout` has passed, if it holds `expected`. */
export function parkSync(
  words: Int32Array,
  index: number,
  expected: number,
  timeout: number,
): void {
  Atomics.wait(words, index, expected, timeout);
}

/** Throws on a browser's main thread, even when this call would not have had to wait. */
export function checkCanBlock(action: string): void {
  canBlock ??= probeBlocking();
  if (canBlock) return;
  throw new TypeError(
    `Cannot ${action}: this thread may not block, use the form that returns a promise`,
  );
}

let canBlock: boolean | undefined;

function probeBlocking(): boolean {
  try {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 1, 0);
    return true;
  } catch {
    return false;
  }
}

/** Whether spinning can help. On one core it only delays the thread that is waited for. */
export function canSpin(): boolean {
  return parallelism() > 1;
}

/**
 * Calls `callback` in a later turn of the event loop, without the millisecond that a timer costs.
 */
export function nextTurn(callback: () => void): void {
  if (immediate !== undefined) return void immediate(callback);
  if (turns === undefined) {
    const channel = new MessageChannel();
    const callbacks: (() => void)[] = [];
    channel.port1.addEventListener("message", () => callbacks.shift()!());
    channel.port1.start();
    turns = { channel, callbacks };
  }
  turns.callbacks.push(callback);
  turns.channel.port2.postMessage(0);
}

const immediate =
  /* @__PURE__ */ (() =>
    (globalThis as { setImmediate?(callback: () => void): unknown }).setImmediate)();
let turns: { channel: MessageChannel; callbacks: (() => void)[] } | undefined;
