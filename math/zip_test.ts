import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { zip } from "./zip.ts";

test("zip() closes its sources when one ends or throws, and on break", () => {
  let open = 0;
  function* endless() {
    open++;
    try {
      while (true) yield 0;
    } finally {
      open--;
    }
  }
  function* failing() {
    yield 1;
    throw new EvalError("failed");
  }
  assertEquals([...zip(endless(), "a", endless())], [[0, "a", 0]]);
  assertThrows(() => [...zip(endless(), failing(), endless())], EvalError);
  for (const _ of zip(endless(), endless())) break;
  assertEquals(open, 0);
  assertEquals([...zip()], []);
  assertThrows(() => zip([], {}), TypeError);
});
