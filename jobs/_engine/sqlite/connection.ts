// One connection to the file, and everything in which drivers differ. Nothing here waits: when
// another process is in the way, a call throws at once, and the caller comes back later.

import { describe } from "../../../_internal/arguments.ts";
import { builtin } from "../../../_internal/runtime.ts";
import { warnOnce } from "../../../_internal/warnings.ts";
import type { StoredSettings } from "../stored/settings.ts";
import { type Head, SCHEMA, SCHEMA_VERSION } from "./schema.ts";

/** All that every driver binds alike. */
export type Value = string | number | null;

interface Statement {
  run(...values: Value[]): unknown;
  get(...values: Value[]): unknown;
  all(...values: Value[]): unknown[];
}

interface Handle {
  exec(sql: string): unknown;
  prepare(sql: string): Statement;
  close(): unknown;
}

export type Driver = new (path: string) => Handle;

export interface Settings extends StoredSettings {
  readonly path: string;
  readonly synchronous: "full" | "normal";
  readonly driver: Driver;
}

/** The size to which the write-ahead log is cut back: its usual 1,000 pages, and as many again. */
const LOG_PAGES = 2000;

/** A failure of the file, as against a refusal of what was asked. Its message is only the cause. */
export class StorageError extends Error {
  /** Another connection has the lock. */
  get isBusy(): boolean {
    return /is locked|locking protocol/.test(this.message);
  }

  /** Whether it may pass by itself. Not every driver gives codes, but all pass SQLite's words on. */
  get mayPass(): boolean {
    return this.isBusy || /disk is full|disk I\/O/.test(this.message);
  }

  /** The error for the program. */
  explain(action: string, path: string): Error {
    const advice = /unable to open/.test(this.message)
      ? "; its folder must exist and be writable, and the path must not be a folder itself"
      : /readonly/.test(this.message)
      ? "; the file and its folder must be writable"
      : /disk I\/O/.test(this.message)
      ? "; the disk may be full"
      : "";
    const message = `Cannot ${action} in ${JSON.stringify(path)}: ${this.message}${advice}`;
    return new Error(message, this.cause === undefined ? undefined : { cause: this.cause });
  }
}

export function defaultDriver(action: string): Driver {
  const driver = builtin<{ DatabaseSync: Driver }>("node:sqlite")?.DatabaseSync;
  if (driver !== undefined) return driver;
  throw new TypeError(
    `Cannot ${action}: this runtime has no node:sqlite, which Node has from 22.13; install ` +
      "better-sqlite3 12, and pass its class as driver",
  );
}

export class Connection {
  /** How many statements have written, ever. */
  writes = 0;
  readonly #handle: Handle;
  readonly #statements = new Map<string, Statement>();

