import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import * as paths from "./paths.ts";
import vectors from "./testdata/paths.json" with { type: "json" };

const OURS = {
  merge_dirups: paths.mergeParents,
  file_name: paths.stem,
  file_nameext: paths.fileName,
  file_ext: paths.extension,
  file_replace_ext: paths.withExtension,
  file_name_append: paths.appendToStem,
  file_name_replace: paths.withStem,
  file_nameext_replace: paths.withFileName,
  folder_name: paths.folderName,
  folder_path: paths.folderPath,
  normalized: paths.normalize,
  path_combine: paths.combine,
};

/** The right answers to ReCpp's quirks, in the order of the file. */
const MENDED = {
  merge_dirups: ["/usr/bin/", "a/b/c/d.txt", "../a", "C:/x"],
  file_name: ["m", ".env", ".."],
  file_ext: ["properties", ""],
  file_replace_ext: ["cat.webp", "cat", "note.md", ".env.bak", "app.yml"],
  file_name_append: ["img/", ".env_x", "note_x."],
  file_name_replace: ["img/", "cfg/prod", "web.properties"],
  file_nameext_replace: ["img/"],
  folder_name: ["b"],
  normalized: ["a/b/c"],
  path_combine: ["/etc"],
};

test("paths gives ReCpp's answers, and the right ones for its quirks", () => {
  const mended = structuredClone(MENDED);
  for (const { fn, input, args, expected, quirk } of vectors.cases) {
    // ReCpp's manual says that combining removes repeated slashes. Its code keeps those in a part.
    const promised = fn === "path_combine" ? expected.replaceAll("//", "/") : expected;
    assertEquals(OURS[fn](input, ...args), quirk ? mended[fn].shift() : promised, `${fn} ${input}`);
  }
  assertEquals(Object.values(mended).flat(), []);
});

test("paths keeps roots, drives and network shares", () => {
  assertEquals(paths.mergeParents("/../a/./.."), "/");
  assertEquals(paths.mergeParents("\\\\host\\share\\..\\a"), "//host/share/a");
  assertEquals(paths.normalize("//host//share", "\\"), "\\\\host\\share");
  assertEquals([paths.combine("/"), paths.combine("C:\\", ""), paths.combine()], ["/", "C:/", ""]);
  assertEquals(paths.withExtension("a/..", "txt"), "a/..");
});

test("paths refuses what is not text", () => {
  for (const helper of Object.values(paths)) assertThrows(() => helper(undefined, ""), TypeError);
  assertThrows(() => paths.withStem("a"), TypeError, "stem must be a string");
});

test("paths.combine() removes repeated slashes, but for those that mean something", () => {
  const cases = [
    [["a//b///", "//c\\\\d//e"], "a/b/c\\d/e"],
    [["///a", "b"], "/a/b"],
    [["//", "a"], "/a"],
    [["C://a//b", "c"], "C:/a/b/c"],
    [["//host//share", "a"], "//host/share/a"],
    [["\\\\host\\share", "a"], "\\\\host\\share/a"],
    [["\\\\?\\C:\\", "a"], "\\\\?\\C:/a"],
    [["https://example.com//a/", "b"], "https://example.com/a/b"],
    [["jdbc:postgresql://host//", "db"], "jdbc:postgresql://host/db"],
    [["file:///a", "b"], "file:///a/b"],
    [["file:///", "a", "b"], "file:///a/b"],
    [["https://", "/example.com"], "https://example.com"],
  ];
  for (const [parts, path] of cases) assertEquals(paths.combine(...parts), path);
});
