import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Aggregate } from "./aggregate.ts";

test("Aggregate folds items in order, and leaves out one that throws", () => {
  const text = new Aggregate((all, item) => all + decodeURI(item), ">");
  assertEquals(text.add("a"), ">a");
  assertThrows(() => text.addAll(["b", "%", "c"]), URIError);
  assertEquals([text.count, text.reset(""), text.count, text.add("d")], [2, ">ab", 0, "d"]);
  assertThrows(() => new Aggregate(0, Math.max), TypeError, "fold");
});
