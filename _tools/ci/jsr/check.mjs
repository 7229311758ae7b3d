// Publishes Bobbin to a loopback registry, and uses it from an empty folder with an empty cache.
// Usage: node check.mjs DENO EMPTY_FOLDER
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { promisify } from "node:util";
import { ROOT } from "../../npm/install.mjs";
import { startRegistry } from "./registry.mjs";

const ANSWERS = {
  local: "YWJj",
  inline: "42",
  pool: "3",
  timeout: "TimeoutError",
  channel: "1,2,3,4,5",
  engine: "44bc2cf5ad770999",
};

const [deno, folder] = process.argv.slice(2);
const app = join(folder, "app");
const registry = await startRegistry(join(folder, "registry"));

function run(command, args, { cwd = app, cache = "cache" } = {}) {
  const env = {
    ...process.env,
    ...registry.env,
    DENO_DIR: join(folder, cache),
    NO_COLOR: "1",
  };
  return promisify(execFile)(command, args, { cwd, env, timeout: 120_000 });
}

async function expectAnswers(command, args, parts) {
  const { stdout } = await run(command, [...args, ...parts]);
  assert.equal(
    stdout,
    parts.map((part) => `${part}: ${ANSWERS[part]}\n`).join(""),
  );
  console.log(`ok: ${[...args, ...parts].join(" ")}`);
}

// Nothing is uploaded until Deno is seen to ask this registry.
cpSync(new URL("./app", import.meta.url), app, { recursive: true });
await assert.rejects(
  run(deno, ["info", "jsr:@bobbin/kit"], { cache: "publisher" }),
);
assert.deepEqual(registry.requests, ["GET /@bobbin/kit/meta.json"]);

// The `publish` step checks the types.
const upload = [
  "publish",
  "--token=dummy",
  "--no-provenance",
  "--allow-dirty",
  "--no-check",
];
await run(deno, upload, { cwd: ROOT, cache: "publisher" });

await run(deno, ["check", "main.ts"]);
const unprivileged = ["run", "--no-prompt", "main.ts"];
await expectAnswers(deno, unprivileged, ["local", "inline"]);
await assert.rejects(
  run(deno, [...unprivileged, "pool"]),
  /tasks\.ts.*--allow-read/,
);
const parts = Object.keys(ANSWERS);
await expectAnswers(deno, [
  "run",
  "--no-prompt",
  "--allow-read=tasks.ts",
  "main.ts",
], parts);

// `deno compile` builds on a second binary, which Deno downloads and npm does not carry.
if (process.env.DENORT_BIN) {
  const program = join(folder, "program");
  await run(deno, [
    "compile",
    "--no-prompt",
    "--include=tasks.ts",
    "-o",
    program,
    "main.ts",
  ]);
  await expectAnswers(program, [], parts);
} else {
  console.log(
    "skipped: deno compile, since DENORT_BIN does not name a denort binary",
  );
}

assert.deepEqual(registry.refused, [], "Deno asked for another host");
