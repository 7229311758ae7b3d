import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { strip, stripEnd, stripStart } from "./strip.ts";
import { holds, soup } from "./testdata/helpers.ts";

test("strip() removes whole characters, by list or by predicate", () => {
  assertEquals(strip("🦊🦁x🦁🦊", "🦊"), "🦁x🦁");
  assertEquals(strip("🦊x🦊", (character) => character.length === 2), "x");
  assertEquals([stripStart("]^a]", "^]"), stripEnd("]a^]", "^]")], ["a]", "]a"]);
  assertEquals([strip("aaa", "a"), strip(" a ", "")], ["", " a "]);
  assertThrows(() => strip("a", /a/), TypeError);
});

test("strip() removes by default what trim() does", () => {
  holds(soup(..."\t\n\ufeff\u3000\u200b\x85"), (text) => assertEquals(strip(text), text.trim()));
});
