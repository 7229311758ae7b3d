// Clicks through examples/fractal. With SCREENSHOTS set to a folder, it leaves pictures there.
import assert from "node:assert/strict";
import { join } from "node:path";
import process from "node:process";
import { createServer } from "vite";
import { ISOLATION, open, serve } from "./chromium.mjs";

const statusSays = (page, pattern) => page.locator("output", { hasText: pattern }).waitFor();
const picture = (page) => page.locator("canvas").evaluate((canvas) => canvas.toDataURL());
const drawn = (page) => page.locator("progress").evaluate((progress) => progress.position);

async function screenshot(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`) });
}

async function clickThrough(page) {
  await statusSays(page, /^Drew 576 tiles/);
  await screenshot(page, "drawn");
  const first = await picture(page);
  assert.ok(first.length > 200_000, "The picture is too plain to be a fractal");

  await page.selectOption("#quality", "Print");
  await page.waitForFunction(() => document.querySelector("progress").value > 0);
  await page.click("#cancel");
  await statusSays(page, /^Cancelled after/);
  await screenshot(page, "cancelled");
  assert.ok(await drawn(page) < 1);
  assert.ok(await page.isDisabled("#cancel"));

  // A drawing that takes the place of another keeps none of its tiles.
  await page.click("#draw");
  await page.selectOption("#quality", "Smooth");
  await statusSays(page, /^Drew/);
  assert.equal(await drawn(page), 1);
  assert.ok(
    await picture(page) === first,
    "The same view gave another picture",
  );

  await page.selectOption("#quality", "Draft");
  await statusSays(page, /^Drew/);
  const wide = await picture(page);
  await page.click("canvas");
  await statusSays(page, /^Drew/);
  assert.ok(await picture(page) !== wide, "A click did not zoom");
}

/** Checks the example's build, with and without the headers, and Vite's development server. */
export async function checkFractal(browser, root, built) {
  const visit = async (title, url, check) => {
    const { page, uncaught } = await open(browser, url);
    await check(page);
    assert.deepEqual(uncaught, []);
    await page.close();
    console.log(`ok: fractal: ${title}`);
  };
  await visit(
    "draws, cancels and zooms",
    await serve(built, ISOLATION),
    clickThrough,
  );
  const explains = (page) => statusSays(page, /Cross-Origin-Opener-Policy/);
  await visit("names the missing headers", await serve(built, {}), explains);

  const server = await createServer({
    root,
    logLevel: "warn",
    server: { host: "127.0.0.1" },
  });
  try {
    const [url] = (await server.listen()).resolvedUrls.local;
    await visit(
      "draws under `vite dev`",
      url,
      (page) => statusSays(page, /^Drew/),
    );
  } finally {
    await server.close();
  }
}
