import { assert, assertEquals, assertFalse, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { CaseInsensitiveMap, CaseInsensitiveSet } from "./case_insensitive.ts";

test("CaseInsensitiveMap keeps the first spelling until its key is removed", () => {
  const map = new CaseInsensitiveMap([["Maß", 1], ["b", 2], ["MASS", 3]]);
  assertEquals([...map], [["Maß", 3], ["b", 2]]);
  assertEquals([map.get("mass"), map.has("B"), map.get("c")], [3, true, undefined]);
  assertEquals([map.getOrInsert("B", 9), map.getOrInsert("Ж", 4), map.get("ж")], [2, 4, 4]);
  assertEquals([map.delete("MAẞ"), map.delete("mass")], [true, false]);
  assertEquals([...map.set("mass", 5).keys()], ["b", "Ж", "mass"]);
  map.clear();
  assertEquals(new Map(map.set("B", 6)), new Map([["B", 6]]));
  assertThrows(() => map.set(1, 1), TypeError);
});

test("CaseInsensitiveSet holds each member once", () => {
  const set = new CaseInsensitiveSet(["Zoë", "ZOE\u0308", "zoe"]);
  assertEquals([...set], ["Zoë", "zoe"]);
  assert(set.has("ZOË") && set.delete("zoë"));
  assertFalse(set.has("Zoë"));
  set.clear();
  assertEquals([...set.add("ZOE")], ["ZOE"]);
});
