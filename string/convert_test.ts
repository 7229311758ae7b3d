import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { TYPE_NAMES } from "./_conversion.ts";
import { fromText, parseBoolean, parseHex, parseInteger, parseNumber, toText } from "./convert.ts";
import { fuzz, holds, soup } from "./testdata/helpers.ts";

test("parseInteger() reads a whole decimal integer and nothing else", () => {
  assertEquals(["+19", "007", " 42\r\n", "-73"].map((text) => parseInteger(text)), [
    19,
    7,
    42,
    -73,
  ]);
  assertStrictEquals(parseInteger("-0"), 0);
  assertEquals(parseInteger(`${"0".repeat(40)}5`, "u8"), 5);
  for (const text of ["", " ", "-", "58kg", "9.99", "1,5", "1 000", "1_0", "0x10", "1e3", "١٢"]) {
    assertThrows(() => parseInteger(text), SyntaxError, "expected an integer");
  }
});

test("parseInteger() and parseHex() hold each width to its limits", () => {
  for (const bits of [8n, 16n, 32n, 64n]) {
    const half = 2n ** (bits - 1n);
    for (
      const [width, min, max] of [[`u${bits}`, 0n, 2n * half - 1n], [`i${bits}`, -half, half - 1n]]
    ) {
      for (const [parse, radix] of [[parseInteger, 10], [parseHex, 16]]) {
        for (const value of [min, max]) {
          assertEquals(parse(value.toString(radix), width), bits === 64n ? value : Number(value));
        }
        for (const value of [min - 1n, max + 1n]) {
          assertThrows(() => parse(value.toString(radix), width), RangeError, `${min} to ${max}`);
        }
      }
    }
  }
  assertEquals(parseInteger("9007199254740991"), 2 ** 53 - 1);
  assertThrows(() => parseInteger("9007199254740992"), RangeError);
  assertThrows(() => parseInteger("9".repeat(1e6), "bigint"), RangeError, "at most 100000");
  assertThrows(() => parseHex("f".repeat(1e6), "u64"), RangeError);
});

test("parseHex() takes a sign and a prefix", () => {
  assertEquals(["0Xbeef", "c0De", "-1a", "-0x1a"].map((t) => parseHex(t)), [
    48879,
    49374,
    -26,
    -26,
  ]);
  for (const text of ["", "0x", "#ff", "7fzz"]) assertThrows(() => parseHex(text), SyntaxError);
});

test("parseNumber() refuses what Number and parseFloat let through", () => {
  assertEquals([".5", "6.", "1E3", "-inf", "0e999"].map(parseNumber), [0.5, 6, 1e3, -Infinity, 0]);
  for (const text of ["", ".", "7.5cm", "0x10", "1e", "1.2.3", "infinit", `${"1".repeat(1e6)}x`]) {
    assertThrows(() => parseNumber(text), SyntaxError, "expected a number");
  }
  assertThrows(() => parseNumber("1,5"), SyntaxError, 'no comma, received "1,5"');
  assertThrows(() => parseNumber("1e999"), RangeError);
  assertThrows(() => parseNumber("1e-999"), RangeError);
});

test("parseBoolean() knows four words and their opposites", () => {
  for (const text of ["TRUE", "Yes", "oN", " 1"]) assertEquals(parseBoolean(text), true);
  for (const text of ["false", "NO", "Off", "0"]) assertEquals(parseBoolean(text), false);
  for (const text of ["", "y", "2", "only", "10"]) {
    assertThrows(() => parseBoolean(text), SyntaxError);
  }
});

test("fromText() reads back what toText() wrote", () => {
  const pairs = [
    ["float", fc.double()],
    ["int", fc.maxSafeInteger()],
    ["bigint", fc.bigInt()],
    ["boolean", fc.boolean()],
    ["string", fc.string()],
  ];
  for (const [type, values] of pairs) {
    holds(values, (value) => assertStrictEquals(fromText(toText(value), type), value), 500);
  }
  assertStrictEquals(fromText(toText(-0), "float"), -0);
  assertEquals(fromText("a b", (text) => text.split(" ")), ["a", "b"]);
});

test("conversions refuse arguments of the wrong shape", () => {
  assertThrows(() => parseNumber(5), TypeError, "text must be a string");
  assertThrows(() => parseInteger("5", 8), TypeError, "width must be");
  assertThrows(() => fromText("5", "number"), TypeError, "one of u8");
  assertThrows(() => toText(null), TypeError);
});

test("fromText() throws only its own errors, whatever the text", () => {
  const texts = soup("-", "+", ".", "e", "0x", "99999", ",", "nan", "on");
  const inputs = fc.tuple(texts, fc.constantFrom(...TYPE_NAMES));
  fuzz(inputs, ([text, type]) => fromText(text, type), [SyntaxError, RangeError], /^Cannot parse/);
});

test("The limit on digits counts neither a sign nor 0x", () => {
  const one = "1".padStart(100_000, "0");
  assertEquals([parseInteger(`-${one}`, "bigint"), parseHex(`-0x${one}`)], [-1n, -1]);
  assertThrows(() => parseInteger(`0${one}`, "bigint"), RangeError, "100000 digits");
});

test("toText() writes an object's own text, and an iterable's items", () => {
  const money = { cents: 250, toString: () => "$2.50" };
  assertEquals(toText(money), "$2.50");
  assertEquals(toText([[money, 1n].values(), "a"]), "[ [ $2.50, 1n ], 'a' ]");
  assertEquals(toText(new URL("https://example.com/a")), "https://example.com/a");
  // A bound function has no source, like the toString of a URL on Bun.
  const query = new URLSearchParams("a=1");
  assertEquals(toText(Object.assign(query, { toString: query.toString.bind(query) })), "a=1");
  assertThrows(() => toText({ a: 1 }), TypeError, "toString of its own");
  assertThrows(() => toText({ toString: () => JSON.parse("") }), SyntaxError);
});
