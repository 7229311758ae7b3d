import { assert, assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { RandomSource } from "./random_source.ts";
import { Uuid } from "./uuid.ts";

const TEXT = "0008f202-f1bf-4a12-9464-08c9f0e78dd8";

test("Uuid.random() has the version and variant of RFC 9562, and 122 random bits", () => {
  const ids = Array.from({ length: 200 }, () => Uuid.random());
  const all = ids.map((id) => id.high << 64n | id.low);
  assertEquals(all.reduce((a, b) => a | b), 0xffffffff_ffff_4fff_bfff_ffffffffffffn);
  assertEquals(all.reduce((a, b) => a & b), 0x4000_8000_000000000000n);
  assert(!ids[0].equals(ids[1]));
  assert(
    Uuid.random(new RandomSource({ seed: 1 })).equals(Uuid.random(new RandomSource({ seed: 1 }))),
  );
});

test("Uuid reads back each form that it writes", () => {
  const id = new Uuid(0x0008f202f1bf4a12n, 0x946408c9f0e78dd8n);
  assertEquals(JSON.stringify(id), `"${TEXT}"`);
  assertEquals(
    id.toString({ hyphens: false, braces: true, upperCase: true }),
    "{0008F202F1BF4A12946408C9F0E78DD8}",
  );
  for (let bits = 0; bits < 8; bits++) {
    const format = { hyphens: !(bits & 1), braces: !(bits & 2), upperCase: !(bits & 4) };
    assertEquals(Uuid.parse(id.toString(format)), id);
  }
  assertEquals(Uuid.parse(`URN:uuid:${TEXT}`), id);
});

test("Uuid.parse() says where text goes wrong", () => {
  for (
    const [text, message] of [
      ["", "a hex digit at offset 0"],
      [TEXT.slice(0, -1), "a hex digit at offset 35"],
      [`${TEXT}\n`, "the end at offset 36"],
      [`{${TEXT}`, '"}" at offset 37'],
      [TEXT.replace("f-4", "f4"), '"-" at offset 13'],
      ["x".repeat(32), "a hex digit at offset 0"],
    ]
  ) assertThrows(() => Uuid.parse(text), SyntaxError, message);
  assertThrows(() => new Uuid(-1n, 0n), RangeError);
  assertThrows(() => new Uuid(0n, 1), TypeError);
});
