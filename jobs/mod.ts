/**
 * Running work: a worker pool, threads, a job engine, and timers.
 *
 * @module
 */

export { registerError } from "../_internal/error_codec.ts";
export type { SchemaIssue, SchemaResult, StandardSchema } from "../_internal/standard_schema.ts";
export type {
  Backoff,
  CombineContext,
  GroupOptions,
  JobBackend,
  JobEngineOptions,
  JobHandlers,
  JobSettings,
  JobType,
  Schedule,
} from "./_engine/options.ts";
export type { ContractOf } from "./_engine/contract.ts";
export type { EngineOverview, JobDetails, JobFilter, JobInfo } from "./_engine/reports.ts";
export type { Recurrence } from "./_timers/recurrence.ts";
export type { InlineContext } from "./_pool/worker/inline_thread.ts";
export type {
  AddOptions,
  CompletedJob,
  FailedJob,
  FinishedJob,
  Job,
  JobContext,
  JobEvents,
  JobState,
  JobStatus,
} from "./_engine/job_types.ts";
export type { Paced } from "./_timers/paced.ts";
export type { RunOptions, WorkerPoolOptions } from "./_pool/host/options.ts";
export type { PoolStats, TimeStats } from "./_pool/host/stats.ts";
export type { TaskCaller } from "./_pool/host/pooled.ts";
export type { StreamOptions } from "./_pool/host/stream.ts";
export type {
  HostFunctions,
  InputAnd,
  InputOf,
  ItemOf,
  OutputOf,
  TaskContext,
  TaskHandler,
  Undeclared,
} from "./_pool/protocol/task_types.ts";
export type { WorkerLike, WorkerSource } from "./_pool/host/thread.ts";
export * from "./batch_worker.ts";
export * from "./child_failed_error.ts";
export * from "./debounce.ts";
export * from "./detach.ts";
export * from "./expose.ts";
export * from "./gather.ts";
export * from "./interval_gate.ts";
export * from "./job_engine.ts";
export * from "./recover.ts";
export * from "./spawn.ts";
export * from "./task_scheduler.ts";
export * from "./throttle.ts";
export * from "./ticker.ts";
export * from "./worker_exit_error.ts";
export * from "./worker_pool.ts";
