// What depends on the engine or the runtime: stack frames, function source, dumps and disposal.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import * as reflect from "@bobbin/kit/reflect";

const [way, dumps] = process.argv.slice(2);
if (way) {
  reflect.setDumpFolder(dumps);
  if (way !== "bare") reflect.installCrashHandler();
  const error = new Error("Job failed", { cause: new RangeError("Disk is full") });
  if (way === "rejection") Promise.reject(error);
  else if (way === "panic") reflect.panic("Job failed");
  else if (way === "worker") {
    new Worker(new URL(import.meta.url), { argv: ["panic", dumps] })
      .on("exit", (code) => process.exitCode = code);
  } else if (way === "module") throw error;
  else {setTimeout(() => {
      throw error;
    });}
} else {
  const folder = mkdtempSync(join(tmpdir(), "bobbin-"));
  try {
    crashes(folder);
    places(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
  values();
  await services();
}

function crashes(folder) {
  const run = (way) =>
    spawnSync(process.execPath, [fileURLToPath(import.meta.url), way, join(folder, way)], {
      timeout: 30_000,
    });
  const usual = run("bare").status;
  for (const way of ["timer", "module", "rejection", "panic", "worker"]) {
    const { status, stderr } = run(way);
    assert.equal(status, usual, way);
    assert.match(String(stderr), /Job failed/, way);
    const [name, ...others] = readdirSync(join(folder, way));
    assert.deepEqual(others, [], way);
    assert.match(readFileSync(join(folder, way, name), "utf8"), /Job failed[^]*rss: /, way);
  }
}

function places(folder) {
  const [here] = reflect.stackTrace({ depth: 1 });
  assert.equal(here.name, "places");
  reflect.setDumpFolder(join(folder, "places"));
  reflect.setDebugMode(true);
  const seen = [];
  reflect.setFailureHandler(({ location }) => seen.push(location.name));
  for (const kind of ["check", "verify", "ensure", "debugAssert"]) {
    try {
      reflect[kind](false);
    } catch (error) {
      assert.equal(error.kind, kind);
    }
  }
  assert.deepEqual(seen, ["places", "places", "places", "places"]);
  const paths = [];
  for (let i = 0; i < 2; i++) {
    paths.push(reflect.dumpIf(true));
    paths.push(reflect.dumpIf(true));
  }
  assert.deepEqual(paths.map(Boolean), [true, true, false, false]);
}

function values() {
  const { is, signatureOf, typeName, when } = reflect;
  const names = (fn) => signatureOf(fn).parameters?.map(({ name }) => name);
  assert.deepEqual(names((a, b = ")", ...c) => [a, b, c]), ["a", "b", "c"]);
  assert.equal(names(Math.max), undefined);
  assert.deepEqual([new URL("a:b"), Map, []].map(typeName), ["URL", "class Map", "Array"]);
  assert.ok(when([new URL("a:b"), 1]).case([URL, is.number], () => true).exhaustive());
}

async function services() {
  const log = [];
  class File {
    [Symbol.dispose]() {
      log.push("file");
    }
  }
  const Link = new reflect.ServiceToken("Link");
  const factory = () => Promise.resolve({ [Symbol.asyncDispose]: () => log.push("link") });
  const provider = new reflect.ServiceCollection()
    .singleton(File).singleton(Link, { inject: [File], factory }).build();
  await provider.getAsync(Link);
  await provider[Symbol.asyncDispose]();
  assert.deepEqual(log, ["link", "file"]);
}
