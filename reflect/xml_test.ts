import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "../_tools/testing.ts";
import { tempFolder } from "../io/testdata/folder.ts";
import * as schema from "./schema.ts";
import { SchemaError } from "./schema_error.ts";
import { fromXml, toXml, xmlFile } from "./xml.ts";

const User = schema.object({ name: schema.nullable(schema.string) }, { unknown: "refuse" });

test("fromXml() reads XML as people write it", () => {
  const Team = schema.object({ size: schema.u8, users: schema.list(User) }, { unknown: "refuse" });
  const text = `<team xmlns="urn:team" xmlns:xsi="urn:xsi"><!-- all of us -->
    <size> 3 </size>
    <users>
      <user name="Ann"/>
      <user><name>B<!-- x --><![CDATA[<o>]]>&#98;</name></user>
      <user><name xsi:nil="true"/></user>
    </users>
  </team>`;
  const users = [{ name: "Ann" }, { name: "B<o>b" }, { name: null }];
  assertEquals(fromXml(Team, text), { size: 3, users });
});

test("markup in a value or a key stays text", () => {
  const markup = '"/></name><admin>&x;]]><!--';
  const text = toXml(schema.record(schema.string), { [markup]: markup }, { indent: 0, root: "r" });
  assertEquals(text.match(/</g).length, 5);
  assertEquals(fromXml(schema.record(schema.string), text), { [markup]: markup });
  assertThrows(() => toXml(User, { name: "" }, { root: "a b" }), TypeError, "an XML name");
});

test("an entity that a DTD declares is refused, not fetched or expanded", () => {
  for (const body of ['SYSTEM "sample.conf"', '"ha"']) {
    const text = `<!DOCTYPE u [<!ENTITY e ${body}>]>\n<u><name>&e;</name></u>`;
    assertThrows(() => fromXml(User, text), SyntaxError, "&e; at line 2");
  }
  assertEquals(fromXml(User, '<!DOCTYPE u SYSTEM "absent.dtd"><u name="a"/>'), { name: "a" });
});

test("fromXml() names a repeated field, stray text and the line of bad markup", () => {
  assertThrows(() => fromXml(User, "<u><name/><name/></u>"), SchemaError, "2 elements of one name");
  assertThrows(() => fromXml(User, "<u>oops<name/></u>"), SchemaError, '"#text"');
  assertThrows(() => fromXml(User, "\r<u>😀😀\r<name></u>"), SyntaxError, "line 3, column 7");
  assertThrows(() => fromXml(schema.list(schema.int), '<l count="0"/>'), SchemaError, '"count"');
  for (const levels of [300, 1e5]) {
    const text = "<a>".repeat(levels) + "</a>".repeat(levels);
    assertThrows(() => fromXml(User, text), RangeError, "256 levels");
  }
});

test("fromXml() decodes the code page that the file declares", () => {
  const file = (label) =>
    Uint8Array.from(
      `<?xml version="1.0" encoding="${label}"?><u name="\xe8"/>`,
      (c) => c.charCodeAt(0),
    );
  assertEquals(fromXml(User, file("ISO-8859-2")), { name: "č" });
  assertEquals(fromXml(User, file("UTF-8")), { name: "è" });
  assertThrows(() => fromXml(User, file("EBCDIC")), SyntaxError, "EBCDIC");
});

test("unknown elements that repeat are written back as they came", () => {
  const Kept = schema.object({}, { unknown: "keep" });
  const inner = "<a>1</a><a><b>2</b></a>";
  assertStringIncludes(toXml(Kept, fromXml(Kept, `<r>${inner}</r>`), { indent: 0 }), inner);
});

test("fromXml() believes a declaration only where the bytes do not say otherwise", () => {
  const read = (label, ...parts) => {
    const head = Buffer.from(`<?xml version="1.0" encoding="${label}"?>\n<t>`);
    return fromXml(schema.string, Buffer.concat([head, ...parts, Buffer.from("</t>")]));
  };
  const raw = (text) => Buffer.from(text, "latin1");
  assertEquals(read("ISO-8859-1", Buffer.from("Lỗi")), "Lỗi");
  assertEquals(read("windows-1250", raw("V\xdd\x8aKA")), "VÝŠKA");
  // In Windows-1252, each of these also reads as a word with a closing sign.
  for (const text of ["CŒUR", "MILOŠ", "Nő", "DOMŮ"]) {
    for (const label of ["ISO-8859-1", "windows-1250"]) {
      assertEquals(read(label, Buffer.from(text)), text);
    }
  }
  for (
    const label of ["ISO-8859-15", "windows-1252", "windows-1251", "Shift_JIS", "GBK", "EBCDIC"]
  ) {
    for (const text of ["café", "Москва", "東京"]) {
      assertEquals(
        read(label, Buffer.from(text)),
        text,
      );
    }
  }
  assertEquals(read("windows-1252", raw("\x84Viel Spa\xdf\x93")), "„Viel Spaß“");
  assertEquals(read("windows-1252", raw("Spa\xdf\x93")), "Spaß“");
  assertEquals(read("ISO-8859-1", raw("\xc4\xd6\xdc\xe4\xf6\xfc")), "ÄÖÜäöü");
  assertEquals(read("GBK", raw("\xc4\xa3\xca\xbd")), "模式");
  for (const label of ["ISO-8859-15", "windows-1252"]) {
    const mixed = () => read(label, raw("d\xe9j\xe0\n"), Buffer.from("café"));
    assertEquals(assertThrows(mixed, SyntaxError).line, 3);
  }
});

