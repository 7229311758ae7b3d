import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { fromKeyValues, toKeyValues } from "./key_value_text.ts";
import * as schema from "./schema.ts";
import { SchemaError } from "./schema_error.ts";

const Texts = schema.record(schema.record(schema.string));

test("fromKeyValues() reads sections, comments and quotes", () => {
  const text = "a.x = 1 # one\n[ b ] ; second\npath = C:\\new\n[a]\ny = ' 100% '\nz = null\n[c]";
  assertEquals(fromKeyValues(Texts, text), {
    a: { x: "1", y: " 100% ", z: "null" },
    b: { path: "C:\\new" },
    c: {},
  });
});

test("a list is in the order of its indices, which may have gaps", () => {
  const Ports = schema.object({ ports: schema.list(schema.u16) });
  assertEquals(fromKeyValues(Ports, "ports.10=3\nports.2=2\nports.0=1"), { ports: [1, 2, 3] });
  assertThrows(() => fromKeyValues(Ports, "ports.a=1"), SchemaError, 'found the fields "a"');
  assertThrows(() => fromKeyValues(Ports, "ports=1,2"), SchemaError, "expected a list");
});

test("fromKeyValues() names a line that it would misread", () => {
  const faults = [
    ["a.x=1\nport: 80", 'expected key=value, found "port: 80" at line 2'],
    ["a.x=1\n[a]\nx=2", '"x" is set twice at line 3'],
    ["a=1\na.x=2", '"a" is set twice at line 2'],
    ["[a\nx=1", 'a section has no "]" at line 1'],
    ["[a] x=1", "text follows a section"],
  ];
  for (const [text, message] of faults) {
    assertThrows(() => fromKeyValues(Texts, text), SyntaxError, message);
  }
  assertThrows(() => fromKeyValues(Texts, `${"a.".repeat(1e5)}a=1`), RangeError, "256 levels");
});

test("toKeyValues() refuses a top value that has no keys", () => {
  assertThrows(() => toKeyValues(schema.date, new Date(0)), TypeError, "an object or a list");
});
