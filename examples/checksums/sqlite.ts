// The backend of the checksum example's `--db`.

import { existsSync, realpathSync } from "node:fs";
import { basename, dirname } from "node:path";
import { type JobBackend, sqliteBackend } from "@bobbin/kit/jobs/sqlite";

let realDb: string | undefined;

export function fileBackend(path: string): JobBackend {
  // A run that was killed holds its jobs for `lockDuration`. A power cut only costs some hashing.
  return sqliteBackend({ path, lockDuration: 2000, synchronous: "normal" });
}

/**
 * Whether `path` is one of the database's files. They must not be hashed: a process that opens and
 * closes one of them loses SQLite's locks on it.
 */
export function isPartOf(db: string, path: string): boolean {
  // If `db` is a link, SQLite keeps its files beside the target.
  const file = realDb ??= existsSync(db) ? realpathSync(db) : db;
  const names = ["", "-wal", "-shm"].map((suffix) => basename(file) + suffix);
  return names.includes(basename(path)) && realpathSync(dirname(path)) === dirname(file);
}
