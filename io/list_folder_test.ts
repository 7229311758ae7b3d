import { assertEquals, assertRejects } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { listFolder } from "./list_folder.ts";
import { tempFolder } from "./testdata/folder.ts";

const FILES = { "b.txt": "", "a/z.JPG": "", "a/deep/y.txt": "" };

async function listed(folder, options?) {
  const entries = await Array.fromAsync(listFolder(folder.path, options));
  return entries.map(({ path }) => path.slice(folder.path.length + 1)).join(" ");
}

test("listFolder() lists in order, by depth, kind and suffix", async () => {
  using folder = tempFolder(FILES);
  const recursive = true;
  assertEquals(await listed(folder), "a b.txt");
  assertEquals(await listed(folder, { recursive }), "a a/deep a/deep/y.txt a/z.JPG b.txt");
  assertEquals(await listed(folder, { recursive, kind: "folder" }), "a a/deep");
  assertEquals(await listed(folder, { recursive, suffix: [".jpg", "b.txt"] }), "a/z.JPG b.txt");
  await assertRejects(() => listed(folder, { suffix: /txt/ }), TypeError);
  await assertRejects(() => listFolder(folder.at("none")).next(), Error, "ENOENT");
});

test("listFolder() ends in a loop of links", async () => {
  using folder = tempFolder(FILES);
  using other = tempFolder({ "far.txt": "" });
  Deno.symlinkSync("..", folder.at("a/up"));
  Deno.symlinkSync("self", folder.at("self"));
  Deno.symlinkSync(other.path, folder.at("out"));
  assertEquals(await listed(folder, { recursive: true, kind: "link" }), "a/up out self");
  assertEquals(
    await listed(folder, { recursive: true, followLinks: true, suffix: ".txt" }),
    "a/deep/y.txt b.txt out/far.txt",
  );
});

test("listFolder() reads a folder only when it gets there", async () => {
  using folder = tempFolder(FILES);
  const names = [];
  for await (const { name, path } of listFolder(folder.path, { recursive: true })) {
    names.push(name);
    if (name === "a") Deno.writeTextFileSync(folder.at("a/new"), "");
    if (name === "deep") Deno.removeSync(path, { recursive: true });
  }
  assertEquals(names, ["a", "deep", "new", "z.JPG", "b.txt"]);
});

test("listFolder() reports what it cannot read, and goes on only if asked to", async () => {
  using folder = tempFolder(FILES);
  Deno.symlinkSync("n".repeat(300), folder.at("a/long"));
  const options = { recursive: true, followLinks: true, suffix: ".txt" };
  await assertRejects(() => listed(folder, options), Error, "a/long");
  const codes = [];
  const onError = (error) => codes.push(error.code);
  assertEquals(await listed(folder, { ...options, onError }), "a/deep/y.txt b.txt");
  assertEquals(codes, ["ENAMETOOLONG"]);
});
