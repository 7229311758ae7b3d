import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { parseLines } from "./lines.ts";
import { fuzz, holds, savedForms, soup, vectors } from "./testdata/helpers.ts";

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
