import { assertEquals, assertStringIncludes } from "@std/assert";
import { runScript, test } from "../_tools/testing.ts";

function folderWith(files) {
  const path = Deno.makeTempDirSync();
  for (const [name, text] of Object.entries(files)) {
    Deno.mkdirSync(`${path}/${name.replace(/[^/]*$/, "")}`, { recursive: true });
    Deno.writeTextFileSync(`${path}/${name}`, text);
  }
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

const run = (name, options) => runScript(import.meta.resolve(`./${name}.ts`), options);

test("The checksum example lists regular files in order, and finds duplicates", async () => {
  using folder = folderWith({ "b": "", "a/é": "abc", "a/empty": "" });
  Deno.symlinkSync("..", `${folder.path}/a/loop`);
  const output = async (...args) => (await run("checksums", { cwd: folder.path, args })).stdout;
  const empty = "ef46db3751d8e999";
  assertEquals(await output("."), `${empty}  a/empty\n44bc2cf5ad770999  a/é\n${empty}  b\n`);
  assertEquals(await output("--duplicates", "."), `${empty}  a/empty\n${empty}  b\n`);
});

test("The checksum example names what it cannot read, and finishes the rest", async () => {
  using folder = folderWith({ open: "", shut: "" });
  const { code, stdout, stderr } = await run("checksums", {
    cwd: folder.path,
    flags: ["-A", "--deny-read=shut"],
    args: ["."],
  });
  assertEquals([code, stdout], [1, "ef46db3751d8e999  open\n"]);
  assertStringIncludes(stderr, "Cannot read shut");
});

test("The search example outlives a pattern that backtracks without end", async () => {
  using folder = folderWith({ good: "b\r\naa", bad: `${"a".repeat(80)}!` });
  const { code, stdout, stderr } = await run("search", {
    cwd: folder.path,
    flags: ["--allow-read"],
    args: ["^(a+)+$", "bad", "good"],
  });
  assertEquals([code, stdout], [1, "good:2: aa\n"]);
  assertStringIncludes(stderr, 'bad: Cannot run task "find": timed out');
});
