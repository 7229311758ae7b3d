// A value that is in the text is read, refused or warned of. It never gives way to a default in silence.
import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import process from "node:process";
import { test } from "../../_tools/testing.ts";
import { fromJson } from "../json.ts";
import { fromKeyValues, toKeyValues } from "../key_value_text.ts";
import * as schema from "../schema.ts";
import { SchemaError } from "../schema_error.ts";
import { fromXml } from "../xml.ts";

const port = schema.withDefault(schema.u16, 80);
const strict = (fields) => schema.object(fields, { unknown: "refuse" });

/** What `body` gives, and its warnings. A name is warned of only once, so each test has its own. */
function watched(body) {
  const { emitWarning } = process;
  let warnings = "";
  process.emitWarning = (message) => void (warnings += message);
  try {
    return [body(), warnings];
  } finally {
    process.emitWarning = emitWarning;
  }
}

test("a field is read after export, and its error has its line", () => {
  for (const word of ["export ", "export\t", "SET ", "declare -x ", "$env:"]) {
    assertEquals(fromKeyValues(strict({ PORT: port }), `${word}PORT=9000`), { PORT: 9000 });
  }
  const Nested = strict({ db: strict({ a: port, b: port }) });
  assertEquals(fromKeyValues(Nested, "db.a=1\nexport db.b=2"), { db: { a: 1, b: 2 } });
  const error = assertThrows(() => fromKeyValues(Nested, "db.a=1\nexport db.b=x"), SchemaError);
  assertEquals([error.path, error.line], [["db", "b"], 2]);
  const Shape = schema.union("kind", { a: strict({ kind: schema.string, port }) });
  assertEquals(fromKeyValues(Shape, "export kind=a\nexport port=1"), { kind: "a", port: 1 });
});

test("a record's key that starts with export reads back as it was written", () => {
  const Any = schema.record(schema.u8);
  assertEquals(fromKeyValues(Any, toKeyValues(Any, { "export A": 1 })), { "export A": 1 });
});

test("a name with dots is read whether the text nests it or not", () => {
  const texts = [
    [fromKeyValues, "server.port=9000"],
    [fromKeyValues, "server%2Eport=9000"],
    [fromKeyValues, "[server]\nport=9000"],
    [fromKeyValues, "export server.port=9000"],
    [fromJson, '{"server.port": 9000}'],
    [fromJson, '{"server": {"port": 9000}}'],
    [fromXml, "<r><server.port>9000</server.port></r>"],
    [fromXml, '<r><server port="9000"/></r>'],
  ];
  for (const [read, text] of texts) {
    assertEquals(read(strict({ "server.port": port }), text), { "server.port": 9000 }, text);
    assertEquals(
      read(strict({ server: strict({ port }) }), text),
      { server: { port: 9000 } },
      text,
    );
  }
  const Kept = schema.object({ "a.b": port }, { unknown: "keep" });
  assertEquals(toKeyValues(Kept, fromKeyValues(Kept, "a.b=1\na.c=2")), "a%2Eb=1\na.c=2\n");
  const Both = schema.object({ "a.b": schema.optional(schema.u8), a: schema.object({ b: port }) });
  assertEquals(fromKeyValues(Both, "a.b=1"), { a: { b: 1 } });
});

test("a value that may be meant for a field that is left out is warned of", () => {
  const cases = [
    [fromKeyValues, "maxSize", "max_size=1", '"max_size" is not read'],
    [fromKeyValues, "HOST", "export host=1", '"export host" is not read'],
    [fromKeyValues, "url", "url: a?b=1", '"url: a?b" is not read'],
    [fromKeyValues, "fixed", "readonly fixed=1", '"readonly fixed" is not read'],
    [fromKeyValues, "dbPort", "db.port=1", '"db" is not read'],
    [fromKeyValues, "jobs", "[DEFAULT]\njobs=1", 'from within "DEFAULT"'],
    [fromKeyValues, "late", "[log]\nlate=1", "move its line above"],
    [fromKeyValues, "one", "one[0]=1", '"one[0]" is not read'],
    [fromXml, "size", '<r id="1"><c:size unit="m">1</c:size></r>', '"c:size" is not read'],
    [fromJson, "retry", '{"retry ": 1}', '"retry " is not read'],
    [fromXml, "servers", "<r><server>1</server></r>", '"server" is not read'],
  ];
  for (const [read, name, text, expected] of cases) {
    const Settings = schema.object({ [name]: port, log: schema.object({}) });
    const [value, warnings] = watched(() => read(Settings, text));
    assertEquals(value[name], 80);
    assertStringIncludes(warnings, expected);
  }
  const unrelated = () => fromKeyValues(schema.object({ a: port, b: port }), "a=1\nc=2\n[d]\nb=3");
  assertEquals(watched(unrelated), [{ a: 1, b: 80 }, ""]);
});

