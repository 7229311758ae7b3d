import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { joinArguments, parseArguments, splitArguments } from "./arguments.ts";
import { fuzz, holds, soup } from "./testdata/helpers.ts";

const awkward = soup(...`"'\\\n\t-`);

test("splitArguments() joins quoted parts and keeps the backslashes of paths", () => {
  const line = String.raw` a"b c"'d e'f  C:\new "C:\My Files\x" "\"\\" '\' "" `;
  assertEquals(splitArguments(line), ["ab cd ef", "C:\\new", "C:\\My Files\\x", '"\\', "\\", ""]);
  assertEquals(splitArguments(" \r\n"), []);
  assertThrows(() => splitArguments("it's"), SyntaxError, "not closed at line 1, column 3");
});

test("splitArguments() reads back what joinArguments() wrote", () => {
  holds(fc.array(awkward), (words) => assertEquals(splitArguments(joinArguments(words)), words));
});

test("parseArguments() gives a tuple, or names the argument at fault", () => {
  const types = ["string", "float", "u64", (text) => text.split("+")];
  assertEquals(parseArguments("'a b' -1.5 7 x+y", types), ["a b", -1.5, 7n, ["x", "y"]]);
  assertThrows(() => parseArguments("a 1,5 7 x", types), SyntaxError, "argument 2 must be");
  assertThrows(() => parseArguments("a 1 -7 x", types), RangeError, "column 5");
  assertThrows(() => parseArguments("a 1", types), SyntaxError, "3 of 4 is missing");
  assertThrows(() => parseArguments("a 1 7 x y", types), SyntaxError, '"y", is one too many');
  assertThrows(() => parseArguments("a", ["text"]), TypeError);
});

test("parseArguments() throws only located errors, whatever the line", () => {
  const parse = (line) => parseArguments(line, ["string", "u8"]);
  fuzz(awkward, parse, [SyntaxError, RangeError], /^Cannot .* column \d+$/s);
});

test("joinArguments() refuses what is no array", () => {
  assertThrows(() => joinArguments("abc"), TypeError, "must be an array");
});
