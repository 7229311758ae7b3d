/**
 * Ordered and bounded containers: queues and channels, within a thread and between threads, a ring
 * buffer and a cache.
 *
 * @module
 */

export type { Priority, PriorityOptions } from "../_internal/levels.ts";
export type { BaseQueue, QueueOptions, TakeResult } from "./_base_queue.ts";
export type { BaseSharedQueue, SharedQueueOptions } from "./_base_shared_queue.ts";
export type { ByteLimitOptions } from "./_shared_memory.ts";
export type { TypedStorage } from "./_slots.ts";
export * from "./channel.ts";
export * from "./closed_error.ts";
export * from "./delay_queue.ts";
export * from "./fixed_vector.ts";
export * from "./lru_cache.ts";
export * from "./priority_queue.ts";
export * from "./queue.ts";
export * from "./ring_buffer.ts";
export * from "./select.ts";
export * from "./shared_delay_queue.ts";
export * from "./shared_priority_queue.ts";
export * from "./shared_queue.ts";
