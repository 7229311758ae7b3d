// What holds for all three formats.
import { assert, assertEquals, assertInstanceOf, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { Scanner } from "../string/scanner.ts";
import { fromJson, toJson } from "./json.ts";
import { fromKeyValues, toKeyValues } from "./key_value_text.ts";
import * as schema from "./schema.ts";
import { SchemaError } from "./schema_error.ts";
import { deserialize, serialize } from "./serialize.ts";
import { anyData, Dog, Sample, sample } from "./testdata/formats/sample.ts";
import { fromXml, toXml } from "./xml.ts";

const FORMATS = [
  ["JSON", toJson, fromJson, "sample.json"],
  ["XML", toXml, fromXml, "sample.xml"],
  ["key-value text", toKeyValues, fromKeyValues, "sample.conf"],
];

const saved = (name) =>
  Deno.readTextFileSync(new URL(`./testdata/formats/${name}`, import.meta.url));

const AWKWARD = [..."\\\"'<>&%.[]=#; \t\r\n\0\x1a\x85\ufeff\uffff😀é", "\ud800", "null", "\\u0041"];
const awkwardText = fc.oneof(
  fc.string({ unit: fc.constantFrom(...AWKWARD, "a", "0", "%2E", "]]>", "C:\\n"), maxLength: 5 }),
  fc.constantFrom("__proto__", "constructor", "item", "entry", "_key", "$version", "#text", "xml"),
);

/** Reads damaged copies of `text`. Each must be read, or refused with a documented error. */
function fuzz(text, read) {
  const pieces = fc.constantFrom(...AWKWARD, ..."{},:/*-e9$", "", "<a>", "</", "&x;", "<!--");
  const edits = fc.array(fc.tuple(fc.nat(text.length), fc.nat(12), pieces), { maxLength: 3 });
  const damaged = edits.map((list) =>
    list.reduce((all, [at, cut, piece]) => all.slice(0, at) + piece + all.slice(at + cut), text)
  );
  let refused = 0;
  const survives = (input) => {
    try {
      read(input);
    } catch (error) {
      refused++;
      assert([SyntaxError, SchemaError, RangeError].includes(error.constructor), error.stack);
      assert(error.message.startsWith("Cannot "), error.stack);
    }
  };
  const inputs = fc.oneof({ weight: 9, arbitrary: damaged }, fc.uint8Array());
  fc.assert(fc.property(inputs, survives), { seed: 7, numRuns: 1000 });
  assert(refused > 100 && refused < 1000, `${refused} refused`);
}

function utf16(text, littleEndian) {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), littleEndian);
  return view;
}

test("serialize() writes its saved file, and deserialize() reads it", () => {
  const text = saved("any_data.json");
  assertEquals(`${serialize(anyData, { indent: 2 })}\n`, text);
  assertEquals(deserialize(text), anyData);
});

test("deserialize() answers damaged text with a documented error", () => {
  fuzz(serialize(anyData), deserialize);
});

for (const [name, write, read, file] of FORMATS) {
  test(`${name} writes its saved file and reads it`, () => {
    assertEquals(write(Sample, sample), saved(file));
    const value = read(Sample, saved(file));
    assertEquals(value, sample);
    assertInstanceOf(value.pets[1], Dog);
    assert(Object.is(value.ratios[1], -0));
  });

  test(`${name} loads as people save it`, () => {
    const text = saved(file);
    const copies = [
      `\ufeff${text}`,
      `\n\n${text}\x1a`,
      ...["\r\n", "\r", "\r\r\n"].map((end) => text.replaceAll("\n", end)),
      new TextEncoder().encode(`\ufeff${text}`),
      utf16(`\ufeff${text}`, true),
      utf16(`\ufeff${text}`, false),
      utf16(text, true),
      Uint8Array.from(text, (unit) => unit === "€" ? 0x80 : unit.charCodeAt(0)),
    ];
    for (const copy of copies) assertEquals(read(Sample, copy), sample);
  });

  test(`${name} keeps any key and any text`, () => {
    const Texts = schema.record(schema.record(schema.list(schema.nullable(schema.string))));
    const record = (values) =>
      fc.array(fc.tuple(awkwardText, values), { maxLength: 3 }).map(Object.fromEntries);
    const texts = record(record(fc.array(fc.option(awkwardText), { maxLength: 3 })));
    fc.assert(
      fc.property(texts, (value) => {
        const bytes = new TextEncoder().encode(write(Texts, value));
        assertEquals(JSON.stringify(read(Texts, bytes)), JSON.stringify(value));
      }),
      { seed: 7, numRuns: 500 },
    );
  });

  test(`${name} answers damaged text with a documented error`, () => {
    fuzz(saved(file), (input) => read(Sample, input));
  });

  test(`${name} gives the path and line of a value that does not fit`, () => {
    const text = saved(file).replace(/(tricks\W+)3/, "$1300");
    const error = assertThrows(() => read(Sample, text), SchemaError, "at .pets[1].tricks (line");
    assertEquals([error.path, error.expected], [["pets", 1, "tricks"], "an integer from 0 to 255"]);
    assertEquals(error.line, text.split("\n").findIndex((line) => line.includes("300")) + 1);
    assert(error.found.includes("300"));
  });

  test(`${name} writes unknown fields back, even after a spread`, () => {
    const Part = schema.object({ port: schema.u16 }, { version: 2, unknown: "keep" });
    const text = write(Part, { ...read(Part, saved(file)), port: 1 });
    assertEquals(read(Sample, text), { ...sample, port: 1 });
  });

  test(`${name} refuses a field in the wrong case, and does not use its default`, () => {
    const text = write(schema.object({ Port: schema.u16 }), { Port: 1 });
    const Server = schema.object({ port: schema.withDefault(schema.u16, 80) });
    assertThrows(() => read(Server, text), SchemaError, '"Port", which differs in case');
  });

  test(`${name} upgrades through each version`, () => {
    const First = schema.object({ seconds: schema.number });
    const Second = schema.object({ ms: schema.int }, {
      previous: First,
      upgrade: ({ seconds }) => ({ ms: seconds * 1000 }),
    });
    const Third = schema.object({ wait: schema.i64, tries: schema.withDefault(schema.u8, 3) }, {
      previous: Second,
      upgrade: ({ ms }) => ({ wait: BigInt(ms) }),
      unknown: "keep",
    });
    const Noted = schema.object({ note: schema.string }, { extends: First });
    const latest = write(Third, read(Third, write(Noted, { seconds: 1.5, note: "mine" })));
    const Whole = schema.object({ note: schema.string }, {
      extends: Third,
      version: 3,
      unknown: "refuse",
    });
    assertEquals(read(Whole, latest), { wait: 1500n, tries: 3, note: "mine" });
    assertEquals(read(Third, write(Second, { ms: 2 })), { wait: 2n, tries: 3 });
    assertThrows(() => read(Second, latest), SchemaError, "1 to 2, found version 3, which a newer");
    assertThrows(() => read(Whole, write(First, { seconds: 1 })), SchemaError, "found no version");
  });

  test(`${name} nests to 256 levels, and refuses more or a cycle`, () => {
    const Chain = schema.object({ a: schema.optional(schema.lazy(() => Chain)), n: schema.int });
    const chain = (levels) => levels === 1 ? { n: 1 } : { a: chain(levels - 1), n: 1 };
    assertEquals(read(Chain, write(Chain, chain(256))), chain(256));
    assertThrows(() => write(Chain, chain(257)), RangeError, "256 levels");
    const loop = { n: 1 };
    loop.a = loop;
    assertThrows(() => write(Chain, loop), SchemaError, "found a cycle, at .a");
  });

  test(`${name} refuses input that is too large, or is not text`, () => {
    assertThrows(() => read(Sample, " ".repeat(2 ** 25 + 1)), RangeError, "32 MiB");
    assertThrows(() => read(Sample, null), TypeError, "text or bytes");
    assertThrows(() => read({}, saved(file)), TypeError, "must be a description");
  });
}

