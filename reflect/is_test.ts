import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import * as is from "./is.ts";

const values = [1, 9, 9.5, NaN, 5n, "5", "c", true, null, undefined, Symbol.iterator];
const kept = (predicate) => values.filter(predicate);

test("is tells types apart", () => {
  assertEquals(kept(is.any), values);
  assertEquals(
    [is.number, is.integer, is.bigint, is.string, is.boolean, is.nullish, is.symbol].map(kept),
    [[1, 9, 9.5, NaN], [1, 9], [5n], ["5", "c"], [true], [null, undefined], [Symbol.iterator]],
  );
});

test("is.range() includes both ends and converts nothing", () => {
  assertEquals(kept(is.range(1, 9)), [1, 9, 5n]);
  assertEquals(kept(is.range("a", "c")), ["c"]);
  assertEquals([new Date(2), 2].filter(is.range(new Date(1), new Date(3))), [new Date(2)]);
  assertThrows(() => is.range(2, 1), RangeError);
  assertThrows(() => is.range(NaN, 1), RangeError);
  assertThrows(() => is.range(1, "9"), TypeError);
});

test("is.memberOf() asks any collection", () => {
  for (const all of [[9], new Set([9]), new Map([[9, 1]]), { contains: (n) => n === 9 }]) {
    assertEquals(kept(is.memberOf(all)), [9]);
  }
  for (const bad of ["abc", null, {}]) assertThrows(() => is.memberOf(bad), TypeError);
});

test("is combines patterns", () => {
  assertEquals(kept(is.allOf(is.number, is.not(is.oneOf(1, NaN)))), [9, 9.5]);
  assertEquals([[], [1], [1, "a"], new Array(1), "1"].filter(is.arrayOf(is.number)), [[], [1]]);
});
