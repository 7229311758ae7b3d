/**
 * Keeps a `JobEngine`'s jobs in a SQLite file, where they outlive the process, with no server.
 *
 * @module
 */

import { checkFunction, describe } from "../_internal/arguments.ts";
import { builtin } from "../_internal/runtime.ts";
import { warnOfUnknownOptions } from "../_internal/warnings.ts";
import type { BackendOpener } from "./_engine/backend.ts";
import type { JobBackend } from "./_engine/options.ts";
import { SqliteBackend } from "./_engine/sqlite/backend.ts";
import { defaultDriver, type Driver, type Settings } from "./_engine/sqlite/connection.ts";
import { checkStoredOptions } from "./_engine/stored/settings.ts";

export type { JobBackend };

/** Options for {@linkcode sqliteBackend}. Times are in milliseconds. */
export interface SqliteBackendOptions {
  /**
   * The file, which is made if it is missing. Its folder must exist, on a disk of this machine.
   * Engines with one file share their jobs, and your own tables in it are left alone.
   */
  path: string | URL;
  /**
   * Which groups this process runs: their names, `false` for none, or by default all whose types
   * have handlers. Every process can add, watch and cancel jobs of any group.
   */
  work?: boolean | readonly string[];
  /**
   * How long a job is kept after its end: a second or more, or `Infinity`. The default is an hour.
   */
  keepFor?: number;
  /**
   * How long a process may be silent before its jobs are given to another. It bounds how long a
   * handler may block this thread. The default is 30 seconds.
   */
  lockDuration?: number;
  /**
   * With `"full"`, the default, what was stored survives a power cut. With `"normal"` it survives a
   * crash of the process, and a power cut may undo the last changes.
   */
  synchronous?: "full" | "normal";
  /**
   * The class that opens a database, such as better-sqlite3's. The default is the runtime's
   * `node:sqlite`, which Node 20 lacks. If your program opens the file too, give the class it uses.
   */
  driver?: new (path: string) => {
    exec(sql: string): unknown;
    prepare(sql: string): unknown;
    close(): unknown;
  };
}

const ACTION = "create SQLite backend";
const OPTIONS = ["path", "work", "keepFor", "lockDuration", "synchronous", "driver"];

/**
 * A backend that keeps an engine's jobs in a SQLite file, and shares them among all engines on this
 * machine that open it. A job whose `add` has resolved is on disk; it runs at least once and ends
 * exactly once. The engine opens the file when it is made, and if it runs jobs, keeps the process
 * alive until it is closed.
 *
 * `docs/distributed.md` and `docs/sqlite.md` list every difference from the backend in memory.
 *
 * @example
 * ```ts
 * import { JobEngine } from "@bobbin/kit/jobs";
 * import { sqliteBackend } from "@bobbin/kit/jobs/sqlite";
 * import { assertEquals } from "@std/assert";
 *
 * const folder = await Deno.makeTempDir();
 * const open = (work: boolean) =>
 *   new JobEngine<{ double(n: bigint): bigint }>({
 *     types: { double: { run: (n) => n * 2n } },
 *     backend: sqliteBackend({ path: `${folder}/jobs.db`, work }),
 *   });
 *
 * const producer = open(false);
 * const { id } = await producer.add("double", 21n);
 * await producer.close();
 *
 * const worker = open(true);
 * assertEquals(await (await worker.get(id))?.result(), 42n);
 * await worker.close();
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export function sqliteBackend(options: SqliteBackendOptions): JobBackend {
  const { path, synchronous = "full", driver } = options ?? {};
  if (!(path instanceof URL) && (typeof path !== "string" || path === "" || path.includes("\0"))) {
    throw new TypeError(`Cannot ${ACTION}: path must name a file, received ${describe(path)}`);
  }
  if (synchronous !== "full" && synchronous !== "normal") {
    throw new TypeError(
      `Cannot ${ACTION}: synchronous must be "full" or "normal", received ${describe(synchronous)}`,
    );
  }
  if (driver !== undefined) checkFunction(ACTION, "driver", driver);
  warnOfUnknownOptions("sqliteBackend", options, OPTIONS);
  const settings: Settings = {
    ...checkStoredOptions(ACTION, options),
    driver: driver as Driver | undefined ?? defaultDriver(ACTION),
    path: absolute(path),
    synchronous,
  };
  const opener: BackendOpener = {
    open: (plan, events) => new SqliteBackend(settings, plan, events),
  };
  return opener;
}

/** The file may be opened again after the working directory has changed. */
function absolute(path: string | URL): string {
  if (path instanceof URL || path.startsWith("file:")) {
    return builtin<{ fileURLToPath(url: string | URL): string }>("node:url")!.fileURLToPath(path);
  }
  if (path === ":memory:") return path;
  return builtin<{ resolve(path: string): string }>("node:path")?.resolve(path) ?? path;
}
