import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { replaceFile } from "./replace_file.ts";
import { tempFolder } from "./testdata/folder.ts";

test("replaceFile() never shows a reader half a file", async () => {
  const versions = ["a", "b", "c", "d"].map((letter) => letter.repeat(500_000));
  using folder = tempFolder({ file: versions[0] });
  let writing = true;
  const writers = Promise.all(versions.map((text) => replaceFile(folder.at("file"), text)))
    .finally(() => writing = false);
  while (writing) assert(versions.includes(await Deno.readTextFile(folder.at("file"))));
  await writers;
  assertEquals(folder.names(), ["file"]);
});

test("replaceFile() keeps permissions and links, and takes the longest name", async () => {
  const name = "n".repeat(255);
  using folder = tempFolder({ [name]: "old" });
  Deno.chmodSync(folder.at(name), 0o750);
  Deno.symlinkSync(name, folder.at("link"));
  Deno.symlinkSync("made", folder.at("dangling"));
  await replaceFile(folder.at("link"), ReadableStream.from(["n", new Uint8Array([101, 119])]));
  await replaceFile(folder.at("dangling"), "too");
  assertEquals([folder.text(name), folder.text("made")], ["new", "too"]);
  assertEquals(Deno.statSync(folder.at(name)).mode & 0o777, 0o750);
  assert(Deno.lstatSync(folder.at("link")).isSymlink);
});

test("a replaceFile() that fails leaves the old file and no draft", async () => {
  using folder = tempFolder({ file: "old" });
  const cause = Object.assign(new Error("cut off"), { code: "ECONNRESET" });
  async function* source() {
    yield "half";
    throw cause;
  }
  assertStrictEquals(await assertRejects(() => replaceFile(folder.at("file"), source())), cause);
  await assertRejects(() => replaceFile(folder.at("file"), { a: 1 }), TypeError);
  await assertRejects(() => replaceFile(folder.path, ""), TypeError, "is a folder");
  const lost = folder.at("none/file");
  const { message } = await assertRejects(() => replaceFile(lost, ""), Error);
  assertEquals(message, `Cannot replace ${lost}: no such file or directory (ENOENT)`);
  assertEquals([folder.names(), folder.text("file")], [["file"], "old"]);
});

test("replaceFile() does not empty a file for an array that was transferred away", async () => {
  using folder = tempFolder({ kept: "old" });
  const gone = new Uint8Array(4);
  structuredClone(gone, { transfer: [gone.buffer] });
  await assertRejects(() => replaceFile(folder.at("kept"), gone), TypeError);
  assertEquals(await Deno.readTextFile(folder.at("kept")), "old");
});
