// Runs the recipes of docs/runtimes.md as the page has them, with the Node that runs this file.
// Usage, in a project that has Bobbin and the toolchains installed: node recipes.mjs [TITLE...]
//
// A recipe is a subsection of "Toolchains". A block marked `recipe` is the file that its first line
// names, and those above the first subsection belong to every recipe. In a `console` block, the
// lines after `$ ` are commands, and each other line must be a line of their output.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";

const page = readFileSync(
  new URL("../../docs/runtimes.md", import.meta.url),
  "utf8",
);
const [common, ...recipes] = page.split(/^## /m).find((part) => part.startsWith("Toolchains\n"))
  .split(/^### /m);
const env = {
  ...process.env,
  PATH: dirname(process.execPath) + delimiter + process.env.PATH,
  NO_COLOR: "1",
  // A tool that is missing must fail, and not be downloaded by `npx`.
  npm_config_offline: "true",
  npm_config_yes: "false",
};

function blocks(text, mark) {
  return [...text.matchAll(new RegExp(`^\`\`\`${mark}\n([^]*?)^\`\`\`$`, "gm"))]
    .map(([, it]) => it);
}

function run(title, text) {
  const cwd = mkdtempSync("recipe-");
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  for (const code of blocks(common + text, "\\w+ recipe")) {
    writeFileSync(join(cwd, /^\/\/ (\S+)/.exec(code)[1]), code);
  }
  const lines = blocks(text, "console").join("").trim().split("\n");
  const commands = lines.filter((line) => line.startsWith("$ ")).map((line) => line.slice(2));
  const expected = lines.filter((line) => !line.startsWith("$ "));
  assert.ok(
    commands.length > 0 && expected.length > 0,
    `${title} needs a command and its output`,
  );

  const { status, stdout, stderr } = spawnSync("sh", [
    "-ec",
    commands.join("\n"),
  ], {
    cwd,
    env,
    encoding: "utf8",
    timeout: 120_000,
  });
  const printed = `${stdout}\n${stderr}`.split("\n").map((line) => line.trim());
  const passed = status === 0 &&
    expected.every((line) => printed.includes(line));
  console.log(
    `${passed ? "ok" : "failed"}: ${title}, on Node ${process.version}`,
  );
  if (passed) return;
  console.error(stdout + stderr);
  process.exitCode = 1;
}

const chosen = process.argv.slice(2);
for (const text of recipes) {
  const [title] = text.split("\n", 1);
  if (chosen.length === 0 || chosen.includes(title)) run(title, text);
}
