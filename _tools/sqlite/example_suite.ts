import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { IMPORT_MAP_FLAGS, runScript, test } from "../testing.ts";
import { machine, until } from "./processes.mjs";

const example = new URL("../../examples/checksums.ts", import.meta.url);

test("The checksum example, killed half way, goes on where it stopped", async () => {
  await using shared = machine();
  // The database lies in the folder that is hashed.
  const cwd = dirname(shared.path);
  for (let i = 0; i < 30; i++) {
    mkdirSync(join(cwd, `${i}`));
    for (let j = 0; j < 100; j++) writeFileSync(join(cwd, `${i}`, `${j}`), `${i} ${j}`);
  }
  const alone = await runScript(example, { cwd, args: ["."] });
  await (await shared.ready({ backend: { work: false } })).close();
  // Holds the run at its half, however fast the machine is.
  shared.exec(`CREATE TRIGGER half AFTER UPDATE ON bobbin_counts
    WHEN new.type = 'file' AND new.state = 'completed' AND new.count >= 1500
    BEGIN UPDATE bobbin_meta SET paused = 1; END`);
  const args = ["--db", "jobs.db", "."];
  const first = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", ...IMPORT_MAP_FLAGS, fileURLToPath(example), ...args],
    cwd,
    stdout: "null",
    stderr: "null",
  }).spawn();
  await until(() => shared.query("SELECT paused FROM bobbin_meta")[0][0])
    .finally(() => (first.kill("SIGKILL"), first.status));
  shared.exec("DROP TRIGGER half; UPDATE bobbin_meta SET paused = 0");
  const files = (where) =>
    shared.query(`SELECT id, finished_at FROM bobbin_jobs WHERE type = 'file' AND ${where}`);
  const done = files("state = 'completed'");
  assert(done.length >= 1500 && done.length < 3000, `${done.length}`);

  const resumed = await runScript(example, { cwd, args });
  assertEquals([resumed.code, resumed.stdout], [0, alone.stdout]);
  assertEquals(files(`id IN (${done.map(([id]) => id)})`).sort(), done.sort());
  assertEquals(files("1").length, 3000);
});

test("The checksum example leaves out its database, also if that is named by a link", async () => {
  await using shared = machine();
  const cwd = dirname(shared.path);
  writeFileSync(shared.path, "");
  writeFileSync(join(cwd, "a"), "");
  symlinkSync("jobs.db", join(cwd, "link.db"));
  const { stdout } = await runScript(example, { cwd, args: ["--db", "link.db", "."] });
  assertEquals(stdout, "ef46db3751d8e999  a\n");
});

test("The checksum example names a database that it cannot use", async () => {
  const { code, stderr } = await runScript(example, { args: ["--db", "missing/jobs.db", "."] });
  assertEquals([code, stderr.trim().split("\n").length], [1, 1]);
  assertStringIncludes(stderr, 'missing/jobs.db": unable to open');
});
