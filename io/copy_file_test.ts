import { assertEquals, assertRejects } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { copyFile, copyFileInto } from "./copy_file.ts";
import { tempFolder } from "./testdata/folder.ts";

test("copyFile() replaces, makes folders, and survives a copy onto itself", async () => {
  using folder = tempFolder({ a: "first", b: "second" });
  await copyFile(folder.at("a"), folder.at("b"));
  await copyFileInto(folder.at("a"), folder.at("x/y"));
  await copyFileInto(folder.at("a"), folder.path);
  assertEquals(["a", "b", "x/y/a"].map(folder.text), ["first", "first", "first"]);
  assertEquals(folder.names(), ["a", "b", "x"]);
});

test("of copies that race without overwrite, exactly one is made", async () => {
  using folder = tempFolder({ a: "a", b: "b", c: "c" });
  const names = folder.names();
  const copied = await Promise.all(
    names.map((name) => copyFile(folder.at(name), folder.at("to"), { overwrite: false })),
  );
  assertEquals(names.filter((_, i) => copied[i]), [folder.text("to")]);
  assertEquals(folder.names(), [...names, "to"]);
});

test("a copyFile() that fails changes nothing", async () => {
  using folder = tempFolder({ a: "kept" });
  await assertRejects(() => copyFile(folder.at("none"), folder.at("x/a")), Error, "none: no such");
  await assertRejects(() => copyFile(folder.path, folder.at("a")), TypeError, "not a file");
  await assertRejects(() => copyFile(folder.at("a"), folder.path), TypeError, "is a folder");
  assertEquals([folder.names(), folder.text("a")], [["a"], "kept"]);
});
