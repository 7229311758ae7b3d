// The backend of the checksum example's `--db`.

import { realpathSync } from "node:fs";
import { basename, dirname } from "node:path";
import { type JobBackend, sqliteBackend } from "@bobbin/kit/jobs/sqlite";

export function fileBackend(path: string): JobBackend {
  // A run that was killed holds its jobs for `lockDuration`. A power cut only costs some hashing.
  return sqliteBackend({ path, lockDuration: 2000, synchronous: "normal" });
}

/**
 * Whether `path` is one of the database's files. They must not be hashed: a process that opens and
 * closes one of them loses SQLite's locks on it.
 */
export function isPartOf(db: string, path: string): boolean {
  const names = ["", "-wal", "-shm"].map((suffix) => basename(db) + suffix);
  return names.includes(basename(path)) &&
    realpathSync(dirname(path)) === realpathSync(dirname(db));
}
