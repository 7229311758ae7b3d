import { assertEquals, assertThrows } from "@std/assert";
import { encodeHex as stdEncode } from "@std/encoding/hex";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { owned } from "./_codec.ts";
import * as paths from "./_hex.ts";
import { decodeHex, decodeHexInto, encodeHex, encodeHexInto } from "./hex.ts";
import { damaged, outcome, RUNS, someBytes } from "./testdata/codec_suite.ts";

test("hex gives the answers of RFC 4648", () => {
  assertEquals(encodeHex("foobar", { case: "upper" }), "666F6F626172");
  assertEquals(decodeHex("666F6f626172", { output: "text" }), "foobar");
});

test("every hex path agrees with @std/encoding", () => {
  fc.assert(
    fc.property(someBytes, (bytes) => {
      const text = stdEncode(bytes);
      const encoders = [
        encodeHex,
        paths.encodeBuiltIn,
        paths.encodeWithBuffer,
        paths.encodePortable,
      ];
      for (const encode of encoders) assertEquals(encode(bytes), text, encode.name);
      assertEquals(decodeHex(encodeHex(bytes, { output: "bytes", case: "upper" })), bytes);
      assertEquals(paths.decodeBuiltIn(text), bytes);
      assertEquals(paths.decodePortable(text), bytes);
      if (text !== "") assertEquals(paths.decodeWithBuffer(text, owned), bytes);
      assertEquals(decodeHex(text).buffer.byteLength, bytes.length);
    }),
    RUNS,
  );
});

test("every hex path refuses the same damaged text with the same error", () => {
  fc.assert(
    fc.property(damaged(someBytes.map((bytes) => stdEncode(bytes))), (text) => {
      const expected = outcome(() => paths.decodePortable(text));
      assertEquals(typeof expected !== "string", /^(?:[\da-fA-F]{2})*$/.test(text));
      assertEquals(outcome(() => decodeHex(text)), expected);
      for (const decode of [paths.decodeBuiltIn, paths.decodeWithBuffer]) {
        const bytes = decode(text, owned);
        if (bytes !== undefined) assertEquals([...bytes], expected, decode.name);
      }
    }),
    { ...RUNS, numRuns: 2000 },
  );
});

test("decodeHex() says what is wrong, and where", () => {
  assertThrows(() => decodeHex("0x12"), SyntaxError, 'unexpected "x" at offset 1');
  assertThrows(() => decodeHex("12\n"), SyntaxError, "unexpected U+000A at offset 2");
  assertThrows(() => decodeHex("123"), SyntaxError, "middle of a byte at offset 3");
  assertThrows(() => encodeHex("", { case: "UPPER" }), TypeError);
  assertThrows(() => encodeHex(new Uint8Array(270e6)), RangeError, "use a stream");
});

test("the hex Into forms write all or nothing", () => {
  const target = new Uint8Array(3);
  assertThrows(() => encodeHexInto("ab", target), RangeError);
  assertThrows(() => decodeHexInto("01020g", target), SyntaxError);
  assertEquals([...target], [0, 0, 0]);
  assertEquals([encodeHexInto("j", target), ...target], [2, 0x36, 0x61, 0]);
  assertEquals([decodeHexInto("ff", target), ...target], [1, 255, 0x61, 0]);
});
