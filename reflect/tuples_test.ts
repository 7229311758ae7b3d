import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import * as is from "./is.ts";
import { pickByType, sliceByType } from "./tuples.ts";

test("pickByType() copies, and sliceByType() reads and writes through", () => {
  const row = [3, "foo", 5, new Date(0)];
  const [copy, view] = [pickByType(row, is.number), sliceByType(row, is.number)];
  row[0] = 30;
  view[1] = 50;
  assertEquals([copy, [...view], row], [[3, 5], [30, 50], [30, "foo", 50, new Date(0)]]);
  assertThrows(() => view.push(1), TypeError);
  assertThrows(() => pickByType("abc", is.string), TypeError);
});
