interface Host {
  Deno?: { version?: { deno?: string } };
  Bun?: unknown;
  navigator?: { hardwareConcurrency?: number };
  process?: { versions?: { node?: string }; getBuiltinModule?(name: string): unknown };
}

/** The runtime that this code is running on. */
export function runtime(): "deno" | "bun" | "node" | "browser" {
  const host = globalThis as Host;
  if (host.Deno?.version?.deno !== undefined) return "deno";
  if (host.Bun !== undefined) return "bun";
  return host.process?.versions?.node === undefined ? "browser" : "node";
}

/**
 * A `node:` module, or `undefined` in a browser. A static import would keep browsers from loading
 * the file at all.
 */
export function builtin<T>(name: `${"node" | "bun"}:${string}`): T | undefined {
  return (globalThis as Host).process?.getBuiltinModule?.(name) as T | undefined;
}

let cores = 0;

/** How many threads can run at once. */
export function parallelism(): number {
  // Node 20 has no navigator.
  return cores ||= (globalThis as Host).navigator?.hardwareConcurrency ??
    builtin<{ availableParallelism(): number }>("node:os")?.availableParallelism() ?? 1;
}

/**
 * What every copy of the library in one thread must agree on. Copies of any version read it, so
 * fields may be added, but never changed.
 */
export interface ThreadState {
  /** See {@linkcode threadId}. */
  readonly id: number;
  /** The last number that {@linkcode nextSerial} gave. */
  serial: number;
  /** What ends every wait while a pool stops this thread. */
  interrupt?: {
    readonly stopped: boolean;
    readonly reason: unknown;
    listen(listener: (reason: unknown) => void): () => void;
  };
  /** The word on which a blocking select waits for the channels that this thread created. */
  selectWord?: SharedArrayBuffer;
}

let state: ThreadState | undefined;

/** This thread's state. Copies of the library find it under a hidden symbol of `globalThis`. */
export function threadState(): ThreadState {
  return state ??= findThreadState();
}

function findThreadState(): ThreadState {
  const key = Symbol.for("bobbin.thread");
  const found = (globalThis as Record<symbol, ThreadState | undefined>)[key];
  if (found !== undefined) return found;
  let id = 0;
  while (id === 0) id = crypto.getRandomValues(new Uint32Array(1))[0]! >>> 1;
  const value = { id, serial: 0 };
  // If `globalThis` is frozen this does nothing, and each copy counts as a thread of its own.
  Reflect.defineProperty(globalThis, key, { value });
  return value;
}

/**
 * A positive 31-bit number that names this thread in shared memory. It is random, because threads
 * that the user starts have no counter in common; two collide once in two thousand million pairs.
 */
export function threadId(): number {
  return threadState().id;
}

/** A number that this thread has not been given before. With its id, it names something for all. */
export function nextSerial(): number {
  return ++threadState().serial;
}

/** Tells the processor that this is a spin loop. Node 20 has no such hint. */
export function pause(): void {
  (Atomics as { pause?(): void }).pause?.();
}

/** Throws `error` outside the current call, where the runtime reports it as uncaught. */
export function throwLater(error: unknown): void {
  queueMicrotask(() => {
    throw error;
  });
}
