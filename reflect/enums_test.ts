import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import * as enums from "./enums.ts";

enum Numeric {
  Zero,
  Minus = -1,
  Half = 0.5,
  Again = 0,
  Odd = NaN,
  Far = Infinity,
}
enum Crossed {
  A = "B",
  B = "A",
}
enum Mixed {
  One = 1,
  Text = "One",
  Digit = "1",
}

test("enums lists the members of every kind of enum, in order", () => {
  assertEquals(enums.names(Numeric), ["Zero", "Minus", "Half", "Again", "Odd", "Far"]);
  assertEquals(enums.values(Numeric), [0, -1, 0.5, 0, NaN, Infinity]);
  assertEquals(enums.entries(Crossed), [["A", "B"], ["B", "A"]]);
  assertEquals(enums.entries(Mixed), [["One", 1], ["Text", "One"], ["Digit", "1"]]);
  assertEquals(enums.entries({ 404: "gone", big: 1n }), [["404", "gone"], ["big", 1n]]);
  assertEquals([Numeric, Mixed, {}].map(enums.size), [6, 3, 0]);
  assertThrows(() => enums.names(undefined), TypeError, "expected an enum");
});

test("enums.at() refuses an index outside the enum", () => {
  assertEquals([enums.at(Numeric, 1), enums.at(Numeric, -1)], [-1, Infinity]);
  for (const index of [6, -7, 0.5, NaN]) assertThrows(() => enums.at(Numeric, index), RangeError);
});

test("enums.nameOf() gives the first name, and isMember() knows no names", () => {
  assertEquals([0, NaN].map((value) => enums.nameOf(Numeric, value)), ["Zero", "Odd"]);
  assertThrows(() => enums.nameOf(Numeric, 7), RangeError, "7 is not the value");
  assertEquals([0, "0", "Zero", 7].filter((value) => enums.isMember(Numeric, value)), [0]);
});

test("enums.parse() takes names only", () => {
  assertEquals(enums.parse(Numeric, "Zero"), 0);
  assertEquals(enums.parse({ a: 1, A: 2 }, "A", { ignoreCase: true }), 2);
  assertEquals(enums.parse(Numeric, "HALF", { ignoreCase: true }), 0.5);
  for (const text of ["0", "zero", "", "toString", "__proto__", "NaN"]) {
    assertEquals(enums.tryParse(Numeric, text), undefined);
    assertThrows(() => enums.parse(Numeric, text), SyntaxError, "one of Zero, Minus");
  }
  assertThrows(() => enums.parse(Numeric, 0), TypeError);
});

test("enums passes over the functions of a merged namespace", () => {
  const Merged = { ...Crossed, describe() {} };
  assertEquals(enums.names(Merged), ["A", "B"]);
  assertEquals(enums.tryParse(Merged, "describe"), undefined);
});