test("a nested field's path that is written as one word is warned of", () => {
  for (const [name, key] of [["web", "WEB_PORT"], ["mails", "mails__port"], ["ftp", "ftp[port]"]]) {
    const Settings = schema.object({ [name]: schema.object({ port }) });
    assertEquals(watched(() => fromKeyValues(Settings, `${name}_other=1`))[1], "");
    const [value, warnings] = watched(() => fromKeyValues(Settings, `${key}=1`));
    assertEquals(value, { [name]: { port: 80 } });
    assertStringIncludes(warnings, `"${key}" is not read`);
  }
});

test("of two spellings of a field the exact one is read, with a warning", () => {
  const [value, warnings] = watched(() =>
    fromKeyValues(schema.object({ N: port }), "N=1\nexport N=2")
  );
  assertEquals(value, { N: 1 });
  assertStringIncludes(warnings, '"export N" is not read, since "N" is set too');
});

test("a field of the latest version is warned of in text that states no version", () => {
  const First = schema.object({ seconds: schema.withDefault(schema.u8, 1) });
  const Second = schema.object({ timeout: port }, {
    previous: First,
    upgrade: ({ seconds }) => ({ timeout: seconds * 1000 }),
  });
  const [value, warnings] = watched(() => fromJson(Second, '{"timeout": 5}'));
  assertEquals(value, { timeout: 1000 });
  assertStringIncludes(warnings, '"timeout" is a field of version 2');
  assertEquals(fromJson(Second, '{"seconds": 2, "timeout": 5}'), { timeout: 2000 });
});

test("an element of another vocabulary that does not fit a field is warned of, not refused", () => {
  const Episode = schema.object({
    title: schema.string,
    duration: schema.optional(schema.u32),
    genre: schema.optional(schema.string),
    image: schema.optional(schema.object({ url: schema.string })),
  });
  const read = (more) => fromXml(Episode, `<item><title>a</title>${more}</item>`);
  const [value, warnings] = watched(() =>
    read('<i:duration>1:02:03</i:duration><i:genre/><i:genre/><i:image href="b"/>')
  );
  assertEquals(value, { title: "a" });
  for (const name of ["duration", "genre", "image"]) assertStringIncludes(warnings, `"i:${name}"`);
  assertEquals(read('<i:duration>9</i:duration><i:image url="b"/>'), {
    title: "a",
    duration: 9,
    image: { url: "b" },
  });
  const prefixed = "<item><i:title>a</i:title><i:duration>x</i:duration></item>";
  assertThrows(() => fromXml(Episode, prefixed), SchemaError, "at .duration");
});

test("text that states its type is read as text, or as the object that is described", () => {
  const read = (field, body) =>
    fromXml(
      schema.object({ p: field }),
      `<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance">${body}</r>`,
    ).p;
  const typed = '<p i:type="int">80</p>';
  const Typed = schema.object({ "i:type": schema.string, "#text": schema.u8 });
  assertEquals(read(Typed, typed), { "i:type": "int", "#text": 80 });
  assertEquals(read(schema.string, typed), "80");
  assertEquals(read(schema.oneOf([80]), typed), 80);
  assertEquals(read(schema.list(schema.u8), typed), [80]);
  assertEquals(read(schema.list(schema.u8), `<p>${typed}${typed}</p>`), [80, 80]);
  assertEquals(read(schema.list(schema.object({ p: schema.u8 })), `<p>${typed}</p>`), [{ p: 80 }]);
});

test("a list that a hook puts in the tree is left as it was", () => {
  const shared = [1, 2];
  const Ports = schema.object({ ports: schema.list(schema.u8) }, {
    beforeRead: (stored) => void (stored.ports = shared),
  });
  assertEquals([fromJson(Ports, "{}"), shared], [{ ports: [1, 2] }, [1, 2]]);
});
