import {
  checkDuration,
  checkFunction,
  checkInteger,
  checkLimit,
  checkOptions,
  describe,
} from "../../../_internal/arguments.ts";
import { runInNoContext } from "../../../_internal/async_context.ts";
import { builtin, parallelism } from "../../../_internal/runtime.ts";
import type { SharedObject } from "../../../_internal/shared.ts";
import { checkCanUseThreads } from "../../../_internal/support.ts";
import { encodeValue } from "../../../_internal/value/encoder.ts";
import type { WaitOptions } from "../../../sync/_wait_options.ts";
import type { Duration } from "../../../sync/duration.ts";
import { type Parcel, toParcel } from "../protocol/messages.ts";
import type { ThreadSettings, WorkerSource } from "./thread.ts";

/** Options for a `WorkerPool`. A time is a `Duration` or a number of milliseconds. */
export interface WorkerPoolOptions {
  /**
   * A number is a fixed size, started at once. A range starts `min` workers (default 0) and more as
   * tasks arrive, up to `max` (default: the available parallelism). The default is that range.
   */
  threads?: number | { min?: number; max?: number };
  /** How long a worker beyond `min` may be idle before it is closed. The default is 30,000. */
  idleTimeout?: number | Duration;
  /** How many async tasks each worker may have under way. The default is 1. */
  concurrency?: number;
  /** How many tasks may wait beyond those the workers can run at once. The default is no limit. */
  maxQueued?: number;
  /**
   * How long a cancelled or timed-out task has to end before its worker is replaced. Default 200.
   */
  grace?: number | Duration;
  /**
   * How long a worker may take to reach `expose`, and to run its teardown. The default is 10,000.
   */
  startTimeout?: number | Duration;
  /**
   * Replace a worker, after its teardown, once it has taken this many tasks. That bounds what a
   * leak in a task can cost. The default is no limit.
   */
  maxTasksPerWorker?: number;
  /** Each worker's heap limit in MiB, on Node and Deno, for a pool made from a local URL. */
  memoryLimit?: number;
  /** Copied now, and given to each worker's `setup` and to tasks as `context.data`. */
  data?: unknown;
  /** What tasks can call on this thread, through `context.call` and `context.callSync`. */
  functions?: Record<string, (input: never) => unknown>;
  /** Called with a worker's failure that rejected no task. The default logs it. */
  onError?(error: Error): void;
}

/** Options for one task. */
export interface RunOptions extends WaitOptions {
  /** Stop the task this long after its handler started, with a `TimeoutError`. */
  timeout?: WaitOptions["timeout"];
  /** Stop the task at this time, even if it is still queued, with a `TimeoutError`. */
  deadline?: WaitOptions["deadline"];
  /** Cancels the task, queued or running. It rejects at once, with the signal's reason. */
  signal?: WaitOptions["signal"];
  /**
   * Buffers, typed arrays and other transferables in the input to move, not copy. A view of part of
   * a buffer is copied, so its neighbours stay usable.
   */
  transfer?: readonly object[];
  /** Called with each rise of the task's progress, from 0 to 1. */
  onProgress?(fraction: number): void;
}

/** A pool's checked options. */
export interface PoolSettings extends ThreadSettings {
  min: number;
  max: number;
  idleTimeout: number;
  concurrency: number;
  maxQueued: number;
  grace: number;
  startTimeout: number;
  maxTasksPerWorker: number;
  data: Parcel;
  sharedData: SharedObject[];
  functions: object | undefined;
  onError(error: Error): void;
}

const MAX_THREADS = 1024;
/** Each running task needs a slot of the ring. */
const MAX_RUNNING = 65_536;

export function poolSettings(
  action: string,
  source: WorkerSource,
  options: WorkerPoolOptions,
): PoolSettings {
  checkCanUseThreads(action);
  checkOptions(action, options);
  const { threads = {}, memoryLimit, functions, onError = console.error } = options;
  let min: number;
  let max: number;
  if (typeof threads === "object" && threads !== null) {
    min = checkInteger(action, "threads.min", threads.min ?? 0, 0, MAX_THREADS);
    const fallback = Math.min(Math.max(parallelism(), min), MAX_THREADS);
    max = checkInteger(action, "threads.max", threads.max ?? fallback, min || 1, MAX_THREADS);
  } else {
    min = max = checkInteger(action, "threads", threads, 1, MAX_THREADS);
  }
  const mostEach = Math.floor(MAX_RUNNING / max);
  const idleTimeout = checkDuration(action, "idleTimeout", options.idleTimeout ?? 30_000);
  if (memoryLimit !== undefined) checkInteger(action, "memoryLimit", memoryLimit);
  checkFunction(action, "onError", onError);
  for (const [name, offered] of Object.entries(functions ?? {})) {
    checkFunction(action, name, offered);
  }
  const data = encodeValue(options.data, { what: "send the pool's data", cargo: true });
  return {
    sharedData: data.cargo?.shared ?? [],
    // Every worker needs it, so nothing in it is moved.
    data: { ...toParcel(data), transfer: [] },
    source: typeof source === "function" ? source : toUrl(action, source),
    min,
    max,
    idleTimeout: min === max ? Infinity : Math.max(idleTimeout, 1),
    concurrency: checkInteger(action, "concurrency", options.concurrency ?? 1, 1, mostEach),
    maxQueued: checkLimit(action, "maxQueued", options.maxQueued ?? Infinity, 0),
    grace: checkDuration(action, "grace", options.grace ?? 200),
    startTimeout: checkDuration(action, "startTimeout", options.startTimeout ?? 10_000),
    maxTasksPerWorker: checkLimit(
      action,
      "maxTasksPerWorker",
      options.maxTasksPerWorker ?? Infinity,
    ),
    memoryLimit,
    functions,
    onError: (error) => runInNoContext(() => queueMicrotask(() => onError(error))),
  };
}

function toUrl(action: string, source: URL | string): URL {
  // One letter before the colon is a Windows drive, not a scheme.
  if (/^[a-z][a-z\d+.-]+:/i.test(String(source))) return new URL(source);
  const paths = builtin<{ isAbsolute(path: string): boolean }>("node:path");
  if (typeof source === "string" && paths?.isAbsolute(source)) {
    return new URL(
      builtin<{ pathToFileURL(path: string): URL }>("node:url")!.pathToFileURL(source),
    );
  }
  throw new TypeError(
    `Cannot ${action}: expected a URL, such as new URL("./tasks.ts", import.meta.url), an absolute ` +
      `path, or a function that starts a worker, received ${describe(source)}`,
  );
}
