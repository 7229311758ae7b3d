import { assertEquals, assertRejects } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { readBytes, tryReadBytes } from "./read_bytes.ts";
import { tempFolder } from "./testdata/folder.ts";
import { sampleBytes } from "./testdata/sample_bytes.ts";

const data = sampleBytes(200_000);

test("readBytes() reads all or the first bytes, into a buffer of that size", async () => {
  using folder = tempFolder({ data, empty: "" });
  for (const first of [0, 1, 70_000, 200_000, 2 ** 40, undefined]) {
    const bytes = await readBytes(folder.at("data"), { first });
    assertEquals(new Uint8Array(bytes.buffer), data.slice(0, first));
  }
  assertEquals((await readBytes(folder.at("empty"))).length, 0);
});

test("readBytes() reads a pipe, which has no size", async () => {
  using folder = tempFolder({ data });
  const cwd = folder.path;
  await new Deno.Command("mkfifo", { args: ["pipe"], cwd }).output();
  const writer = new Deno.Command("cp", { args: ["data", "pipe"], cwd }).output();
  assertEquals(await readBytes(folder.at("pipe")), data);
  await writer;
}, { ignore: Deno.build.os === "windows" });

test("readBytes() names the path of a failure, which tryReadBytes() passes over", async () => {
  using folder = tempFolder({ huge: "" });
  for (const [path, code] of [[folder.at("none"), "ENOENT"], [folder.path, "EISDIR"]]) {
    const error = await assertRejects(() => readBytes(path), Error, "Cannot read " + path);
    assertEquals(error.code, code);
    assertEquals(await tryReadBytes(path), undefined);
  }
  await assertRejects(() => tryReadBytes(folder.path, { first: -1 }), RangeError);
  Deno.truncateSync(folder.at("huge"), 2 ** 31);
  await assertRejects(() => readBytes(folder.at("huge")), RangeError, "2 GiB");
});
