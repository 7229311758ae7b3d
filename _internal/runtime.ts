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
export function builtin<T>(name: `node:${string}`): T | undefined {
  return (globalThis as Host).process?.getBuiltinModule?.(name) as T | undefined;
}

let cores = 0;

/** How many threads can run at once. */
export function parallelism(): number {
  // Node 20 has no navigator.
  return cores ||= (globalThis as Host).navigator?.hardwareConcurrency ??
    builtin<{ availableParallelism(): number }>("node:os")?.availableParallelism() ?? 1;
}

let thread = 0;

/**
 * A positive 31-bit number that names this thread in shared memory. It is random, because threads
 * that the user starts have no counter in common; two collide once in two thousand million pairs.
 */
export function threadId(): number {
  while (thread === 0) thread = crypto.getRandomValues(new Uint32Array(1))[0]! >>> 1;
  return thread;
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
