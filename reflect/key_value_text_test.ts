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
  assertThrows(() => fromKeyValues(Ports, "ports=1,2"), SchemaError, 'found "1,2"');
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

test("a repeated key is a list, as systemd and git write it", () => {
  const Unit = schema.object({ After: schema.list(schema.string) }, { unknown: "keep" });
  const after = (text) => fromKeyValues(Unit, text).After;
  assertEquals(after("After=a\nx=1\nAfter=b\nAfter=c"), ["a", "b", "c"]);
  assertEquals(after("After=a"), ["a"]);
  assertEquals(after("After=a\nAfter=\nAfter=b"), ["b"]);
  assertEquals(after("After[]=a\nAfter[]=b"), ["a", "b"]);
  assertEquals(after("After[1]=b\nAfter[0]=a"), ["a", "b"]);
  assertEquals(toKeyValues(Unit, fromKeyValues(Unit, "After=\nx=1\nx=2")), "After=\nx=1\nx=2\n");

  const Ports = schema.object({ port: schema.set(schema.u16) });
  const error = assertThrows(() => fromKeyValues(Ports, "port=1\n\nport=x"), SchemaError);
  assertEquals([error.path, error.line], [["port", 1], 3]);

  const Git = schema.object({
    remote: schema.record(schema.object({ fetch: schema.list(schema.string) })),
  });
  assertEquals(
    fromKeyValues(Git, '[remote "a"]\n\tfetch = x\n\tfetch = y\n[remote "v1.2"]\n\tfetch = z'),
    {
      remote: { a: { fetch: ["x", "y"] }, "v1.2": { fetch: ["z"] } },
    },
  );
});

test("the key of a record may have dots", () => {
  const Hosts = schema.record(schema.object({ user: schema.withDefault(schema.string, "root") }));
  const ann = { user: "ann" };
  assertEquals(fromKeyValues(Hosts, "[db.example]\nuser=ann"), { "db.example": ann });
  assertEquals(fromKeyValues(Hosts, "db.example.org.user=ann"), { "db.example.org": ann });
  assertEquals(fromKeyValues(Hosts, "[db]\n[db.a]\nuser=ann\n[web.b]"), {
    db: { user: "root" },
    "db.a": ann,
    "web.b": { user: "root" },
  });
  assertEquals(fromKeyValues(Hosts, "db.user=ann\ndb.newer.size=1"), { db: ann });
  assertEquals(fromKeyValues(Texts, "[a.b]\nc.d=1"), { "a.b": { "c.d": "1" } });
  const Sizes = schema.record(schema.u8);
  const error = assertThrows(() => fromKeyValues(Sizes, "a.b=1\na.c=x"), SchemaError);
  assertEquals([error.path, error.line], [["a.c"], 2]);
});

test("fromKeyValues() reads a .env file", () => {
  const Env = schema.object({ PORT: schema.u16, KEY: schema.string, NAME: schema.string });
  const text = 'export PORT=`9000`\nexport KEY="a\r\nb"\nNAME=`one\ntwo`\n';
  assertEquals(fromKeyValues(Env, text), { PORT: 9000, KEY: "a\nb", NAME: "one\ntwo" });
});
