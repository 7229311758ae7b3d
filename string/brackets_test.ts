import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { parseBrackets } from "./brackets.ts";
import { fuzz, savedForms, soup, vectors } from "./testdata/helpers.ts";

const rows = (input) => Array.from(parseBrackets(input), (entry) => Object.values(entry));

test("parseBrackets() gives ReCpp's entries, then an error if a brace has no partner", () => {
  const right = {
    "a 1\n}\nb 2\n": [{ depth: 0, key: "a", value: "1", line: 1 }],
    "site http://h/x\n": [{ depth: 0, key: "site", value: "http://h/x", line: 1 }],
  };
  const errors = {
    "a 1\n}\nb 2\n": "a } closes no block at line 2, column 1",
    "open {\n x 1\n": "a { is never closed at line 1, column 6",
  };
  for (const { input, expected } of vectors("bracket_parser", right)) {
    const seen = [];
    const read = () => {
      for (const { depth, key, value, line } of parseBrackets(input)) {
        seen.push({ depth, key, value, line });
      }
    };
    if (input in errors) assertThrows(read, SyntaxError, errors[input]);
    else read();
    assertEquals(seen, expected);
  }
});

test("parseBrackets() gives the same entries and places however the file was saved", () => {
  const text = `; top\n船 = Nova # why\n\n  // next\n{\n\t"}" 'a { b' \n  c=#f80 {} {}\n}`;
  for (const form of savedForms(text)) {
    assertEquals(rows(form), [
      ["open", 0, "船", "Nova", 2, 1],
      ["value", 1, "}", "a { b", 6, 2],
      ["open", 1, "c", "#f80", 7, 3],
      ["close", 1, "}", "", 7, 11],
      ["open", 1, "", "", 7, 13],
      ["close", 1, "}", "", 7, 14],
      ["close", 0, "}", "", 8, 1],
    ]);
  }
});

test("parseBrackets() takes 1,000 levels and refuses more", () => {
  assertEquals(rows("{".repeat(1000) + "}".repeat(1000)).length, 2000);
  assertThrows(() => rows("{".repeat(1e6)), RangeError, "line 1, column 1001");
});

test("parseBrackets() throws only located errors, whatever the text", () => {
  assertThrows(() => rows('"a"b 1'), SyntaxError, "closing quote at line 1, column 4");
  fuzz(soup(...`{}{}="'#;/\\\n\r\0`), rows, [SyntaxError], /^Cannot .* line \d+, column \d+$/s);
  fuzz(fc.uint8Array(), rows, [SyntaxError]);
});
