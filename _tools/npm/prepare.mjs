// Compiles the published source into dist/, one module a file, and joins those into dist/node/.
// npm runs this before it packs, and when it installs from a git URL.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { denoPath, ROOT } from "./install.mjs";

const dist = join(ROOT, "dist");

function run(command, args, cwd) {
  const stdio = ["ignore", 2, 2];
  const { status, error } = spawnSync(command, args, { cwd, stdio });
  if (status === 0) return;
  console.error(`Cannot build dist: ${error?.message ?? `${command} failed`}`);
  process.exit(1);
}

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
run(denoPath(), [
  "pack",
  "--quiet",
  "--allow-dirty",
  "--no-source-maps",
  "--output=dist/pack.tgz",
], ROOT);
run("tar", ["-xzf", "pack.tgz", "--strip-components=1"], dist);
// npm takes these from the root. A second package.json would hide the root's
// `sideEffects` from bundlers.
for (const name of ["pack.tgz", "package.json", "README.md", "LICENSE"]) {
  rmSync(join(dist, name), { force: true });
}

// Rollup is imported only here, after `denoPath` has installed it.
const { joinModules } = await import("./join.mjs");
const { exports } = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8"));
const entries = Object.values(exports).map((path) => path.slice(2).replace(/\.ts$/, ".js"));
await joinModules(dist, join(dist, "node"), entries);
