// `npm start`, `npm test` and `npm run bench`: Deno, with npm packages alone.
import { spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { denoPath, install, ROOT } from "./install.mjs";

const TEST_MINUTES = 20;
/** V8 would let each thread's young generation grow to tens of megabytes. */
const SMALL_NURSERY = "--v8-flags=--max-semi-space-size=4";
const FLAGS = [
  "--allow-all",
  "--no-check",
  `--config=${join(ROOT, "deno.json")}`,
  `--import-map=${join(ROOT, "_tools/import_map.json")}`,
];

/** Runs Deno in this process's stead: signals go in, its exit code comes out. */
function deno(args, cwd = ROOT) {
  const child = spawn(denoPath(), args, { cwd, stdio: "inherit" });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => child.kill(signal));
  }
  child.on("exit", (code, signal) => {
    process.exit(code ?? 128 + constants.signals[signal]);
  });
  return child;
}

function runTests(args) {
  const child = deno(["test", ...FLAGS, ...args]);
  setTimeout(() => {
    console.error(`Cannot finish the tests within ${TEST_MINUTES} minutes`);
    child.kill("SIGKILL");
  }, TEST_MINUTES * 60_000);
}

const scripts = {
  start(args) {
    const example = join(ROOT, "examples/checksums.ts");
    if (args.some((arg) => arg.startsWith("--redis"))) {
      install(join(ROOT, "_tools/redis"));
    }
    // npm moves to the package's folder; INIT_CWD is where the user stood.
    deno(
      ["run", "--quiet", SMALL_NURSERY, ...FLAGS, example, ...args],
      process.env.INIT_CWD,
    );
  },
  test(args) {
    runTests(args.includes("--parallel") ? args : ["--parallel", ...args]);
  },
  "test:redis"(args) {
    const folder = join(ROOT, "_tools/redis");
    install(folder);
    const suites = readdirSync(folder).filter((name) => name.endsWith("_suite.ts"));
    runTests([...suites.map((name) => join(folder, name)), ...args]);
  },
  bench(args) {
    install(join(ROOT, "bench"));
    deno(["bench", ...FLAGS, ...args]);
  },
  ratios(args) {
    install(join(ROOT, "bench"));
    // Node 24 and Bun are put in place by their install scripts.
    install(join(ROOT, "_tools/ci"), { scripts: true });
    deno(["run", ...FLAGS, "bench/ratios/main.ts", ...args]);
  },
};

const [name, ...args] = process.argv.slice(2);
scripts[name](args);
