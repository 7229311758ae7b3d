/**
 * When things happen: locks, signals and cancellation that work between threads, and clocks, scopes and
 * notifications within one.
 *
 * @module
 */

export type { SharedHandle } from "../_internal/shared.ts";
export type { DelayOptions } from "./_delay.ts";
export type { LockGuard } from "./_guard.ts";
export type { Subscription } from "./_subscription.ts";
export type { SyncWaitOptions, WaitOptions } from "./_wait_options.ts";
export * from "./mutex.ts";
export * from "./reset_event.ts";
export * from "./sleep.ts";
export * from "./stop_token.ts";
