import { builtin, runtime } from "../_internal/runtime.ts";
import type { Process } from "./_dump_file.ts";

type Witness = (error: unknown, rejection: boolean) => void;

/**
 * Sees uncaught errors and unhandled rejections without handling them, so that the runtime ends as
 * it would have. Returns the function that stops it.
 */
export function watchCrashes(witness: Witness): () => void {
  if (runtime() === "deno") return watchEvents(witness);
  const process = builtin<Process>("node:process");
  if (!process) return () => {};
  const monitor = (error: unknown, origin: string) =>
    witness(error, origin === "unhandledRejection");
  process.on("uncaughtExceptionMonitor", monitor);
  const stopRejections = runtime() === "bun" ? watchRejections(process, witness) : undefined;
  return () => {
    process.off("uncaughtExceptionMonitor", monitor);
    stopRejections?.();
  };
}

function watchEvents(witness: Witness): () => void {
  const types = ["error", "unhandledrejection"];
  const listener = (event: Event & { error?: unknown; reason?: unknown }) => {
    if (!event.defaultPrevented) witness(event.error ?? event.reason, event.type !== "error");
  };
  for (const type of types) globalThis.addEventListener(type, listener);
  return () => types.forEach((type) => globalThis.removeEventListener(type, listener));
}

/**
 * Bun does not show rejections to the monitor, and any listener counts as handling them. So this
 * one steps aside for a turn and rejects again.
 */
function watchRejections(process: Process, witness: Witness): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const listen = () => void process.on("unhandledRejection", listener);
  const listener = (reason: unknown) => {
    if (process.listenerCount("unhandledRejection") > 1) return;
    witness(reason, true);
    process.off("unhandledRejection", listener);
    timer = setTimeout(listen);
    Promise.reject(reason);
  };
  listen();
  return () => {
    clearTimeout(timer);
    process.off("unhandledRejection", listener);
  };
}
