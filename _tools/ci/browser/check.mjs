// Builds the check page and the fractal example with Vite, and drives both in Chromium.
// Usage, in a project that has Bobbin installed: node check.mjs CHROMIUM
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { build } from "vite";
import { ROOT } from "../../npm/install.mjs";
import { ISOLATION, launch, open, serve } from "./chromium.mjs";
import { checkFractal } from "./fractal.mjs";

const TIME_LIMIT = 30_000;

async function bundle(source, root) {
  const filter = (path) => !/\/(node_modules|dist)$/.test(path);
  cpSync(join(ROOT, source), root, { recursive: true, filter });
  await build({ root, logLevel: "warn" });
  return join(root, "dist");
}

/** Runs each check of the page's suites. A failure does not stop the others. */
async function runSuites(title, url, suites) {
  const { page, uncaught } = await open(browser, url);
  for (const suite of suites) {
    for (
      const name of await page.evaluate(
        (suite) => Object.keys(globalThis.checks[suite]),
        suite,
      )
    ) {
      const started = Date.now();
      const failure = await page.evaluate(
        ([suite, name, limit]) =>
          new Promise((resolve, reject) => {
            setTimeout(reject, limit, new Error(`Not finished in ${limit} ms`));
            Promise.try(globalThis.checks[suite][name]).then(resolve, reject);
          }),
        [suite, name, TIME_LIMIT],
      ).then(() => uncaught.splice(0).join("; "), String);
      console.log(
        `${failure ? "FAILED" : "ok"}: ${title}: ${name} (${Date.now() - started} ms)`,
      );
      if (!failure) continue;
      console.log(failure);
      process.exitCode = 1;
    }
  }
  assert.deepEqual(uncaught, []);
  await page.close();
}

const page = await bundle("_tools/ci/browser/page", "page");
cpSync("node_modules/@bobbin/kit/dist", join(page, "kit"), { recursive: true });
const fractal = await bundle("examples/fractal", "fractal");

const browser = await launch(process.argv[2]);
try {
  await runSuites("isolated", await serve(page, ISOLATION), [
    "local",
    "shared",
    "pool",
  ]);
  await runSuites("not isolated", await serve(page, {}), [
    "local",
    "unisolated",
  ]);
  await checkFractal(browser, "fractal", fractal);
} finally {
  await browser.close();
}
