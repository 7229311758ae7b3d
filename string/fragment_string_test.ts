import { assert, assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { FragmentString } from "./fragment_string.ts";

test("FragmentString reads across its pieces", () => {
  const start = FragmentString.of("ab", "", "c\ud83e");
  const text = start.concat(FragmentString.of("\udd8a", "b"), "c");
  assertEquals(text.fragments(), ["ab", "", "c\ud83e", "\udd8a", "b", "c"]);
  assertEquals([...text], [..."abc🦊bc"]);
  assertEquals([text.length, text.at(-2), text.slice(1, 3), start.length], [7, "b", "bc", 4]);
  assertEquals([text.indexOf("bc"), text.lastIndexOf("bc")], [1, 5]);
  assert(text.startsWith("abc") && text.endsWith("bc") && text.includes("🦊"));
  assert(text.equals(FragmentString.of("abc🦊bc")) && !text.equals("abc"));
  assertEquals(JSON.stringify(text), '"abc🦊bc"');
  assertThrows(() => text.concat(1), TypeError);
});

test("FragmentString takes a long chain of pieces", () => {
  let text = FragmentString.of();
  for (let i = 0; i < 100_000; i++) text = text.concat("ab");
  assertEquals([text.length, text.fragments().length], [200_000, 100_000]);
});
