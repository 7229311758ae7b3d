import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { positionOf } from "./_located.ts";
import { Source } from "./_source.ts";
import { parseArguments, splitArguments } from "./arguments.ts";
import { parseBrackets } from "./brackets.ts";
import { fromText, parseBoolean, parseHex, parseInteger, parseNumber } from "./convert.ts";
import { parseKeyValues } from "./key_values.ts";
import { parseLines } from "./lines.ts";
import { Scanner } from "./scanner.ts";
import { holds, soup, utf8 } from "./testdata/helpers.ts";

test("the parsers read a Scanner's window, and give places in its whole input", () => {
  const text = "head\né: a=1\nb=2\n--\nrest";
  for (const input of [text, utf8(text)]) {
    const [window] = new Scanner(input).skipAfter(": ").splitOnce("--");
    const places = (items) => Array.from(items, (item) => [item, items.line, items.column]);
    assertEquals(places(parseLines(window)), [["a=1", 2, 4], ["b=2", 3, 1]]);
    assertEquals(places(parseKeyValues(window)), [[["a", "1"], 2, 4], [["b", "2"], 3, 1]]);
    assertEquals(Array.from(parseBrackets(window), ({ line }) => line), [2, 3]);
    assertEquals(new Scanner(window).skip(2).position(), { line: 2, column: 6 });
    assertEquals(`${window}`, "a=1\nb=2\n");
  }
});

test("the conversions read a Scanner's window", () => {
  const [, window] = new Scanner(utf8("n=1")).splitOnce("=");
  for (const parse of [parseInteger, parseHex, parseNumber]) assertEquals(parse(window), 1);
  assertEquals([parseBoolean(window), fromText(window, "u64")], [true, 1n]);
  assertEquals([splitArguments(window), parseArguments(window, ["u8"])], [["1"], [1]]);
});

test("every reader counts the same lines", () => {
  holds(fc.array(fc.constantFrom("a\r", "\n", "\r\n", "a\n", "\n\r\r\n", "\na\r\r\n")), (parts) => {
    const text = `${parts.join("").replaceAll("\r\r\n", "\r\n")}\n\r\r\nz`;
    const lines = [...parseLines(text)];
    const pairs = parseKeyValues(text);
    assertEquals(Array.from(pairs, ([key]) => key), lines.filter(Boolean));
    assertEquals(pairs.line, lines.length);
    assertEquals(Array.from(new Scanner(text).lines(), String), lines);
    assertEquals(new Scanner(text).skipUntil("z").position().line, lines.length);
  }, 500);
});

test("a Scanner's position is that from the top, in whatever order it is asked for", () => {
  holds(fc.tuple(soup("\r", "\n", "\r\r\n"), fc.array(fc.nat(299))), ([piece, counts]) => {
    const text = piece.repeat(300);
    const scanners = [[new Scanner(text), piece.length], [
      new Scanner(utf8(text)),
      utf8(piece).length,
    ]];
    for (const count of counts) {
      const before = piece.repeat(count);
      const expected = positionOf(before, before.length, { line: 1, column: 1 });
      for (const [scanner, size] of scanners) {
        assertEquals(scanner.slice(count * size).position(), expected);
      }
    }
  }, 60);
});

test("skipping bad rows copies text in proportion to their number", () => {
  const copied = (rows) => {
    let units = 0;
    const source = new Source("scan", "some name;n/a\n".repeat(rows));
    source.slice = (from, to) => (units += to - from, source.text.slice(from, to));
    for (const line of new Scanner(source).lines()) {
      assertThrows(() => line.decompose(";", ["string", "int"]), SyntaxError);
    }
    return units;
  };
  assert(copied(2000) < copied(200) * 12);
});
