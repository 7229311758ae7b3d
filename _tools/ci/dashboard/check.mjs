// Drives the dashboard in Chromium, and has promtool check its metrics. It runs in a project that
// has the package installed: `node check.mjs CHROMIUM`.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { launch, serve } from "../browser/chromium.mjs";

for (const file of ["app.mjs", "tasks.mjs"]) {
  copyFileSync(new URL(file, import.meta.url), file);
}
const { address, engine, mail, MARKUP, pool, server } = await import(
  pathToFileURL("app.mjs")
);
const browser = await launch(process.argv[2]);
const problems = [];

async function open(access, options) {
  const context = await browser.newContext(options);
  await context.addCookies([{ name: "access", value: access, url: address }]);
  const page = await context.newPage();
  page.on("pageerror", (error) => problems.push(error.message));
  page.on(
    "console",
    (line) =>
      /Content Security|Trusted/.test(line.text()) &&
      problems.push(line.text()),
  );
  page.on(
    "request",
    (sent) => sent.url().startsWith(address) || problems.push(sent.url()),
  );
  await page.goto(address);
  await page.locator("#groups").waitFor();
  return page;
}

const stateOf = async (job) => (await job.status()).state;
const button = (page, name) => page.getByRole("button", { name, exact: true });
const focused = (page) => page.evaluate(() => document.activeElement.textContent);
const rowCount = (page, count) =>
  page.waitForFunction(
    (n) => document.querySelectorAll("#jobs tbody tr").length === n,
    count,
  );
const opened = (page, text) => page.locator("#job").getByText(text).first().waitFor();

async function openJob(page, job) {
  await page.getByLabel("Open id").fill(job.id);
  await page.keyboard.press("Enter");
  await page.locator("#job dd").first().getByText(job.id, { exact: true })
    .waitFor();
}

/** Presses Tab until the focus is on this text. */
async function tabTo(page, text) {
  for (let presses = 0; await focused(page) !== text; presses++) {
    assert(presses < 200, `The keyboard does not reach ${text}`);
    await page.keyboard.press("Tab");
  }
}

const failed = await engine.add("send", "ada");
const marked = await engine.add(MARKUP, { [MARKUP]: MARKUP });
await engine.addMany("square", Array(30).keys());
await engine.idle();
const page = await open("write", { viewport: { width: 1280, height: 900 } });

const checks = {
  async "filters the list, and shows more"() {
    await rowCount(page, 15);
    await page.getByRole("link", { name: "Show more" }).click();
    await rowCount(page, 32);
    await page.locator("#filter-type").selectOption("send");
    await rowCount(page, 1);
    await page.locator("#filter-state").selectOption("completed");
    await page.getByText("No jobs match").waitFor();
    await page.getByRole("link", { name: "1 failed" }).click();
    await page.locator("#jobs").getByText("Cannot reach ada").waitFor();
    assert.equal(await page.locator("#filter-group").inputValue(), "mail");
  },

  async "retries a failed job, by keyboard alone"() {
    mail.isDown = false;
    await tabTo(page, `send ${failed.id}`);
    await page.keyboard.press("Enter");
    await opened(page, "Caused by RangeError");
    assert.equal(await focused(page), "send");
    await tabTo(page, "Retry");
    await page.waitForResponse(/api\/overview/);
    await page.waitForResponse(/api\/overview/);
    assert.equal(await focused(page), "Retry", "A refresh took the focus");
    await page.keyboard.press("Enter");
    await opened(page, '"Sent to ada"');
    await page.keyboard.press("Escape");
    await page.locator("#job").waitFor({ state: "detached" });
    assert.equal(await focused(page), `send ${failed.id}`);
  },

  async "shows a tree of children, starts one, and cancels their parent"() {
    const campaign = await engine.add("campaign", ["bo", "cy"]);
    await openJob(page, campaign);
    await page.locator(".tree a").first().click();
    await button(page, "Start").click();
    await opened(page, '"Sent to bo"');
    await page.locator("#job dl a").click();
    await opened(page, "50%");
    await button(page, "Cancel").click();
    await page.locator(".tree").getByText("cancelled").waitFor();
    assert.equal(await stateOf(campaign), "cancelled");
  },

  async "pauses and resumes a group, and the engine"() {
    for (const name of ["mail", "all"]) {
      await button(page, `Pause ${name}`).click();
      await button(page, `Resume ${name}`).waitFor();
      const job = await engine.add("send", "di");
      await page.getByRole("link", { name: "1 queued" }).waitFor();
      await button(page, `Resume ${name}`).click();
      await job.result({ timeout: 30_000 });
    }
  },

  async "charts throughput, and shows the schedules and pools"() {
    await page.waitForFunction(() =>
      [...document.querySelectorAll("rect.completed")].some((bar) => bar.height.baseVal.value > 0)
    );
    await page.locator("#schedules").getByText("0 3 29 2 * (Europe/Paris)")
      .waitFor();
    const cells = await page.locator("#pools td").allTextContents();
    assert.deepEqual(cells.slice(0, 6), [MARKUP, "1", "0", "0", "30", "0"]);
  },

  async "keeps names and data as text"() {
    await openJob(page, marked);
    assert.equal(await page.locator("#job-title").textContent(), MARKUP);
    assert(
      (await page.locator("#job pre").first().textContent()).includes(
        JSON.stringify(MARKUP),
      ),
    );
    await page.locator(".group", { hasText: "<img" }).getByRole("button")
      .click();
    await page.locator(".group", { hasText: "<img" }).getByText("paused")
      .waitFor();
    assert.deepEqual([await page.locator("img").count(), await page.title()], [
      0,
      "Jobs · Bobbin",
    ]);
  },

  async "fits a narrow dark screen, and gives a reader no buttons"() {
    const phone = await open("read", {
      viewport: { width: 340, height: 700 },
      colorScheme: "dark",
    });
    await openJob(phone, failed);
    const [width, colour] = await phone.evaluate(() => [
      document.documentElement.scrollWidth,
      getComputedStyle(document.body).backgroundColor,
    ]);
    assert.deepEqual([width, colour], [340, "rgb(19, 20, 22)"]);
    assert.equal(await phone.getByRole("button").count(), 0);
    await phone.close();
  },

  async "refuses an action from another origin's page"() {
    const other = await page.context().newPage();
    writeFileSync(
      "index.html",
      `<form method="post" action="${address}/api/pause"><button>Go`,
    );
    await other.goto(await serve(".", {}));
    await button(other, "Go").click();
    await other.getByText("Actions must come from the dashboard's page")
      .waitFor();
    assert.equal((await engine.overview()).paused, false);
    await other.close();
  },

  async "gives metrics that promtool accepts"() {
    const response = await fetch(`${address}/metrics`, {
      headers: { cookie: "access=read" },
    });
    const input = await response.text();
    assert.equal(input.match(/^# TYPE/gm).length, 12);
    execFileSync("promtool", ["check", "metrics"], {
      input,
      stdio: ["pipe", "inherit", "inherit"],
    });
  },

  async "says when the server is away"() {
    server.close();
    server.closeAllConnections();
    await page.getByRole("alert").getByText("The server does not answer")
      .waitFor();
  },
};

try {
  for (const [name, check] of Object.entries(checks)) {
    console.log(`The dashboard ${name}`);
    await check();
  }
  assert.deepEqual(problems, []);
} finally {
  await browser.close();
  server.close();
  await engine.abort();
  await pool.close();
}
