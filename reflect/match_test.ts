import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { match } from "./match.ts";

test("match() calls the handler of the tag, or _", () => {
  const handlers = { a: ({ n }) => n, 0: () => "zero", true: () => "yes", _: () => "other" };
  assertEquals(
    ["a", 0, true, "b"].map((tag) => match({ tag, n: 4 }, "tag", handlers)),
    [4, "zero", "yes", "other"],
  );
  assertEquals(match("up", { up: (tag) => `${tag}!` }), "up!");
});

test("match() finds no handler in what objects inherit", () => {
  for (const tag of ["toString", "constructor", "__proto__", ["a"], undefined]) {
    assertThrows(() => match({ tag }, "tag", { a: () => 1 }), TypeError, "no handler for");
  }
  assertThrows(() => match(null, "tag", {}), TypeError, "no handler for");
  assertThrows(() => match("a", { a: 1 }), TypeError, "must be a function");
  assertThrows(() => match({}, "tag"), TypeError, "handlers must be an object");
});
