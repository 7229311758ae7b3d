import { assertEquals, assertThrows } from "@std/assert";
import { EventEmitter } from "node:events";
import { test } from "../_tools/testing.ts";
import * as is from "./is.ts";
import { when } from "./when.ts";

const fits = (value, pattern) => when(value).case(pattern, () => true).else(() => false);
const never = () => {
  throw new Error("Reached");
};

test("when() matches by value, class, predicate, expression, date, tuple and fields", () => {
  class Secret {
    #code = 1;
    code() {
      return this.#code;
    }
  }
  const secret = new Secret();
  const cases = [
    [NaN, NaN, 0],
    [1, 1, "1"],
    [undefined, undefined, null],
    [Date, new Date(), "today"],
    [Error, new TypeError(), {}],
    [EventEmitter, new EventEmitter(), {}],
    [Array, [], {}],
    [
      function (n) {
        return n > 1;
      },
      2,
      1,
    ],
    [Array.isArray, [], {}],
    [/^1/g, "12", 12],
    [new Date(5), new Date(5), 5],
    [secret, secret, new Secret()],
    [[0, is.any], [0, 4], [0, 4, 5]],
    [["a"], ["a"], "a"],
    [{}, [], null],
    [{ a: { b: is.string } }, { a: { b: "" }, c: 1 }, { a: null }],
    [{ constructor: 1 }, { constructor: 1 }, {}],
    [{ size: 0 }, new Set(), new Set([1])],
  ];
  for (const [pattern, yes, no] of cases) {
    assertEquals([yes, yes, no].map((value) => fits(value, pattern)), [true, true, false]);
  }
});

test("when() stops at the first match, even one that returns undefined", () => {
  assertEquals(when(1).case(2, never).case(1, () => {}).case(never, never).else(never), undefined);
  assertEquals(when(3).case(1, never).else((n) => n), 3);
  assertThrows(() => when(3).case(1, never).exhaustive(), TypeError, "no case covers 3");
});

test("a when() chain can be continued twice", () => {
  const start = when(1).case(0, never);
  assertEquals(["a", "b"].map((text) => start.case(1, () => text).exhaustive()), ["a", "b"]);
});

test("when() without a subject takes the first condition that holds", () => {
  assertEquals(
    when().case(false, never).case(() => true, () => 1).case(never, never).else(never),
    1,
  );
  assertEquals(when().case(false, never).else(() => 2), 2);
});

test("when() refuses what would match wrongly in silence", () => {
  assertThrows(() => fits(1, () => Promise.resolve(false)), TypeError, "must be a boolean");
  assertThrows(() => fits("a", String), TypeError, "use is.string");
});

test("when() takes a plain value as a result", () => {
  const describe = (value) =>
    when(value).case(1, "One").case(2, undefined).case(is.number, (n) => -n).else(null);
  assertEquals([1, 2, 3, "x"].map(describe), ["One", undefined, -3, null]);
  assertEquals(when().case(false, 1).case(() => true, 0).else(2), 0);
  assertThrows(() => when(1).case(1), TypeError, "a handler or a result");
  assertThrows(() => when(1).else(), TypeError, "a handler or a result");
});
