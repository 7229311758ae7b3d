import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { fromJson, toJson } from "./json.ts";
import * as schema from "./schema.ts";
import { SchemaError } from "./schema_error.ts";

test("fromJson() and toJson() agree with the platform on plain JSON", () => {
  fc.assert(
    fc.property(fc.json({ maxDepth: 3 }).filter((text) => !text.includes('"$')), (text) => {
      const value = fromJson(schema.data, text);
      assertEquals(value, JSON.parse(text));
      assertEquals(toJson(schema.data, value, { indent: 0 }), text);
      assertEquals(toJson(schema.data, value), `${JSON.stringify(value, null, 2)}\n`);
    }),
    { seed: 7, numRuns: 300 },
  );
});

test("fromJson() takes comments and trailing commas, but not inside strings", () => {
  const text = '// top\r{ /* a */ "a": ["/*,]*/", "//",], } // end';
  assertEquals(fromJson(schema.data, text), { a: ["/*,]*/", "//"] });
});

test("fromJson() names the line of each fault", () => {
  const faults = [
    ['{\n"a": 1\n"b": 2}', 'expected "," or "}", found "\\"" at line 3, column 1'],
    ["{\n'a': 1}", "expected a key in double quotes"],
    ['{"a": 1,\r\n"a": 2}', 'the key "a" is repeated at line 2'],
    ['["C:\\Users"]', "a backslash starts no escape"],
    ['["a\n"]', "a quote is not closed on its line at line 1, column 2"],
    ['["a\t"]', "write it as \\t"],
    ["[1,,]", 'expected a value, found ","'],
    ["[007]", 'found "007"'],
    ["[1] /* a", "a comment is not closed"],
    ["[1] 2", "expected the end of the text"],
    ["", "found the end of the text at line 1"],
  ];
  for (const [text, message] of faults) {
    assertThrows(() => fromJson(schema.data, text), SyntaxError, message);
  }
  assertThrows(() => fromJson(schema.number, "1e999"), RangeError, "64-bit float");
  assertThrows(() => fromJson(schema.data, "[".repeat(1e5)), RangeError, "256 levels");
});

test("64-bit integers stay exact, in quotes or not, known or not", () => {
  const ids = fromJson(schema.list(schema.i64), '[9007199254740993, "-9223372036854775808", 1]');
  assertEquals(ids, [9007199254740993n, -(2n ** 63n), 1n]);
  assertThrows(() => fromJson(schema.i64, "9223372036854775808"), SchemaError);
  assertEquals(fromJson(schema.i64, "9007199254740993.0"), 9007199254740993n);
  assertThrows(() => fromJson(schema.i64, "9.007199254740993e15"), SchemaError, "all its digits");
  assertThrows(() => fromJson(schema.int, "9007199254740993"), SchemaError, "9007199254740993");
  const Nothing = schema.object({}, { unknown: "keep" });
  const text = '{"id":18446744073709551615,"__proto__":{"a":[]}}';
  assertEquals(toJson(Nothing, fromJson(Nothing, text), { indent: 0 }), text);
});
