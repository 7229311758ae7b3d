import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { integerPower } from "./integer_power.ts";

test("integerPower() agrees with bigints or refuses", () => {
  for (let base = -40; base <= 40; base++) {
    for (let exponent = 0; exponent <= 60; exponent++) {
      const exact = Number(BigInt(base) ** BigInt(exponent));
      if (Number.isSafeInteger(exact)) assertEquals(integerPower(base, exponent), exact);
      else assertThrows(() => integerPower(base, exponent), RangeError);
    }
  }
  assertEquals([-1, 0, 1].map((base) => integerPower(base, 2 ** 53 - 1)), [-1, 0, 1]);
  for (
    const [base, exponent] of [[2, -1], [1.5, 2000], [NaN, 0], [Infinity, 0], [2, 0.5], [
      2,
      2 ** 52,
    ]]
  ) {
    assertThrows(() => integerPower(base, exponent), RangeError);
  }
});

test("integerPower() takes a fractional base", () => {
  const cases = [[2.5, 3, 15.625], [-1.5, 3, -3.375], [0.1, 0, 1], [0.5, 1074, 5e-324], [
    0.5,
    2000,
    0,
  ]];
  for (const [base, exponent, power] of cases) assertEquals(integerPower(base, exponent), power);
});
