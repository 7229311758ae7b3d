// The oldest runtimes that the library works on, and what to say on an older one.

import { runtime } from "./runtime.ts";
import { warnOnce } from "./warnings.ts";

/**
 * Why this runtime cannot be trusted to wake a promise from another thread, if it cannot. Before
 * 2.7.6, Deno resolves `Atomics.waitAsync` only when something else turns the event loop.
 */
function outdated(): string | undefined {
  const { Deno, Bun } = globalThis as {
    Deno?: { version?: { deno?: string } };
    Bun?: { version?: string };
  };
  const [name, version, least] = Bun === undefined
    ? ["Deno", Deno?.version?.deno, "2.7.6"]
    : ["Bun", Bun.version, "1.4.0"];
  if (version === undefined || rank(version) >= rank(least)) return undefined;
  return `threads need ${name} ${least} or later, and this is ${name} ${version}`;
}

function rank(version: string): number {
  return version.split(".", 3).reduce((sum, part) => sum * 1000 + parseInt(part), 0);
}

/** Throws unless a promise can wait on shared memory. Warns if that is unreliable here. */
export function checkCanWaitAsync(action: string): void {
  if (typeof Atomics.waitAsync !== "function") {
    throw new TypeError(
      `Cannot ${action}: this runtime has no Atomics.waitAsync, which a promise needs to wait on ` +
        "shared memory",
    );
  }
  // Only a warning, because waits among the promises of one thread do work there.
  const reason = outdated();
  if (reason !== undefined) warnOnce(`Waits between threads may hang or fail: ${reason}`);
}

/** Throws on a runtime where threads would hang. An old Bun mostly works, and gets the warning. */
export function checkCanUseThreads(action: string): void {
  const reason = outdated();
  if (reason !== undefined && runtime() === "deno") {
    throw new TypeError(`Cannot ${action}: ${reason}`);
  }
  checkCanWaitAsync(action);
}