  /** Opens the file, and makes the tables if it has none. If it throws, nothing is left open. */
  constructor({ driver, path, synchronous }: Settings) {
    this.#handle = guarded(() => new driver(path));
    try {
      this.exec("PRAGMA busy_timeout = 0");
      // First, so that a file which we must refuse is left as it is.
      const isNew = !this.#hasSchema();
      const mode = this.get<{ journal_mode: string }>("PRAGMA journal_mode = WAL")!.journal_mode;
      if (mode !== "wal" && mode !== "memory") {
        throw new StorageError("its file system does not allow a write-ahead log");
      }
      // On macOS a plain sync leaves the data in the drive's cache. Elsewhere `fullfsync` does nothing.
      this.exec(`PRAGMA synchronous = ${synchronous}; PRAGMA fullfsync = ${synchronous === "full"};
        PRAGMA checkpoint_fullfsync = true; PRAGMA cache_size = -8000;
        PRAGMA wal_autocheckpoint = 1000; PRAGMA journal_size_limit = ${LOG_PAGES * 4096}`);
      if (isNew) {
        this.exec("BEGIN IMMEDIATE");
        if (!this.#hasSchema()) this.exec(SCHEMA);
        this.exec("COMMIT");
      }
      warnOfLogBug(this.get<{ version: string }>("SELECT sqlite_version() AS version")!.version);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  exec(sql: string): void {
    guarded(() => this.#handle.exec(sql));
  }

  /** Runs a statement that begins or ends a transaction. */
  control(sql: string): void {
    guarded(() => this.#prepare(sql).run());
  }

  run(sql: string, ...values: Value[]): void {
    this.writes++;
    guarded(() => this.#prepare(sql).run(...values));
  }

  get<Row>(sql: string, ...values: Value[]): Row | undefined {
    return guarded(() => this.#prepare(sql).get(...values) ?? undefined) as Row | undefined;
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return guarded(() => this.#prepare(sql).all(...values)) as Row[];
  }

  /** Read for every transaction, since a newer program may change the schema at any time. */
  head(): Head {
    const sql = `SELECT json_array(version, paused, serial, last_job, last_turn) AS json
      FROM bobbin_meta, bobbin_changes WHERE serial = (SELECT max(serial) FROM bobbin_changes)`;
    const [version, paused, serial, last_job, last_turn] = JSON.parse(
      this.get<{ json: string }>(sql)?.json ?? "[]",
    );
    checkVersion(version);
    return { paused, serial, last_job, last_turn };
  }

  /** Deletes the changes before `serial`. That is no change itself, or it would never end. */
  trim(serial: number): void {
    guarded(() => this.#prepare("DELETE FROM bobbin_changes WHERE serial < ?").run(serial));
  }

  rollBack(): void {
    try {
      this.control("ROLLBACK");
    } catch {
      // Some failures, such as a full disk, end the transaction by themselves.
    }
  }

  /**
   * Makes the write-ahead log start over, and answers whether it could. SQLite's own checkpoints do
   * not hold writers off, so while processes take turns the log would only ever grow.
   */
  restartLog(): boolean {
    type Result = { busy: number; log: number };
    const { busy, log } = this.get<Result>("PRAGMA wal_checkpoint(RESTART)")!;
    if (busy || log <= LOG_PAGES) return !busy;
    return !this.get<Result>("PRAGMA wal_checkpoint(TRUNCATE)")!.busy;
  }

  close(): void {
    this.#statements.clear();
    guarded(() => this.#handle.close());
  }

  #hasSchema(): boolean {
    if (!this.get("SELECT 1 FROM sqlite_master WHERE name = 'bobbin_meta'")) return false;
    checkVersion(this.get<{ version: unknown }>("SELECT version FROM bobbin_meta")?.version);
    return true;
  }

  #prepare(sql: string): Statement {
    let statement = this.#statements.get(sql);
    if (statement === undefined) this.#statements.set(sql, statement = this.#handle.prepare(sql));
    return statement;
  }
}

function checkVersion(version: unknown): void {
  if (version === SCHEMA_VERSION) return;
  throw new StorageError(
    `its schema has version ${describe(version)}, and this release of Bobbin knows only version ` +
      SCHEMA_VERSION,
  );
}

function guarded<T>(call: () => T): T {
  try {
    return call();
  } catch (cause) {
    throw new StorageError(String((cause as Error)?.message), { cause });
  }
}

/** SQLite calls it the WAL-reset bug. It was mended in 3.51.3, and in 3.50.7 and 3.44.6. */
function warnOfLogBug(version: string): void {
  const [major, minor = 0, patch = 0] = version.split(".").map(Number);
  const mendedIn: Record<number, number> = { 44: 6, 50: 7, 51: 3 };
  if (major !== 3 || minor > 51 || patch >= (mendedIn[minor] ?? Infinity)) return;
  warnOnce(
    `SQLite ${version} can corrupt a file that several connections write to at once: use one ` +
      "engine only, or a runtime or driver with SQLite 3.51.3 or later",
  );
}