test("fromXml() reads fields and nil under any prefix", () => {
  const Server = schema.object({ port: schema.withDefault(schema.u16, 80) }, { unknown: "refuse" });
  assertEquals(fromXml(Server, '<c:s xmlns:c="urn:x"><c:port>9000</c:port></c:s>'), { port: 9000 });
  assertEquals(fromXml(Server, '<s xmlns:c="urn:x" c:port="9000"/>'), { port: 9000 });
  const error = assertThrows(() => fromXml(Server, "<s>\n<c:port>x</c:port></s>"), SchemaError);
  assertEquals([error.path, error.line], [["port"], 2]);

  const Proxy = schema.object({ proxy: schema.nullable(Server) });
  const read = (inner) =>
    fromXml(Proxy, `<s xmlns:i="http://www.w3.org/2001/XMLSchema-instance">${inner}</s>`).proxy;
  for (const nil of ['i:nil="true"', 'xsi:nil="1"', 'p2:nil="true"']) {
    assertEquals(read(`<proxy ${nil}/>`), null);
  }
  assertEquals(read('<proxy i:nil="false"><port i:type="int">1</port></proxy>'), { port: 1 });

  const Feed = schema.object({ link: schema.optional(schema.string) });
  assertEquals(fromXml(Feed, '<c><atom:link href="a"/><link>b</link></c>'), { link: "b" });
  assertEquals(fromXml(Feed, '<c><atom:link href="a"/><title/></c>'), {});
});

test("elements with no wrapper are a list, however many there are", () => {
  const Host = schema.object({
    name: schema.withDefault(schema.string, "?"),
    tls: schema.optional(schema.object({ on: schema.boolean })),
  });
  const Hosts = schema.object({ host: schema.withDefault(schema.list(Host), []) });
  const [a, b] = [{ name: "a" }, { name: "b" }];
  const cases = {
    "": [],
    '<host name="a"/><x/><host><name>b</name></host>': [a, b],
    '<host name="a"/>': [a],
    "<host><name>a</name></host>": [a],
    "<host><name>a</name><x/></host>": [a],
    "<host><tls><on>1</on></tls></host>": [{ name: "?", tls: { on: true } }],
    "<host><item><name>a</name></item></host>": [a],
    "<host><name><name>a</name></name></host>": [a],
  };
  for (const [inner, host] of Object.entries(cases)) {
    assertEquals(fromXml(Hosts, `<r>${inner}</r>`), { host }, inner);
  }
  const wrapper = '<r><host name="all"><one name="a"/></host></r>';
  assertThrows(() => fromXml(Hosts, wrapper), SchemaError, "expected a list");
  const Ports = schema.object({ port: schema.list(schema.u16) });
  assertEquals(fromXml(Ports, "<r><port>1</port></r>"), { port: [1] });
  assertEquals(fromXml(Ports, "<r><port>1</port><port>2</port></r>"), { port: [1, 2] });
});

test("xmlFile() keeps the top element's name and namespaces", async () => {
  const Project = schema.object({ v: schema.u8, env: schema.optional(schema.record(schema.u8)) }, {
    unknown: "keep",
  });
  const plain = '<project xmlns="urn:x" xmlns:xsi="urn:i" xsi:schemaLocation="a &amp; b">';
  using folder = tempFolder({
    plain: `${plain}<v>1</v></project>`,
    prefixed: '<c:p xmlns:c="urn:x"><c:v>1</c:v><c:more>x</c:more></c:p>',
    damaged: "<a><b>",
  });
  const open = (name, root?) => xmlFile(folder.at(name), Project, { indent: 0, root });
  const body = (name) => folder.text(name).replace(/^<\?.*?>/, "");

  await open("plain").save({ v: 2 });
  assertEquals(body("plain"), `${plain}<v>2</v></project>`);
  await open("plain", "other").save({ v: 2 });
  assertEquals(body("plain"), "<other><v>2</v></other>");
  await open("damaged").save({ v: 2 });
  assertEquals(body("damaged"), "<settings><v>2</v></settings>");

  const file = open("prefixed");
  const value = { ...await file.load(), env: { a: 1 } };
  await file.save(value);
  assertEquals(
    body("prefixed"),
    '<c:p xmlns:c="urn:x"><c:v>1</c:v><c:env><a>1</a></c:env><c:more>x</c:more></c:p>',
  );
  assertEquals(await file.load(), value);
});
