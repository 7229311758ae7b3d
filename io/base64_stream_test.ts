import { assertEquals, assertRejects } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { decodeBase64, encodeBase64 } from "./base64.ts";
import { Base64DecoderStream, Base64EncoderStream } from "./base64_stream.ts";
import { checkDecoderStream, checkEncoderStream, through } from "./testdata/codec_suite.ts";

test("Base64EncoderStream gives one answer however its input is split", () =>
  checkEncoderStream(Base64EncoderStream, encodeBase64, { alphabet: "base64url" }));

test("Base64DecoderStream accepts and refuses as decodeBase64() does", () =>
  checkDecoderStream(Base64DecoderStream, encodeBase64, decodeBase64));

test("Base64EncoderStream joins a split surrogate pair, and refuses other chunks", async () => {
  const parts = await through(["a\ud83e", "\uddf5"], new Base64EncoderStream());
  assertEquals(parts.join(""), encodeBase64("a🧵"));
  await assertRejects(() => through([5], new Base64EncoderStream()), TypeError);
});
