// Bundles features of the installed package, and a pool program, with Vite's bundler.
// Usage, in a project that has Bobbin installed: node check.mjs OUTPUT_FOLDER
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { build } from "rolldown";

/** The most bytes that each import from the root may come to, minified. */
const LIMITS = {
  "": 0,
  encodeBase64: 2999,
  decodeBase64: 6500,
  encodeHex: 2500,
  xxh64: 4500,
  xxh3: 8000,
  sprintf: 8000,
  Pid: 3200,
  LruCache: 7500,
  debounce: 4500,
  sleep: 12_500,
  Mutex: 19_000,
  Queue: 18_000,
  serialize: 12_000,
  Channel: 74_000,
  JobEngine: 60_000,
  WorkerPool: 160_000,
  expose: 142_000,
};

const tooLarge = [];
for (const [name, limit] of Object.entries(LIMITS)) {
  writeFileSync("feature.mjs", `export { ${name} } from "@bobbin/kit";`);
  const { output: [{ code, modules }] } = await build({
    input: "feature.mjs",
    write: false,
    output: { minify: true, comments: false },
  });
  const size = new TextEncoder().encode(code).length;
  const files = Object.entries(modules).filter(([, module]) => module.renderedLength > 0)
    .map(([path, module]) => `${path.split("/dist/").at(-1)} (${module.renderedLength})`);
  console.log(`${name || "nothing"}: ${size} bytes from ${files.length} files`);
  if (size > limit) tooLarge.push(`${name} is over ${limit} bytes: ${files.join(", ")}`);
}

const [dir] = process.argv.slice(2);
const input = ["main.mjs", "tasks.mjs"];
for (const file of input) copyFileSync(new URL(file, import.meta.url), file);
await build({
  input,
  platform: "node",
  output: { dir, minify: true, entryFileNames: "[name].mjs", chunkFileNames: "[name]-[hash].mjs" },
});
execFileSync(process.execPath, [join(dir, "main.mjs")], { stdio: "inherit", timeout: 60_000 });
console.log("ok: a bundled pool program");
assert.deepEqual(tooLarge, []);
