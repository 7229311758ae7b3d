import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { brandedQuantity } from "./branded_quantity.ts";

test("a branded quantity is a plain number while running", () => {
  const { of, add, subtract, scale, ratio, format } = brandedQuantity("px");
  assertEquals([add(of(6), of(2)), subtract(of(6), of(2)), scale(of(6), 2), ratio(of(6), of(2))], [
    8,
    4,
    12,
    3,
  ]);
  assertEquals(format(of(1.5)), "1.5 px");
  assertThrows(() => of("6"), TypeError);
});
