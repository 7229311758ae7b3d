// Deno cannot stop a worker from outside, so there a worker enforces its own limits of time and
// memory.

import { builtin, runtime } from "../../../_internal/runtime.ts";
import type { HostPort } from "./host_port.ts";

const MEMORY_CHECK_INTERVAL = 250;

/**
 * Tells the host which heap limit this thread really has, and on Deno watches for its breach. At
 * its heap limit, Deno drops the code that was running and raises the limit, but tells nobody
 * and keeps the thread. The raised limit is the only sign.
 */
export function watchMemory(port: HostPort, crashed: (error: Error) => void): void {
  if (runtime() !== "deno" && runtime() !== "node") return;
  const v8 = builtin<{ getHeapStatistics(): { heap_size_limit: number } }>("node:v8")!;
  const limit = v8.getHeapStatistics().heap_size_limit;
  port.post({ bobbin: "heapLimit", bytes: limit });
  if (runtime() === "node") return;
  const timer = setInterval(() => {
    if (v8.getHeapStatistics().heap_size_limit === limit) return;
    clearInterval(timer);
    crashed(new RangeError("The worker reached its memory limit"));
  }, MEMORY_CHECK_INTERVAL);
}

/** What {@linkcode runLimited} throws when it cut the code off. */
export const CUT_OFF: unique symbol = Symbol("cut off");

interface Vm {
  createContext(sandbox: object): object;
  Script: new (code: string) => { runInContext(context: object, options: object): void };
}

let limiter: { sandbox: { run?: () => void }; script: InstanceType<Vm["Script"]> } | undefined;

/** Whether {@linkcode runLimited} does anything on this runtime. */
export function limitsItself(): boolean {
  return runtime() === "deno";
}

/**
 * Calls `body`, and on Deno cuts it off after `limit` milliseconds: `node:vm` is the only thing
 * there that stops a busy loop. Elsewhere the host terminates the thread, which costs nothing per
 * call.
 */
export function runLimited<T>(limit: number, body: () => T): T {
  if (limit >= 2 ** 31 || !limitsItself()) return body();
  if (limiter === undefined) {
    const vm = builtin<Vm>("node:vm")!;
    limiter = { sandbox: vm.createContext({}), script: new vm.Script("run()") };
  }
  let outcome: { value: T } | { error: unknown } | undefined;
  limiter.sandbox.run = () => {
    try {
      outcome = { value: body() };
    } catch (error) {
      outcome = { error };
    }
  };
  try {
    limiter.script.runInContext(limiter.sandbox, { timeout: Math.max(1, Math.ceil(limit)) });
  } catch {
    // Only the time limit gets past the `catch` above.
  }
  limiter.sandbox.run = undefined;
  if (outcome === undefined) throw CUT_OFF;
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}
