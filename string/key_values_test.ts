import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { formatKeyValues, parseKeyValues } from "./key_values.ts";
import { fuzz, holds, savedForms, soup, vectors } from "./testdata/helpers.ts";

const parse = (input) => [...parseKeyValues(input)];
const awkward = soup(...`="'#;\\\n\r\t\0\x1a\ufeffn`, "C:", "\ud800", "\\u00e9");

test("parseKeyValues() agrees with ReCpp, but for its quirks", () => {
  const right = {
    "url=a?b=c\n": [["url", "a?b=c"]],
    "a=1\n  # indented\nb=2\n": [["a", "1"], ["b", "2"]],
    "; note\nk=v\n": [["k", "v"]],
    "drink=café\n": [["drink", "café"]],
  };
  for (const { input, expected } of vectors("keyval_parser", right)) {
    assertEquals(parse(input), expected);
  }
});

test("parseKeyValues() gives the same pairs and places however the file was saved", () => {
  for (const form of savedForms("; top\n\n  名前 = 東京 # why\n\t#\nempty =\nlast\u00a0= 🦊")) {
    const pairs = parseKeyValues(form);
    assertEquals(Array.from(pairs, (pair) => [...pair, pairs.line, pairs.column]), [
      ["名前", "東京", 3, 3],
      ["empty", "", 5, 1],
      ["last", "🦊", 6, 1],
    ]);
  }
  assertEquals(parse("a=1\rb=2\n\ufeffc=3\r\n\x1a"), [["a", "1"], ["b", "2"], ["c", "3"]]);
  assertEquals(parse(Uint8Array.of(0x70, 0x3d, 0x80, 0x35)), [["p", "€5"]]);
});

test("parseKeyValues() tells values from comments, and paths from escapes", () => {
  const values = {
    "#ff8800": "#ff8800",
    "#ff8800 # orange": "#ff8800",
    "# none": "",
    "## none": "",
    ";; none": "",
    ";": ";",
    "a;b#c": "a;b#c",
    "http://h/#top ;note": "http://h/#top",
    "it's": "it's",
    '"a # b" # c': "a # b",
    "'a\\n'": "a\\n",
    '"a\\n\\"\\u00e9\\\\"': 'a\n"é\\',
    '"C:\\new\\Folder\\"': "C:\\new\\Folder\\",
    '"C:\\\\new"': "C:\\new",
    "C:\\new": "C:\\new",
  };
  for (const [text, value] of Object.entries(values)) {
    assertEquals(parse(`k = ${text}\n`), [["k", value]]);
  }
  assertEquals(parse('"a=b" = c\nflag # x=y'), [["a=b", "c"], ["flag", ""]]);
});

test("parseKeyValues() names the cause and the place of an error", () => {
  const error = assertThrows(() => parse('a=1\nb = "x\nc="y"'), SyntaxError, "not closed");
  assertEquals([error.line, error.column], [2, 5]);
  assertThrows(() => parse('a="x" y'), SyntaxError, "at line 1, column 7");
  assertThrows(() => parse('a="C:\\temp\\new"'), SyntaxError, "single quotes");
  assertThrows(() => parse("\na\0=\0"), SyntaxError, "UTF-8, at line 2, column 2");
  assertThrows(() => parseKeyValues(undefined), TypeError, "text or bytes");
});

test("parseKeyValues() reads back what formatKeyValues() wrote", () => {
  const pairs = fc.array(fc.tuple(awkward, awkward), { maxLength: 3 });
  holds(pairs, (pairs) => assertEquals(parse(formatKeyValues(pairs)), pairs));
  assertEquals(parse(formatKeyValues([["k", "Q:\nWhy"]])), [["k", "Q:\nWhy"]]);
  assertThrows(() => formatKeyValues([["k", 1]]), TypeError);
});

test("parseKeyValues() throws only located SyntaxErrors, whatever the input", () => {
  fuzz(fc.oneof(awkward, fc.uint8Array()), parse, [SyntaxError], /line \d+, column \d+|offset \d+/);
});

test("parseKeyValues() never reads the backslash of a network or relative path as an escape", () => {
  for (const path of ["\\\\nas\\temp", ".\\bin", "..\\reports"]) {
    assertThrows(() => parse(`k = "${path}"`), SyntaxError, "single quotes");
    const pairs = [["k", JSON.parse(`"${path}"`)], ["path", path]];
    assertEquals(parse(formatKeyValues(pairs)), pairs);
  }
});

test("formatKeyValues() refuses what is not pairs", () => {
  for (const pairs of [{ a: "1" }, ["ab"], null]) {
    assertThrows(() => formatKeyValues(pairs), TypeError, "Object.entries");
  }
});

test("parseKeyValues() reads quotes that run over several lines, as dotenv writes them", () => {
  for (const quote of "\"'`") {
    for (const form of savedForms(`key=${quote}BEGIN\n# x==\n\nEND${quote} # mine\nnext=1\n`)) {
      const pairs = parseKeyValues(form);
      assertEquals(Array.from(pairs, (pair) => [...pair, pairs.line]), [
        ["key", "BEGIN\n# x==\n\nEND", 1],
        ["next", "1", 5],
      ]);
    }
  }
  assertEquals(parse('a=`it\'s "x" # y` # z'), [["a", 'it\'s "x" # y']]);
});

test("parseKeyValues() lets no forgotten quote swallow later lines", () => {
  for (const last of ['"y"', '""', '"#fff"', "y"]) {
    assertThrows(() => parse(`a="x\nport=1\nb=${last}\n`), SyntaxError, "line 1, column 3");
  }
});

test("parseKeyValues() keeps the backticks that formatKeyValues() writes bare", () => {
  assertEquals(parse("a=`date`\nb=`x\nc=y`\n"), [["a", "`date`"], ["b", "`x"], ["c", "y`"]]);
  const inKey = [["a", "`"], ["` #", "b"]];
  assertEquals(parse(formatKeyValues(inKey)), inKey);
  const text = soup(..."``\n #=[");
  const pairs = fc.array(fc.tuple(text, text), { maxLength: 3 });
  holds(pairs, (pairs) => assertEquals(parse(formatKeyValues(pairs)), pairs), 500);
});
