import { assert, assertEquals, assertLess, assertThrows } from "@std/assert";
import { decodeBase64 as stdDecode, encodeBase64 as stdEncode } from "@std/encoding/base64";
import { encodeBase64Url as stdEncodeUrl } from "@std/encoding/base64url";
import fc from "fast-check";
import { runScript, test } from "../_tools/testing.ts";
import * as paths from "./_base64.ts";
import { owned } from "./_codec.ts";
import { decodeBase64, decodeBase64Into, encodeBase64, encodeBase64Into } from "./base64.ts";
import { damaged, outcome, RUNS, someBytes } from "./testdata/codec_suite.ts";
import { sampleBytes } from "./testdata/sample_bytes.ts";

const ascii = (text) => new TextEncoder().encode(text);

test("base64 gives the answers of RFC 4648", () => {
  ["", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"].forEach((text, length) => {
    const word = "foobar".slice(0, length);
    assertEquals(encodeBase64(word), text);
    assertEquals(decodeBase64(text, { output: "text" }), word);
  });
});

test("every base64 path agrees with @std/encoding", () => {
  fc.assert(
    fc.property(someBytes, fc.boolean(), fc.boolean(), (bytes, url, padding) => {
      const bare = url ? stdEncodeUrl(bytes) : stdEncode(bytes).replaceAll("=", "");
      const text = padding ? bare.padEnd(Math.ceil(bare.length / 4) * 4, "=") : bare;
      for (const encode of [paths.encodeBuiltIn, paths.encodeWithBuffer, paths.encodePortable]) {
        assertEquals(encode(bytes, url, padding), text, encode.name);
      }
      const options = { alphabet: url ? "base64url" : "base64", padding };
      assertEquals(encodeBase64(bytes, options), text);
      assertEquals(encodeBase64(bytes, { ...options, output: "bytes" }), ascii(text));
      for (const decode of [paths.decodeBuiltIn, paths.decodeShort, paths.decodePortable]) {
        assertEquals(decode(text, url, owned), bytes, decode.name);
      }
      if (text !== "") assertEquals(paths.decodeWithBuffer(text, url, owned), bytes);
      assertEquals(decodeBase64(ascii(text), options), bytes);
      assertEquals(stdDecode(encodeBase64(bytes)), bytes);
    }),
    RUNS,
  );
});

test("every base64 path refuses the same damaged text with the same error", () => {
  const valid = fc.tuple(someBytes, fc.boolean())
    .map(([bytes, url]) => url ? stdEncodeUrl(bytes) : stdEncode(bytes));
  fc.assert(
    fc.property(damaged(valid), fc.boolean(), (text, url) => {
      const expected = outcome(() => paths.decodePortable(text, url));
      const alphabet = url ? "base64url" : "base64";
      assertEquals(outcome(() => decodeBase64(text, { alphabet })), expected);
      assertEquals(paths.decodeBuiltIn(text, url) === undefined, typeof expected === "string");
      for (const decode of [paths.decodeBuiltIn, paths.decodeWithBuffer, paths.decodeShort]) {
        const bytes = decode(text, url, owned);
        if (bytes !== undefined) assertEquals([...bytes], expected, decode.name);
      }
    }),
    { ...RUNS, numRuns: 4000 },
  );
});

test("decodeBase64() says what is wrong, and where", () => {
  const cases = {
    "QUJ*": 'unexpected "*" at offset 3',
    "QU\u0141D": "unexpected U+0141 at offset 2",
    "QU-D": 'unexpected "-" at offset 2; it belongs to the alphabet "base64url"',
    "QQ==QQ==": 'unexpected "Q" at offset 4, after the padding',
    "QUJD=": 'unexpected "=" at offset 4',
    "QUJDQ": "the text ends in the middle of a byte at offset 5",
    "QQ=": "the text ends in the middle of its padding at offset 3",
  };
  for (const [text, cause] of Object.entries(cases)) {
    assertEquals(outcome(() => decodeBase64(text)), `Cannot decode base64: ${cause}`);
  }
  assertThrows(() => decodeBase64("Yf8=", { output: "text" }), SyntaxError, "UTF-8 at offset 1");
});

test("decodeBase64() reads wrapped lines, into an array that owns its buffer", () => {
  for (const size of [0, 1, 32, 65, 1000, 100_000]) {
    const data = sampleBytes(size);
    const text = encodeBase64(data);
    for (const input of [text, text.replace(/.{1,64}/g, "$&\r\n")]) {
      const bytes = decodeBase64(input);
      assertEquals(bytes, data);
      assertEquals([bytes.byteOffset, bytes.buffer.byteLength], [0, size]);
    }
  }
});

test("encodeBase64() takes any view, and refuses what is not bytes", () => {
  const shared = new Uint8Array(new SharedArrayBuffer(5));
  shared.set([0, 1, 2, 3, 0]);
  assertEquals(encodeBase64(new DataView(shared.buffer, 1, 3)), "AQID");
  assertEquals(encodeBase64(shared.buffer), "AAECAwA=");
  for (const data of [null, undefined, 5, [1]]) {
    assertThrows(() => encodeBase64(data), TypeError);
    assertThrows(() => decodeBase64(data), TypeError);
  }
  for (const options of ["base64url", { alphabet: "url" }, { padding: 0 }, { output: "x" }]) {
    assertThrows(() => encodeBase64("", options), TypeError);
  }
});

test("the base64 Into forms write all or nothing", () => {
  const target = new Uint8Array(4).fill(9);
  assertThrows(() => encodeBase64Into("four", target), RangeError, "8 bytes do not fit");
  assertThrows(() => decodeBase64Into("AAAAAAA=", target), RangeError);
  assertThrows(() => decodeBase64Into("AAAA*", target), SyntaxError);
  assertThrows(() => decodeBase64Into("AAAA", "text"), TypeError);
  assertEquals([...target], [9, 9, 9, 9]);
  assertEquals(decodeBase64Into("AQI", target.subarray(1)), 2);
  assertEquals([...target], [9, 1, 2, 9]);
});

test("the base64 Into forms work in place", () => {
  const data = sampleBytes(150_000);
  const memory = new Uint8Array(200_000);
  memory.set(data);
  assertEquals(encodeBase64Into(memory.subarray(0, data.length), memory), 200_000);
  assert(new TextDecoder().decode(memory) === stdEncode(data));
  assertEquals(memory.subarray(0, decodeBase64Into(memory, memory)), data);
});

test("output past the string limit is a RangeError", () => {
  // Memory that is never touched is never committed.
  assertThrows(() => encodeBase64(new Uint8Array(403_000_000)), RangeError, "use a stream");
});

test("200 MB encodes in bounded memory", async () => {
  const { stdout, stderr } = await runScript(
    new URL("./testdata/encode_large.ts", import.meta.url),
  );
  assertEquals(stderr, "");
  const { streamed, streamGrowth, whole, wholeGrowth } = JSON.parse(stdout);
  assertEquals([streamed, whole], [266_666_668, 266_666_668]);
  assertLess(streamGrowth, 150e6);
  assertLess(wholeGrowth, 2.5 * whole);
});

test("base64 refuses an array that was transferred away, and does not take it as empty", () => {
  const gone = new Uint8Array(4);
  structuredClone(gone, { transfer: [gone.buffer] });
  assertThrows(() => encodeBase64(gone), TypeError);
  assertThrows(() => decodeBase64(gone), TypeError);
});
