// What a pool of two threads costs a new process: `npm run ratios -- cold`, or by itself
// `node bench/cold_start/main.mjs [TARBALL]`. Both pools are installed as a user installs them.
//
// The time runs from starting the process to its first result. The memory is the resident set once
// both threads have run a task. Each figure is a median, over runs in which the pools take turns.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { denoPath, ROOT } from "../../_tools/npm/install.mjs";

const RUNS = 9;
const POOLS = ["bobbin", "piscina"];
const installed = (path) => join(ROOT, "_tools/ci/node_modules", path);
const RUNTIMES = {
  "Node 20": [installed("node20/bin/node")],
  "Node 24": [installed("node24/bin/node")],
  "Deno": [denoPath(), "run", "-A"],
  "Bun": [installed(".bin/bun")],
};

function install(folder, tarball) {
  const npm = (cwd, ...args) =>
    execFileSync("npm", [...args, "--silent"], { cwd, stdio: ["ignore", "pipe", 2] });
  tarball ??= join(folder, `${npm(ROOT, "pack", "--pack-destination", folder)}`.trim());
  const { piscina } = JSON.parse(readFileSync(join(ROOT, "bench/package.json"))).devDependencies;
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  npm(folder, "install", "--no-audit", "--ignore-scripts", resolve(tarball), `piscina@${piscina}`);
  cpSync(new URL("./programs", import.meta.url), folder, { recursive: true });
}

/** A program prints its first result, and then its memory. */
async function start([command, ...flags], program, cwd) {
  const before = performance.now();
  const child = spawn(command, [...flags, program], {
    cwd,
    stdio: ["ignore", "pipe", 2],
    timeout: 30_000,
  });
  const lines = [];
  let nanoseconds;
  createInterface(child.stdout).on("line", (line) => {
    nanoseconds ??= (performance.now() - before) * 1e6;
    lines.push(line);
  });
  const [code] = await once(child, "close");
  if (code !== 0 || lines[0] !== "3") {
    throw new Error(`Cannot measure ${program} on ${command}: it gave ${code}, after ${lines}`);
  }
  return { nanoseconds, bytes: Number(lines[1]) };
}

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

const folder = mkdtempSync(join(tmpdir(), "bobbin-cold-start-"));
try {
  install(folder, process.argv[2]);
  for (const [runtime, command] of Object.entries(RUNTIMES)) {
    const runs = { bobbin: [], piscina: [] };
    // The first run is not counted: it fills the caches of the disk and of the runtime.
    for (let run = 0; run <= RUNS; run++) {
      for (const name of POOLS) runs[name].push(await start(command, `${name}.mjs`, folder));
    }
    for (const name of POOLS) {
      const figure = (key) => median(runs[name].slice(1).map((each) => each[key]));
      const [nanoseconds, bytes] = [figure("nanoseconds"), figure("bytes")];
      console.log(JSON.stringify({ group: runtime, name, nanoseconds, bytes }));
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
