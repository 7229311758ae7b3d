/**
 * Writes diagnostic dumps, on request or when a thread crashes.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { DISPOSE } from "../_internal/dispose.ts";
import { builtin } from "../_internal/runtime.ts";
import { watchCrashes } from "./_crash_watch.ts";
import { createDump, dumpSettings, leaveDump } from "./_dump_file.ts";
import { breakOrDumpOnce, failureOf } from "./_failure.ts";
import type { CheckMessage } from "./check_error.ts";

/** An installed crash handler. */
export interface CrashHandler extends Disposable {
  /** Removes the handler. Calling it twice is harmless. */
  uninstall(): void;
}

/** A program that survives its uncaught errors must not fill the disk. */
const MAX_CRASH_DUMPS = 10;

const installed = /* @__PURE__ */ new Set<CrashHandler>();
let stopListening: (() => void) | undefined;

/**
 * Writes a dump when this thread meets an uncaught error or an unhandled rejection, ten times at
 * most. The runtime still prints the error and exits with its own code. In a browser it does
 * nothing.
 *
 * @example
 * ```ts
 * import { installCrashHandler } from "@bobbin/kit/reflect/dump";
 *
 * const handler = installCrashHandler();
 * handler.uninstall();
 * ```
 */
export function installCrashHandler(): CrashHandler {
  const uninstall = () => {
    if (installed.delete(handler) && installed.size === 0) stopListening!();
  };
  const handler: CrashHandler = { uninstall, [DISPOSE]: uninstall };
  if (installed.size === 0) {
    let count = 0;
    stopListening = watchCrashes((error, rejection) => {
      if (++count > MAX_CRASH_DUMPS) return;
      leaveDump(rejection ? "Unhandled rejection" : "Uncaught error", error);
    });
  }
  installed.add(handler);
  return handler;
}

/**
 * Writes a dump about `error` at once, and returns the file's path. A dump is text: the chain of
 * errors, the stack, the platform, memory use and recent trace lines. It lists neither environment
 * variables nor arguments, and only its owner may read it.
 *
 * @example
 * ```ts
 * import { setDumpFolder, writeDump } from "@bobbin/kit/reflect/dump";
 * import { assertStringIncludes } from "@std/assert";
 *
 * const folder = Deno.makeTempDirSync();
 * setDumpFolder(folder);
 * const path = writeDump(new Error("Index is damaged"));
 * assertStringIncludes(Deno.readTextFileSync(path), "Index is damaged");
 * Deno.removeSync(folder, { recursive: true });
 * ```
 */
export function writeDump(error: unknown = "No error"): string {
  return createDump("Dump on request", error);
}

/**
 * The first time that `condition` is truthy at this place, stops in the debugger or, without one,
 * writes a dump and returns its path. It goes on either way, and never throws.
 *
 * @example
 * ```ts
 * import { dumpIf } from "@bobbin/kit/reflect/dump";
 *
 * const backlog = 12;
 * dumpIf(backlog > 10_000, () => `The backlog is ${backlog}`);
 * ```
 */
export function dumpIf(condition: unknown, message?: CheckMessage): string | undefined {
  return condition ? breakOrDumpOnce(failureOf("dumpIf", message)) : undefined;
}

/**
 * Sets where this thread's dumps go. The folder is made when the first one is written. `undefined`
 * restores the default, which is the folder for temporary files.
 *
 * @example
 * ```ts
 * import { setDumpFolder } from "@bobbin/kit/reflect/dump";
 *
 * setDumpFolder("logs/dumps");
 * ```
 */
export function setDumpFolder(folder: string | URL | undefined): void {
  if (folder instanceof URL) {
    folder = builtin<{ fileURLToPath(url: URL): string }>("node:url")?.fileURLToPath(folder);
  }
  if (folder !== undefined && (typeof folder !== "string" || folder === "")) {
    throw new TypeError(`Cannot set dump folder: expected a path, received ${describe(folder)}`);
  }
  dumpSettings.folder = folder;
}
