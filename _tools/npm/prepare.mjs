// Compiles the published source into dist/. npm runs this before it packs, and
// when it installs from a git URL.
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync } from "node:fs";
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
