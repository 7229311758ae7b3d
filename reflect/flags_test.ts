import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import * as flags from "./flags.ts";

enum Access {
  None = 0,
  Read = 1,
  Write = 2,
  Both = 3,
  Run = 4,
  Top = 1 << 31,
}
const Wide = { Low: 1, High: 2 ** 40 };
const Big = { Low: 1n, High: 1n << 70n };

test("flags agree with the operators on 32 bits", () => {
  fc.assert(
    fc.property(fc.integer(), fc.integer(), (a, b) => {
      assertEquals([flags.combine(a, b), flags.remove(a, b), flags.toggle(a, b)], [
        a | b,
        a & ~b,
        a ^ b,
      ]);
      assertEquals(flags.parse(Access, flags.format(Access, a)), a);
    }),
    { seed: 7 },
  );
});

test("flags keep bits past the 32nd", () => {
  assertEquals(flags.combine(Wide.Low, Wide.High), 2 ** 40 + 1);
  assertEquals([flags.has(2 ** 40 + 1, 2 ** 40), flags.has(1, 2 ** 40)], [true, false]);
  assertEquals([flags.hasAny(Big.High, 1n), flags.hasAny(2 ** 31, Access.Top)], [false, true]);
  assertEquals(flags.parse(Big, "Low, High"), Big.High + 1n);
  assertEquals(flags.parse(Big, ""), 0n);
  assertThrows(() => flags.parse(Wide, "0x20000000000001"), RangeError, "53 bits");
  for (const bad of [0.5, NaN, 2 ** 53, -1n]) assertThrows(() => flags.combine(bad), RangeError);
  assertThrows(() => flags.has("1", 1), TypeError);
});

test("flags.format() prefers wide members and loses no bit", () => {
  assertEquals(
    [0, 1, 7, 0x15, Access.Top | 1].map((set) => flags.format(Access, set)),
    ["None", "Read", "Both | Run", "Read | Run | 0x10", "Read | Top"],
  );
  assertEquals(flags.format(Wide, 0), "0");
  assertEquals(flags.names(Access, 6), ["Write", "Run"]);
  assertThrows(() => flags.names(Access, 9), RangeError, "0x8");
});

test("flags.parse() says where a name is wrong", () => {
  assertEquals(flags.parse(Access, " read|RUN , 0b10", { ignoreCase: true }), 7);
  assertThrows(() => flags.parse(Access, "Read | Fly"), SyntaxError, 'offset 7, received "Fly"');
  for (const text of ["Read |", "Read Write", "-1", "constructor"]) {
    assertThrows(() => flags.parse(Access, text), SyntaxError);
  }
});
