// An option that is not known is ignored, with one warning that names the option which was meant.

import { warnOfUnknownOptions } from "../../../_internal/warnings.ts";

const KNOWN = {
  WorkerPool: [
    "threads",
    "concurrency",
    "maxQueued",
    "idleTimeout",
    "maxTasksPerWorker",
    "data",
    "functions",
    "grace",
    "memoryLimit",
    "startTimeout",
    "onError",
  ],
  "WorkerPool's threads": ["min", "max"],
  "WorkerPool.run": ["timeout", "deadline", "signal", "transfer", "onProgress"],
  "WorkerPool.stream": ["timeout", "deadline", "signal", "transfer", "onProgress", "buffer"],
  "WorkerPool.map": ["timeout", "deadline", "signal", "ordered", "buffer"],
  "WorkerPool.broadcast": ["timeout", "deadline", "signal", "transfer", "onProgress"],
  spawn: [
    "timeout",
    "deadline",
    "signal",
    "transfer",
    "onProgress",
    "data",
    "functions",
    "grace",
    "memoryLimit",
    "startTimeout",
    "onError",
  ],
};

const FACTORY = "a function that starts the worker, in place of the URL";

/** The names that other pools, and Node's `Worker`, have for what this one offers. */
const ALIASES = {
  maxThreads: "threads.max",
  minThreads: "threads.min",
  maxWorkers: "threads.max",
  minWorkers: "threads.min",
  size: "threads",
  workers: "threads",
  maxQueue: "maxQueued",
  maxQueueSize: "maxQueued",
  concurrentTasksPerWorker: "concurrency",
  workerData: "data",
  resourceLimits: "memoryLimit",
  terminateTimeout: "grace",
  workerTerminateTimeout: "grace",
  errorHandler: "onError",
  isolateWorkers: "maxTasksPerWorker",
  maxTasks: "maxTasksPerWorker",
  recycleAfter: "maxTasksPerWorker",
  filename: "the first argument",
  name: "the first argument",
  transferList: "transfer",
  abortSignal: "signal",
  env: FACTORY,
  argv: FACTORY,
  execArgv: FACTORY,
  workerOptions: FACTORY,
  workerThreadOpts: FACTORY,
};

/** Warns of each option that `owner` does not take. What is no object is left to other checks. */
export function checkOptionNames(owner: keyof typeof KNOWN, options: unknown): void {
  if (typeof options !== "object" || options === null) return;
  warnOfUnknownOptions(owner, options, KNOWN[owner], ALIASES);
}
