// Writes the task files and programs of the pool's smoke programs, and runs programs.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { Worker as NodeWorker } from "node:worker_threads";

// Inside the project, so that the files can import its packages.
const folder = mkdtempSync(join(process.cwd(), "pool-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

export const runtime = globalThis.Deno ? "deno" : globalThis.Bun ? "bun" : "node";

/** Writes a module that has the pool's exports in scope, and gives its URL. */
export function write(name, code) {
  const header = `import { expose, sleep, WorkerPool } from "@bobbin/kit";
    import process from "node:process";`;
  writeFileSync(join(folder, name), `${header}\n${code}`);
  return pathToFileURL(join(folder, name));
}

/** Each way in which this runtime can start a worker on a URL. */
export const SOURCES = {
  "URL": (url) => url,
  "Node worker": (url) => () => new NodeWorker(url),
  ...globalThis.Worker && { "Web Worker": (url) => () => new Worker(url, { type: "module" }) },
};

/** Runs this runtime to its end. */
export function run(...args) {
  const all = [...runtime === "deno" ? ["run", "-A", "--quiet"] : [], ...args];
  return spawnSync(process.execPath, all, {
    encoding: "utf8",
    timeout: 60_000,
    maxBuffer: 2 ** 26,
  });
}
