import { assert, assertEquals, assertFalse, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Tag } from "./tag.ts";
import { fuzz, soup } from "./testdata/helpers.ts";

test("Tag reads its parts, with a default namespace", () => {
  const tag = new Tag("#a/b.c", { defaultNamespace: "my-mod" });
  assertEquals({ ...tag }, { isGroup: true, namespace: "my-mod", path: "a/b.c" });
  assertEquals(JSON.stringify([tag, new Tag("stone")]), '["#my-mod:a/b.c","minecraft:stone"]');
  assert(tag.equals(new Tag("#my-mod:a/b.c")));
  assertFalse(tag.equals("my-mod:a/b.c"));
});

test("Tag names the character that it refuses", () => {
  assertThrows(() => new Tag("#a:Oak"), SyntaxError, 'character "O" at offset 3');
  for (const text of ["", "#", "a:", ":a", "a/b:c", "a:b:c", "##a", "a\n"]) {
    assertThrows(() => new Tag(text), SyntaxError);
  }
  assertThrows(() => new Tag("a", { defaultNamespace: "A" }), SyntaxError);
  const texts = soup(..."#:/_").map((text) => text.slice(0, 4));
  fuzz(texts, (text) => assert(new Tag(`${new Tag(text)}`).equals(new Tag(text))), [SyntaxError]);
});

test("Tag refuses a namespace in the place of its options", () => {
  assertThrows(() => new Tag("a", "game"), TypeError, "options");
});
