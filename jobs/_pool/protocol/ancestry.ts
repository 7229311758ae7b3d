// A task file is loaded by each of its workers. One that creates its own pool at the top level would
// therefore start workers without end. To catch that, each worker knows which pools led to it.

import { builtin } from "../../../_internal/runtime.ts";

/** The pools that led to a thread, outermost first. Each is named by where its workers start. */
export type Ancestry = readonly string[];

/** What a worker thread knows of its place among pools. All copies of the library share it. */
export interface ThreadLineage {
  /** It is `undefined` until this thread is known to be a pool's worker. */
  ancestry: Ancestry | undefined;
  /** Whether this thread has yet to start a task, is running one, or is between two. */
  activity(): "loading" | "running" | "idle";
  /** Checks that were made before the ancestry was known, by pool, to be repeated when it is. */
  recheck: Map<string, () => void>;
}

interface Scope {
  WorkerGlobalScope?: unknown;
  name?: string;
  location?: { href: string };
  [key: symbol]: ThreadLineage;
}

interface Threads {
  isMainThread: boolean;
  getEnvironmentData(key: string): Ancestry | undefined;
  setEnvironmentData(key: string, value: Ancestry | undefined): void;
}

/** The `name` of a Web Worker that a pool starts from a URL. */
export const WORKER_NAME = "bobbin";

const KEY = "bobbin.ancestry";

/** This thread's lineage, or `undefined` on a main thread. */
export function threadLineage(): ThreadLineage | undefined {
  const scope = globalThis as Scope;
  const threads = builtin<Threads>("node:worker_threads");
  if (scope.WorkerGlobalScope === undefined && threads?.isMainThread !== false) return undefined;
  if (scope[Symbol.for(KEY)] === undefined) {
    // Such a Web Worker knows at least of its own pool, whose URL it was loaded from.
    const named = scope.name === WORKER_NAME && scope.location ? [scope.location.href] : undefined;
    const ancestry = threads?.getEnvironmentData(KEY) ?? named;
    // Threads that the user starts from this one would inherit it, and pass for a pool's workers.
    threads?.setEnvironmentData(KEY, undefined);
    scope[Symbol.for(KEY)] = { ancestry, activity: () => "loading", recheck: new Map() };
  }
  return scope[Symbol.for(KEY)];
}

/**
 * Calls `start`, so that the thread it starts knows `ancestry` from its first line on, even if it
 * comes from a factory. The Web Workers of Deno and browsers learn it from the start message.
 */
export function withAncestry<T>(ancestry: Ancestry, start: () => T): T {
  const threads = builtin<Threads>("node:worker_threads");
  threads?.setEnvironmentData(KEY, ancestry);
  try {
    return start();
  } finally {
    threads?.setEnvironmentData(KEY, undefined);
  }
}