for (const [name, write, read] of FORMATS) {
  test(`${name} lets a field of any data be left out`, () => {
    const text = write(schema.object({}), {});
    assertEquals(read(schema.object({ extra: schema.data }), text), {});
  });

  test(`${name} refuses a small value with an enormous text before making it`, () => {
    const texts = Array(100_000).fill("x".repeat(2 ** 20));
    assertThrows(() => write(schema.list(schema.string), texts), RangeError, "32 MiB");
    const blobs = Array(100_000).fill(new Uint8Array(2 ** 20));
    assertThrows(() => write(schema.list(schema.bytes), blobs), RangeError, "32 MiB");
  });
}

test("fields that a text leaves out do not count towards its limit of values", () => {
  const fields = Array.from({ length: 100 }, (_, i) => [`f${i}`, schema.optional(schema.u8)]);
  const Rows = schema.list(schema.object(Object.fromEntries(fields)));
  const rows = Array(20_001).fill({});
  assertEquals(fromJson(Rows, toJson(Rows, rows)).length, rows.length);
});

test("text with too many values is refused while it is parsed, even in an ignored field", () => {
  const Empty = schema.object({});
  const json = `{"a":[${"0,".repeat(2_000_000)}]}`;
  assertThrows(() => fromJson(Empty, json), RangeError, "more than 2000000 values");
  const xml = `<r>${"<a/>".repeat(8_000_000)}</r>`;
  assertThrows(() => fromXml(Empty, xml), RangeError, "more than 2000000 values");
  // If the tree were begun, the error would be that "a" is set twice.
  const sections = `a=\n[a]\n[b]\n[b]\n${"c=\n".repeat(1_999_998)}`;
  assertThrows(() => fromKeyValues(Empty, sections), RangeError, "values at line 2000002");
  assertThrows(() => toJson(schema.data, Array(2_000_001).fill(0)), RangeError, "2000000 values");
});

test("a described text is read from a Scanner's window, with its place in the whole input", () => {
  const Server = schema.object({ port: schema.u8 });
  for (const [, write, read] of FORMATS) {
    const windowOn = (port) =>
      new Scanner(`one\ntwo\n${write(schema.record(schema.int), { port }, { indent: 0 })}`).skip(8);
    assertEquals(read(Server, windowOn(80)), { port: 80 });
    assertEquals(assertThrows(() => read(Server, windowOn(300)), SchemaError).line, 3);
  }
  assertEquals(deserialize(new Scanner("a [1]").skip(2)), [1]);
});

test("text of many small values is read, or refused, within a heap of 64 MB", async () => {
  const program = new URL("./testdata/large_texts.ts", import.meta.url);
  const { stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "--no-check", "--v8-flags=--max-old-space-size=64", program.href],
  }).output();
  const lines = new TextDecoder().decode(stdout).trim().split("\n");
  const expected = [
    "RangeError",
    "150000",
    "300000",
    "RangeError",
    "150000",
    "8000000",
    "RangeError",
    "100000",
  ];
  assertEquals(lines, expected, new TextDecoder().decode(stderr));
}, { timeout: 120_000 });
