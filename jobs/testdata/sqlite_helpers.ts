import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { JobEngine } from "../job_engine.ts";
import { sqliteBackend } from "../sqlite.ts";

/** A new file, and engines that share it. Disposal closes them all, and removes it. */
export function store(settings = {}) {
  const folder = mkdtempSync(join(tmpdir(), "bobbin-sqlite-"));
  const path = join(folder, "jobs.db");
  const engines = [];
  const connections = [];
  const errors = [];
  return {
    folder,
    path,
    /** What went to `onError`. A test takes out what it expects; the rest fail it. */
    errors,
    open(options, own = {}) {
      const backend = sqliteBackend({ path, synchronous: "normal", ...settings, ...own });
      engines.push(new JobEngine({ onError: (error) => errors.push(error), ...options, backend }));
      return engines.at(-1);
    },
    /** A connection of the application's own. */
    connect() {
      connections.push(new DatabaseSync(path));
      connections.at(-1).exec("PRAGMA busy_timeout = 20000");
      return connections.at(-1);
    },
    async [Symbol.asyncDispose]() {
      for (const connection of connections) if (connection.isOpen) connection.close();
      await Promise.all(engines.map((engine) => engine.abort()));
      rmSync(folder, { recursive: true });
      if (errors.length > 0) throw errors[0];
    },
  };
}

/** What `contract` needs: an engine that runs its own jobs, or leaves them to `workers` others. */
export const opener = (workers) => (options) => {
  const shared = store();
  const engine = shared.open(options, { work: workers === 0 });
  for (let i = 0; i < workers; i++) shared.open(options);
  return Object.assign(engine, { [Symbol.asyncDispose]: shared[Symbol.asyncDispose] });
};
