/**
 * When things happen: locks, signals and cancellation that work between threads, and clocks, scopes
 * and notifications within one.
 *
 * @module
 */

export type { SharedHandle } from "../_internal/shared.ts";
export type { DelayOptions } from "./_delay.ts";
export type { LockGuard } from "./_guard.ts";
export type { ListenerOptions } from "./_listeners.ts";
export type { Subscription } from "./_subscription.ts";
export type { SyncWaitOptions, WaitOptions } from "./_wait_options.ts";
export * from "./aggregate.ts";
export * from "./barrier.ts";
export * from "./condvar.ts";
export * from "./defer.ts";
export * from "./delegate.ts";
export * from "./dispatcher.ts";
export * from "./duration.ts";
export * from "./holder.ts";
export * from "./lazy.ts";
export * from "./measure.ts";
export * from "./mutex.ts";
export * from "./once.ts";
export * from "./recursive_mutex.ts";
export * from "./reset_event.ts";
export * from "./rw_lock.ts";
export * from "./scope.ts";
export * from "./semaphore.ts";
export * from "./shared_lazy.ts";
export * from "./singleton.ts";
export * from "./sleep.ts";
export * from "./spinlock.ts";
export * from "./stop_token.ts";
export * from "./stopwatch.ts";
export * from "./subject.ts";
export * from "./time_point.ts";
export * from "./wait_group.ts";
export * from "./wrapper.ts";
