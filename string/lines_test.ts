import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { parseLines } from "./lines.ts";
import { Scanner } from "./scanner.ts";
import { fuzz, holds, savedForms, soup, utf8, vectors } from "./testdata/helpers.ts";

test("parseLines() agrees with ReCpp", () => {
  for (const { input, expected } of vectors("line_parser")) {
    assertEquals([...parseLines(input)], expected);
  }
});

test("parseLines() gives the same lines and places however the file was saved", () => {
  for (const form of savedForms("# top\n\n  東京 # stays \n\t; note\n🦊\n")) {
    assertEquals([...parseLines(form)], ["# top", "", "  東京 # stays ", "\t; note", "🦊"]);
    const lines = parseLines(form, { contentOnly: true });
    assertEquals(Array.from(lines, (text) => [text, lines.line, lines.column]), [
      ["東京 # stays", 3, 3],
      ["🦊", 5, 1],
    ]);
  }
});

test("parseLines() reads back any lines", () => {
  holds(fc.array(soup("#", "\t")), (lines) => {
    assertEquals([...parseLines(lines.map((line) => `${line}\r\n`).join(""))], lines);
  }, 300);
});

test("parseLines() refuses what is no text, with its own errors only", () => {
  assertThrows(() => parseLines("a\nb\0"), SyntaxError, "line 2, column 2");
  assertThrows(() => parseLines(null), TypeError);
  const inputs = fc.oneof(fc.uint8Array(), soup(..."\r\n\0\x1a\ufeff#"));
  fuzz(inputs, (input) => [...parseLines(input)], [SyntaxError]);
});

function everyWay(text) {
  const scan = (input) => Array.from(new Scanner(input).lines(), String);
  return [[...parseLines(text)], scan(text), scan(utf8(text))];
}

test("parseLines() and Scanner.lines() read mixed line ends as a clean file's", () => {
  const line = fc.tuple(soup("#").map((text) => `${text}.`), fc.constantFrom("\n", "\r\n", "\r"));
  holds(fc.array(line), (lines) => {
    const clean = lines.map(([text]) => text);
    assertEquals(everyWay(lines.flat().join("")), [clean, clean, clean]);
  }, 300);
  for (
    const [text, lines] of [
      ["a\r\rb\n\rc\r\r", ["a", "", "b", "", "c", ""]],
      ["a\rb\nc\rd\r\r\ne\rf", ["a", "b", "c\rd", "e", "f"]],
    ]
  ) assertEquals(everyWay(text), [lines, lines, lines]);
});

test("parseLines() and Scanner.lines() pass many CRs before one far LF in linear time", () => {
  for (const lines of everyWay(`${"\r".repeat(200_000)}end\n`)) assertEquals(lines.length, 200_001);
});

test("Scanner.lines() follows a window that is narrowed meanwhile", () => {
  const scanner = new Scanner("a\rb\rc\rd\r\ne\n");
  const lines = scanner.lines();
  assertEquals(`${lines.next().value}`, "a");
  scanner.skip(2).chomp(3);
  assertEquals(Array.from(lines, String), ["c", "d"]);
});

test("parseLines() refuses a flag in the place of its options", () => {
  assertThrows(() => parseLines("# a", true), TypeError, "options");
});
