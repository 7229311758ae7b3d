import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { splitLazily, splitNonEmpty } from "./split.ts";
import { holds, soup } from "./testdata/helpers.ts";

test("splitNonEmpty() is split() without the empty pieces", () => {
  holds(soup(",", ",,", "\n"), (text) => {
    for (const separator of [",", ",,", "🦊", undefined]) {
      assertEquals(splitNonEmpty(text, separator), text.split(separator ?? /\s/).filter(Boolean));
    }
  }, 500);
});

test("splitLazily() refuses a bad separator before the first piece is asked for", () => {
  assertThrows(() => splitLazily("a", ""), RangeError);
  assertThrows(() => splitLazily("a", /a/), TypeError);
});

test("splitLazily() with keepEmpty gives the pieces of String.split", () => {
  holds(soup("a", ",", ",,", " ", "\n"), (text) => {
    for (const separator of [",", ",,", undefined]) {
      const pieces = splitLazily(text, separator, { keepEmpty: true });
      assertEquals([...pieces], text.split(separator ?? /\s/));
    }
  });
  assertThrows(() => splitLazily("a", ",", { keepEmpty: 1 }), TypeError);
});
