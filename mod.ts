/**
 * Threads and background work for Deno, Node, Bun and browsers: locks, queues
 * and channels between threads, a worker pool and a job engine, with everyday
 * utilities for text, bytes, maths and reflection.
 *
 * Import from here, from a room such as `@bobbin/kit/sync`, or from one
 * feature such as `@bobbin/kit/sync/mutex`. Importing starts no thread or
 * timer and needs no permission.
 *
 * @module
 */

export * from "./io/mod.ts";
export * from "./jobs/mod.ts";
export * from "./math/mod.ts";
export * from "./queue/mod.ts";
export * from "./reflect/mod.ts";
export * from "./string/mod.ts";
export * from "./sync/mod.ts";
