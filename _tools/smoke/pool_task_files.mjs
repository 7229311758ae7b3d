// The pool's own task file decides what runs, and cannot start workers without end.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { Worker as NodeWorker } from "node:worker_threads";
import { WorkerPool } from "@bobbin/kit";
import { SOURCES, write } from "./_pool_files.mjs";

const offer = (name) =>
  `expose({
    who: () => ["${name}", globalThis.setups],
    load: () => import("./other.mjs").then(() => {}),
  }, { setup: () => (globalThis.setups ??= []).push("${name}") });`;

write("other.mjs", offer("other"));
write("inner.mjs", offer("own"));
write("helper.mjs", `export function offerAll() { ${offer("own")} }`);
const FILES = {
  awaits: `await sleep(50); ${offer("own")}`,
  imports_then_awaits: `import "./other.mjs"; await sleep(200); ${offer("own")}`,
  imports_afterwards: `${offer("own")} await import("./other.mjs");`,
  imports_in_task: offer("own"),
  never_ends: `${offer("own")} await new Promise(() => {});`,
  bundle: `${offer("other")} await sleep(200); ${offer("own")}`,
  only_imports: `import "./other.mjs"; import "./inner.mjs";`,
  uses_helper: `import "./other.mjs"; import { offerAll } from "./helper.mjs";
    await sleep(200); offerAll();`,
};

for (const [name, code] of Object.entries(FILES)) {
  const url = write(`${name}.mjs`, code);
  for (const [kind, source] of Object.entries(SOURCES)) {
    const pool = new WorkerPool(source(url), { threads: 1 });
    assert.deepEqual(await pool.run("who"), ["own", ["own"]], `${name}, ${kind}`);
    await pool.run("load");
    assert.deepEqual(await pool.run("who"), ["own", ["own"]], `${name}, ${kind}`);
    await pool.close();
  }
}

const hangs = write("hangs.mjs", `import "./other.mjs"; await sleep(1e6); ${offer("own")}`);
const hanging = new WorkerPool(hangs, { startTimeout: 600 });
await assert.rejects(hanging.run("who"), /did not call expose/);
await hanging.close();

const factory = `import { Worker } from "node:worker_threads";
  const source = () => new Worker(new URL(import.meta.url));`;
const RECURSIVE = {
  eager: `new WorkerPool(import.meta.url, { threads: 1 }); ${offer("own")}`,
  runs: `${offer("own")} await new WorkerPool(import.meta.url).run("who");`,
  factory: `${factory} await new WorkerPool(source).run("who"); ${offer("own")}`,
};
for (const [name, code] of Object.entries(RECURSIVE)) {
  const pool = new WorkerPool(write(`${name}.mjs`, code), { onError() {} });
  // A worker may take tasks before its top level has thrown.
  await assert.rejects(async () => {
    for (;;) await pool.run("who");
  }, /creates the pool at the top level/);
  await pool.close();
}

// A task may divide its work over a pool on its own file. The pool takes a path here.
const divides = write(
  "divides.mjs",
  `const pool = new WorkerPool(import.meta.url);
  expose({ depth: async (n) => n === 0 ? 0 : 1 + await pool.run("depth", n - 1) },
    { teardown: () => pool.close() });`,
);
const dividing = new WorkerPool(fileURLToPath(divides));
assert.equal(await dividing.run("depth", 2), 2);
await dividing.close();

const reads = write("reads.mjs", `expose({ read: () => [process.env.COLOUR, process.execArgv] });`);
const options = { env: { COLOUR: "teal" }, execArgv: ["--no-warnings"] };
const configured = new WorkerPool(() => new NodeWorker(reads, options));
assert.deepEqual(await configured.run("read"), ["teal", ["--no-warnings"]]);
await configured.close();
