import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { parseHex } from "./convert.ts";
import { formatFloatBits, formatHex } from "./format_hex.ts";
import { holds } from "./testdata/helpers.ts";

test("formatHex() pads, never cuts, and is read back by parseHex()", () => {
  assertEquals([formatHex(-0), formatHex(0xabc, { digits: 2 })], ["0", "abc"]);
  assertEquals(formatHex(-10, { digits: 4, prefix: true, upperCase: true }), "-0x000A");
  holds(fc.bigInt(), (n) => assertEquals(parseHex(formatHex(n, { digits: 9 }), "bigint"), n), 300);
  for (const bad of [1.5, NaN, 2 ** 53]) assertThrows(() => formatHex(bad), RangeError);
  assertThrows(() => formatHex("1"), TypeError);
});

test("formatFloatBits() writes every bit", () => {
  assertEquals(formatFloatBits(-0), "0x8000000000000000");
  assertEquals(formatFloatBits(5e-324), "0x0000000000000001");
  assertEquals(formatFloatBits(0.1, 32), "0x3dcccccd");
  assertEquals(formatFloatBits(Infinity, 32), "0x7f800000");
  assertThrows(() => formatFloatBits(1, 16), RangeError);
  assertThrows(() => formatFloatBits(1n), TypeError);
});

test("formatHex() refuses a width in the place of its options", () => {
  assertThrows(() => formatHex(255, 4), TypeError, "options");
});
