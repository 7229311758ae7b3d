// Starts engine.mjs in processes that share a new file. It works on Deno, Node and Bun.

import assert from "node:assert";
import { execFileSync, spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Database } from "./driver.mjs";

const SCRIPT = fileURLToPath(new URL("./engine.mjs", import.meta.url));

/** The command that runs a script on this runtime. Deno runs the source, and the others a package. */
export const THIS_RUNTIME = globalThis.Deno
  ? [process.execPath, "run", "-A", "--config", join(SCRIPT, "../../../deno.json")]
  : [process.execPath];

export async function until(condition, limit = 50_000) {
  for (const end = performance.now() + limit; !await condition(); await sleep(10)) {
    assert(performance.now() < end, `Gave up on ${condition}`);
  }
}

/** `common` are backend options for every process. Call `stop` in the end. */
export function machine(common = {}) {
  const folder = mkdtempSync(join(tmpdir(), "bobbin-sqlite-"));
  const path = join(folder, "jobs.db");
  const started = [];
  let db;
  const killAll = () => started.forEach((each) => each.kill());
  process.on("exit", killAll);

  function start({ backend, runtime = THIS_RUNTIME, onMessage, ...rest } = {}) {
    const settings = JSON.stringify({
      backend: { path, ...common, ...backend },
      ...rest,
    });
    // A write past the limit of `fill` must fail, and not end the process.
    const shell = ["-c", `trap '' XFSZ; exec "$@"`, "sh", ...runtime, SCRIPT, settings];
    const child = spawn("sh", shell, { stdio: ["pipe", "pipe", "inherit"] });
    const messages = [];
    createInterface(child.stdout).on("line", (line) => {
      messages.push(JSON.parse(line));
      onMessage?.(...messages.at(-1));
    });
    child.stdin.on("error", () => {});
    const limit = (size) => execFileSync("prlimit", [`--pid=${child.pid}`, `--fsize=${size}:`]);
    const self = {
      child,
      exited: new Promise((resolve) =>
        child.on("close", (code) => resolve(self.code = code ?? -1))
      ),
      /** The arguments of each message of this name so far. */
      told: (name) => messages.filter(([each]) => each === name).map((message) => message.slice(1)),
      async tells(name, count = 1) {
        await until(() => self.told(name).length >= count || self.code !== undefined);
        assert(self.told(name).length >= count, `A process ended before it told "${name}"`);
        return self;
      },
      send: (...command) => child.stdin.write(`${JSON.stringify(command)}\n`),
      // Deno's `child.kill` sends only the first signal.
      signal: (name) => child.exitCode ?? child.signalCode ?? process.kill(child.pid, name),
      kill: () => (self.signal("SIGKILL"), self.exited),
      close: () => (child.stdin.end(), self.exited),
      /** Makes every write of the process to a file fail, as on a full disk, until `free`. */
      fill: () => limit(0),
      free: () => limit("unlimited"),
    };
    started.push(self);
    return self;
  }

  function connection() {
    if (db === undefined) {
      (db = new Database(path)).exec("PRAGMA busy_timeout = 30000");
    }
    return db;
  }

  async function stop() {
    db?.close();
    await Promise.all(started.map((each) => each.kill()));
    process.off("exit", killAll);
    rmSync(folder, { recursive: true });
  }

  return {
    path,
    start,
    ready: (settings) => start(settings).tells("ready"),
    exec: (sql) => connection().exec(sql),
    /** The rows of a query, each as an array. */
    query: (sql) => connection().prepare(sql).all().map((row) => Object.values(row)),
    stop,
    [Symbol.asyncDispose ?? Symbol()]: stop,
  };
}
