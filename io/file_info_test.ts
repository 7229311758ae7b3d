import { assertEquals, assertObjectMatch, assertRejects } from "@std/assert";
import { pathToFileURL } from "node:url";
import { test } from "../_tools/testing.ts";
import { fileInfo, pathExists } from "./file_info.ts";
import { tempFolder } from "./testdata/folder.ts";

test("fileInfo() describes a file through a link or a URL", async () => {
  using folder = tempFolder({ "a b": "four" });
  const [accessed, modified] = [new Date(1e12), new Date(2e12)];
  Deno.utimeSync(folder.at("a b"), accessed, modified);
  Deno.symlinkSync("a b", folder.at("link"));
  for (const path of [folder.at("link"), pathToFileURL(folder.at("a b"))]) {
    assertObjectMatch(await fileInfo(path), { kind: "file", size: 4, accessed, modified });
  }
});

test("pathExists() is false where a path leads nowhere, and tells kinds apart", async () => {
  using folder = tempFolder({ file: "" });
  Deno.symlinkSync("loop", folder.at("loop"));
  for (const name of ["none", "file/inside", "loop"]) {
    assertEquals(await pathExists(folder.at(name)), false);
  }
  assertEquals(await pathExists(folder.path, { kind: "folder" }), true);
  assertEquals(await pathExists(folder.at("file"), { kind: "folder" }), false);
  await assertRejects(() => pathExists(folder.path, { kind: "directory" }), TypeError);
  await assertRejects(() => pathExists(1), TypeError);
});
