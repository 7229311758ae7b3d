import { assert, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { test } from "../_tools/testing.ts";
import { parseLines } from "../string/lines.ts";
import { LineSplitter } from "./_line_splitter.ts";
import { readLines, readText, readTextSync } from "./read_text.ts";
import { cut } from "./testdata/codec_suite.ts";
import { tempFolder } from "./testdata/folder.ts";

const linesOf = (path, options?) => Array.fromAsync(readLines(path, options));

function savedForms(text) {
  return {
    utf8: text,
    marked: "\ufeff" + text,
    little: Buffer.from("\ufeff" + text, "utf16le"),
    big: Buffer.from("\ufeff" + text, "utf16le").swap16(),
    unmarked: Buffer.from(text, "utf16le"),
    windows: Buffer.from(text.replaceAll("€", "\x80"), "latin1"),
  };
}

test("readText() and readLines() give the same text however it was saved", async () => {
  const text = "café 5 €\r\n\nnaïve\rend\n";
  using folder = tempFolder(savedForms(text));
  for (const path of folder.names().map(folder.at)) {
    assertEquals(await readText(path), text);
    assertEquals(readTextSync(path), text);
    assertEquals(await linesOf(path), ["café 5 €", "", "naïve", "end"]);
  }
});

test("readLines() settles the encoding of a large file by all of it", async () => {
  const lines = [...Array(1100).fill("x".repeat(1001)), "café €"];
  using folder = tempFolder(savedForms(lines.join("\r\n")));
  for (const name of folder.names()) {
    assert((await linesOf(folder.at(name))).join() === lines.join(), name);
  }
});

test(
  "readLines() gives no line of a damaged file, and closes a file that is left early",
  async () => {
    const good = Buffer.from("é\n".repeat(400_000));
    using folder = tempFolder({ good, bad: Buffer.concat([good, Buffer.of(0xff)]), empty: "" });
    await assertRejects(() => readLines(folder.at("bad")).next(), SyntaxError, "offset 1200000");
    for await (const line of readLines(folder.at("good"))) {
      assertEquals(line, "é");
      break;
    }
    assertEquals(await linesOf(folder.at("empty")), []);
  },
  { sanitizeResources: true },
);

test("readText() refuses another code page until it is named", async () => {
  const word = "\xef\xf0\xe8\xe2\xe5\xf2 ";
  using folder = tempFolder({ russian: Buffer.from(word.repeat(3), "latin1"), marked: "\ufeffé" });
  const path = folder.at("russian");
  await assertRejects(() => readText(path), SyntaxError, `Cannot read ${path}`);
  assertEquals(await linesOf(path, { encoding: "windows-1251" }), ["привет ".repeat(3)]);
  assertEquals(await readText(folder.at("marked"), { encoding: "windows-1251" }), "é");
  await assertRejects(() => readText(path, { encoding: "utf-8" }), SyntaxError);
  await assertRejects(() => readText(path, { encoding: "morse" }), RangeError);
});

test("readText() of any bytes gives text with no replacement mark, or a SyntaxError", () => {
  using folder = tempFolder();
  const byte = fc.constantFrom(
    0,
    10,
    13,
    32,
    97,
    0x80,
    0x81,
    0xa9,
    0xbb,
    0xc3,
    0xd8,
    0xef,
    0xfe,
    0xff,
  );
  fc.assert(
    fc.property(fc.array(byte, { maxLength: 12 }), (bytes) => {
      Deno.writeFileSync(folder.at("any"), new Uint8Array(bytes));
      try {
        const text = readTextSync(folder.at("any"));
        return text.isWellFormed() && !text.includes("\ufffd");
      } catch (error) {
        return error instanceof SyntaxError;
      }
    }),
    { seed: 1252, numRuns: 500 },
  );
});

test("lines are the same wherever the text is split", () => {
  const someText = fc.string({ unit: fc.constantFrom("a", "\r", "\n") });
  fc.assert(
    fc.property(someText, fc.array(fc.nat()), (text, cuts) => {
      const splitter = new LineSplitter(text.includes("\r\r\n"));
      const lines = [
        ...cut(text, cuts).flatMap((piece) => splitter.push(piece)),
        ...splitter.end(),
      ];
      assertEquals(lines, [...parseLines(text)]);
    }),
    { seed: 13, numRuns: 500 },
  );
});

test("readText() gives the offset at which a named encoding fails", async () => {
  const start = Buffer.from("é".repeat(40_000));
  using folder = tempFolder({
    bad: Buffer.concat([start, Buffer.from([0xff, 0x61])]),
    cut: Buffer.concat([start, Buffer.from([0xc3])]),
  });
  const read = (name) => readText(folder.at(name), { encoding: "utf8" });
  await assertRejects(() => read("bad"), SyntaxError, "not valid utf-8 at offset 80000");
  await assertRejects(() => read("cut"), SyntaxError, "not valid utf-8 at offset 80001");
});

test("readLines() gives no line of a large file to which another encoding was appended", async () => {
  const many = `${"x".repeat(99)}\r\n`.repeat(11_000);
  const wide = (text) => Buffer.from(text, "utf16le");
  using folder = tempFolder({
    narrow: Buffer.concat([Buffer.from(many), wide("port=9000\r\n")]),
    wide: Buffer.concat([wide(`\ufeff${many}`), Buffer.from("port=900\r\n")]),
  });
  for (const name of folder.names()) {
    await assertRejects(() => readLines(folder.at(name)).next(), SyntaxError, "on line 11001;");
  }
});

test("readLines() takes CR CR LF for one line end, and holds back no file of lone CRs", async () => {
  const line = "x".repeat(999);
  using folder = tempFolder({ small: "a\r\r\nb\r\r\n", large: `${line}\r\r\n`.repeat(1100) });
  assertEquals(await linesOf(folder.at("small")), ["a", "b"]);
  assertEquals(await linesOf(folder.at("large")), Array(1100).fill(line));
  assertEquals(new LineSplitter(false).push("a\rb\rc"), ["a", "b"]);
});
