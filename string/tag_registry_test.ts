import { assert, assertEquals, assertFalse, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Tag } from "./tag.ts";
import { TagRegistry } from "./tag_registry.ts";

const registry = () => new TagRegistry({ defaultNamespace: "g" });

test("TagRegistry resolves nested groups in order, and follows changes", () => {
  const tags = registry().add("#all", ["#a", new Tag("m:z"), "#b"]).add("#b", ["y", "#a", "w"]);
  assertThrows(() => tags.resolve("#all"), RangeError, "#g:a, which #g:all lists, is not defined");
  assertEquals(tags.add("#a", ["x"]).resolve("#all"), ["g:x", "m:z", "g:y", "g:w"]);
  assertEquals(tags.add("#a", ["y"]).resolve("#all"), ["g:x", "g:y", "m:z", "g:w"]);
  assertEquals(tags.groupsOf("x"), ["#g:a", "#g:all", "#g:b"]);
  assert(tags.includes("#b", "x") && tags.includes("x", "g:x"));
  assertFalse(tags.set("#a", [{ id: "#none", required: false }]).includes("#b", "x"));
  assertEquals(tags.groupsOf("x"), []);
  assertEquals([tags.delete("#a"), tags.has("#a"), tags.delete("#a")], [true, false, false]);
  assertThrows(() => tags.resolve("#b"), RangeError);
});

test("TagRegistry refuses a cycle or a bad member, and changes nothing", () => {
  const tags = registry().add("#a", ["#b"]).add("#b", ["#c"]).add("#c", ["x"]);
  assertThrows(() => tags.set("#c", ["y", "#a"]), RangeError, "#g:c > #g:a > #g:b > #g:c");
  assertThrows(() => tags.add("#d", ["#d"]), RangeError, "#g:d > #g:d");
  assertThrows(() => tags.add("#c", ["y", "Z"]), SyntaxError);
  assertThrows(() => tags.add("#c", "yz"), TypeError);
  assertThrows(() => tags.add("#c", [null]), TypeError);
  assertThrows(() => tags.add("c", []), SyntaxError);
  assertEquals([tags.resolve("#a"), tags.has("#d")], [["g:x"], false]);
});

test("TagRegistry takes deep groups with many ways down, defined in either order", () => {
  const levels = Array.from({ length: 20_000 }, (_, i) => i);
  for (const order of [levels, levels.toReversed()]) {
    const tags = registry();
    for (const i of order) tags.add(`#${i}`, [`#${i + 1}`, `#${i + 2}`]);
    tags.add("#20000", ["x"]).add("#20001", []);
    assertEquals(tags.resolve("#0"), ["g:x"]);
    assertThrows(() => tags.add("#20000", ["#0"]), RangeError, "…");
  }
});
