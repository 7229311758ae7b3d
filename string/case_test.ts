import { assert, assertEquals, assertFalse, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { capitalize, compareIgnoreCase, equalsIgnoreCase, foldCase } from "./case.ts";

test("equalsIgnoreCase() joins cases and encodings, but not different letters", () => {
  const same = ["ẞ ss", "ΟΔΟΣ οδοσ", "ς Σ", "\u212a k", "ſ S", "ﬃ FFI", "É e\u0301", "𐐀 𐐨", "µ Μ"];
  for (const pair of same) assert(equalsIgnoreCase(...pair.split(" ")), pair);
  for (const pair of ["ı i", "ı I", "İ i", "é e", "а a", "① 1"]) {
    assertFalse(equalsIgnoreCase(...pair.split(" ")), pair);
  }
  assertThrows(() => equalsIgnoreCase("1", 1), TypeError);
});

test("foldCase() is settled, and the same for both cases of every letter", () => {
  for (let code = 0; code < 0x1f000; code++) {
    const letter = String.fromCodePoint(code);
    if (!/\p{Cased}/u.test(letter) || letter === "ı") continue;
    const forms = [
      letter.toUpperCase(),
      letter.toLowerCase(),
      capitalize(letter),
      foldCase(letter),
    ];
    for (const form of forms) assertEquals(foldCase(form), foldCase(letter), letter);
  }
});

test("compareIgnoreCase() orders without case", () => {
  assertEquals(["Я", "b", "а", "C", "a"].sort(compareIgnoreCase), ["a", "b", "C", "а", "Я"]);
  assertEquals(compareIgnoreCase("Maß", "MASS"), 0);
});

test("capitalize() uses title case", () => {
  const texts = ["", "sOME Text", "ǆep", "ǄEP", "ßa", "ΑΣ", "𐐨𐐀", "İZ", "ᾳ", "არა", "1A"];
  const expected = ["", "Some text", "ǅep", "ǅep", "Ssa", "Ας", "𐐀𐐨", "İz", "ᾼ", "არა", "1a"];
  assertEquals(texts.map(capitalize), expected);
});
