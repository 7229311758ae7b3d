import { assert, assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Lookup } from "./lookup.ts";

test("Lookup reads both ways, and nothing changes it", () => {
  const pairs = [[1, "one"], ["1", undefined], ["__proto__", NaN]];
  const table = new Lookup(pairs);
  pairs[0][1] = "changed";
  table.keys().pop();
  assertEquals([table.get(1), table.get("1"), table.keyOf(NaN)], ["one", undefined, "__proto__"]);
  assertEquals([table.size, table.has(2), table.hasValue(undefined)], [3, false, true]);
  assertEquals([...table], table.keys().map((key, i) => [key, table.values()[i]]));
  assert(Object.isFrozen(table));
  assertThrows(() => table.get("toString"), RangeError);
  assertThrows(() => table.keyOf("two"), RangeError, '"two"');
});

test("Lookup refuses a repeated key, and what is not a pair", () => {
  assertThrows(() => new Lookup([[1, "a"], [1, "b"]]), TypeError, "key 1 comes twice");
  assertThrows(() => new Lookup([[1, "a"], "ab"]), TypeError, "entry 1");
  assertThrows(() => new Lookup({ a: 1 }), TypeError);
});

test("Lookup leads a repeated value back to its first key", () => {
  const kinds = new Lookup([["jpg", "image"], ["txt", "text"], ["png", "image"]]);
  assertEquals([kinds.size, kinds.get("png"), kinds.keyOf("image")], [3, "image", "jpg"]);
  assertEquals(kinds.values(), ["image", "text", "image"]);
});
