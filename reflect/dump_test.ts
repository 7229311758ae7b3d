import { assertEquals, assertFalse, assertMatch, assertThrows } from "@std/assert";
import { stub } from "@std/testing/mock";
import { runScript, test } from "../_tools/testing.ts";
import { dumpIf, setDumpFolder, writeDump } from "./dump.ts";
import { dumpFolder } from "./testdata/dump_folder.ts";

async function crash(way, flags = ["-A"]) {
  using folder = dumpFolder();
  const result = await runScript(new URL("./testdata/crash.ts", import.meta.url), {
    args: [way, folder.path, "argument-hunter2"],
    env: { SECRET: "variable-hunter2" },
    flags: flags.map((flag) => flag.replace("FOLDER", folder.path)),
  });
  return { ...result, dumps: folder.texts() };
}

for (const way of ["timer", "rejection", "module"]) {
  test(`a crash (${way}) leaves one dump, and the exit code`, async () => {
    const { code, stderr, dumps } = await crash(way, ["--allow-write=FOLDER", "--allow-env"]);
    assertEquals([code, dumps.length], [1, 1], stderr);
    assertMatch(stderr, /Wrote a dump to [^]*Job failed/);
    assertMatch(dumps[0], /Job failed\n +at .*crash.ts[^]*Caused by: RangeError: Disk is full/);
    assertMatch(dumps[0], /runtime: deno \d[^]*rss: [\d.]+ MiB[^]*opened the ledger/);
    assertFalse(dumps[0].includes("hunter2"));
  });
}

test("a crash whose dump cannot be written still shows its error", async () => {
  const { code, stderr, dumps } = await crash("timer", ["--no-prompt"]);
  assertEquals([code, dumps], [1, []]);
  assertMatch(stderr, /Wrote no dump: .*no permission[^]*Job failed/);
});

test("the crash handler can be removed, and writes ten dumps at most", async () => {
  const [removed, survived] = [await crash("uninstalled"), await crash("survives")];
  assertEquals([removed.code, removed.dumps.length], [1, 0]);
  assertEquals([survived.code, survived.dumps.length], [0, 10]);
});

test("panic() reports, dumps and exits past any finally", async () => {
  const { code, stdout, stderr, dumps } = await crash("panic");
  assertEquals([code, stdout, dumps.length], [1, "", 1]);
  assertMatch(stderr, /panic at .*crash.ts:\d+:\d+: Job failed/);
});

test("dumpIf() dumps once for each place", () => {
  using folder = dumpFolder();
  using _quiet = stub(console, "error");
  const paths = [0, 1, 2].flatMap((n) => [dumpIf(n > 0, "first"), dumpIf(n > 1, "second")]);
  assertEquals(paths.map(Boolean), [false, false, true, false, false, true]);
  assertEquals(folder.texts().length, 2);
});

test("writeDump() makes the folder, and a file for its owner alone", () => {
  using folder = dumpFolder();
  setDumpFolder(`${folder.path}/a b/c`);
  const path = writeDump("note\nMemory");
  assertEquals(Deno.readTextFileSync(path).match(/^Memory$/gm).length, 1);
  if (Deno.build.os !== "windows") assertEquals(Deno.statSync(path).mode & 0o777, 0o600);
  setDumpFolder(path);
  assertThrows(() => writeDump());
  assertThrows(() => setDumpFolder(""), TypeError);
});
