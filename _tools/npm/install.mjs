// Installs what the npm scripts need, on first use.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

function readJson(...path) {
  const file = join(...path);
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
}

function isInstalled(folder) {
  const { packages } = readJson(folder, "package-lock.json");
  return Object.entries(packages).every(([path, { version, optional }]) =>
    path === "" || optional ||
    readJson(folder, path, "package.json")?.version === version
  );
}

/** Brings `folder`'s packages in line with its lock file. Prints to stderr. */
export function install(folder, { scripts = false } = {}) {
  if (isInstalled(folder)) return;
  // `deno task` starts these scripts too, and does not say where npm is.
  const { npm_execpath } = process.env;
  const [command, ...first] = npm_execpath ? [process.execPath, npm_execpath] : ["npm"];
  const { status } = spawnSync(command, [
    ...first,
    "install",
    `--prefix=${folder}`,
    "--no-save",
    "--no-audit",
    "--no-fund",
    `--ignore-scripts=${!scripts}`,
    "--loglevel=warn",
    // These undo settings inherited from the npm command that started us.
    "--include=dev",
    "--include=optional",
    "--dry-run=false",
    "--global=false",
  ], { stdio: ["ignore", 2, 2] });
  if (status !== 0) {
    console.error(`Cannot install the packages of ${folder}: npm failed`);
    process.exit(1);
  }
}

/** The path of Deno's binary, which is installed if need be. */
export function denoPath() {
  install(ROOT);
  // Where npm ignores `allowScripts`, Deno's install script points this link at
  // the binary. `deno task` then reads the binary as JavaScript, and fails.
  if (process.platform !== "win32") {
    const link = join(ROOT, "node_modules/.bin/deno");
    if (!existsSync(link) || !realpathSync(link).endsWith(".cjs")) {
      rmSync(link, { force: true });
      symlinkSync("../deno/bin.cjs", link);
    }
  }
  return createRequire(import.meta.url)("deno/install_api.cjs").runInstall();
}
