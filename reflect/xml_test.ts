import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import * as schema from "./schema.ts";
import { SchemaError } from "./schema_error.ts";
import { fromXml, toXml } from "./xml.ts";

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
