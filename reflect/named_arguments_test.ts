import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { withNamedArguments } from "./named_arguments.ts";

const list = (first, second = 2, ...others) => [first, second, ...others];

test("withNamedArguments() orders arguments by given names or by the source's", () => {
  const given = withNamedArguments(list, ["a", "toString?"]);
  assertEquals([given({ toString: 7, a: [9] }), given({ a: null })], [[[9], 7], [null, 2]]);
  assertEquals(withNamedArguments(list)({ others: [[3], 4], first: 1 }), [1, 2, [3], 4]);
});

test("withNamedArguments() refuses a call that does not fit", () => {
  const call = withNamedArguments(list);
  assertThrows(() => call({}), TypeError, 'call list: the argument "first" is missing');
  assertThrows(() => call({ first: 1, secnod: 2 }), TypeError, 'no parameter "secnod"');
  assertThrows(() => call({ first: 1, others: 2 }), TypeError, "must be an array");
  assertThrows(() => call([1]), TypeError, "an object of arguments");
  assertThrows(() => withNamedArguments(Math.max), TypeError, "does not name");
  assertThrows(() => withNamedArguments(list, ["a", "a?"]), TypeError, "twice");
});
