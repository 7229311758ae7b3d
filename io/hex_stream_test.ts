import { assertEquals, assertRejects } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { decodeHex, encodeHex } from "./hex.ts";
import { HexDecoderStream, HexEncoderStream } from "./hex_stream.ts";
import { checkDecoderStream, checkEncoderStream, through } from "./testdata/codec_suite.ts";

test("HexEncoderStream gives one answer however its input is split", () =>
  checkEncoderStream(HexEncoderStream, encodeHex, { case: "upper" }));

test("HexDecoderStream accepts and refuses as decodeHex() does", () =>
  checkDecoderStream(HexDecoderStream, encodeHex, decodeHex));

test("HexEncoderStream joins a split surrogate pair, and refuses other chunks", async () => {
  const parts = await through(["a\ud83e", "\uddf5"], new HexEncoderStream());
  assertEquals(parts.join(""), encodeHex("a🧵"));
  await assertRejects(() => through([5], new HexEncoderStream()), TypeError);
});
