import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { cartesianProduct } from "./cartesian_product.ts";
import { range } from "./range.ts";

test("cartesianProduct() runs as nested loops do, over one-shot iterators too", () => {
  const rows = [...cartesianProduct(range(2), ["a", "b"].values(), range(1n))];
  assertEquals(rows, [[0, "a", 0n], [0, "b", 0n], [1, "a", 0n], [1, "b", 0n]]);
  assertEquals([...cartesianProduct()], [[]]);
  assertThrows(() => cartesianProduct([], 5), TypeError);
});

test("cartesianProduct() is lazy, and ends at once if a source is empty", () => {
  const [, second] = cartesianProduct(range(Infinity), range(1e15));
  assertEquals(second, [0, 1]);
  assertEquals([...cartesianProduct(range(Infinity), range(1e15), [])], []);
});
