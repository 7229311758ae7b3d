/**
 * Ordered and bounded containers: queues and channels, within a thread and between threads, a ring
 * buffer and a cache.
 *
 * @module
 */

export type { Priority, PriorityOptions } from "../_internal/levels.ts";
export type { BaseQueue, QueueOptions, TakeResult } from "./_base_queue.ts";
export type { ByteLimitOptions } from "./_shared_memory.ts";
export * from "./channel.ts";
export * from "./closed_error.ts";
export * from "./delay_queue.ts";
export * from "./priority_queue.ts";
export * from "./queue.ts";
export * from "./select.ts";
