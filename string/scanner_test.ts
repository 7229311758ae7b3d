import { assert, assertEquals, assertFalse, assertStrictEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { test } from "../_tools/testing.ts";
import { parseBoolean, parseHex, parseInteger, parseNumber } from "./convert.ts";
import { Scanner } from "./scanner.ts";
import { fuzz, holds, savedForms, soup, utf8, vectors } from "./testdata/helpers.ts";

/** A scanner on the string, one on its bytes, and windows on each between digits. */
function scanners(text) {
  const padded = [`7${text}7`, utf8(`7${text}7`)].map((form) => new Scanner(form).slice(1, -1));
  return [new Scanner(text), new Scanner(utf8(text)), ...padded];
}

function drain(take) {
  const items = [];
  for (let item; (item = take()) !== undefined;) items.push(item);
  return items;
}

function agrees(fn, right, answer) {
  for (const { input, args, expected } of vectors(fn, right)) {
    for (const scanner of scanners(input)) assertEquals(answer(scanner, ...args), expected, input);
  }
}

const repeat = (count, take) => Array.from({ length: count }, take);
const steps = (...pairs) => pairs.map(([value, rest]) => ({ value, rest }));

test("Scanner gives ReCpp's tokens, but for its quirks", () => {
  const right = { "oak,elm,": ["oak", "elm", ""], ",,,": ["", "", "", ""] };
  agrees("next", right, (scanner, set) => drain(() => scanner.next(set)));
  agrees("next", right, (scanner, set) => drain(() => scanner.nextWindow(set)).map(String));
  const moving = [["key", ":val:x"], ["val", ":x"], ["x", ""]];
  agrees(
    "next_notrim",
    { "key:val:x": moving.map(([token, rest]) => ({ token, rest })) },
    (s, set, calls) => repeat(calls, () => ({ token: s.nextUntil(set) ?? null, rest: `${s}` })),
  );
});

test("Scanner skips and splits as ReCpp does", () => {
  agrees("skip_until", {}, (scanner, text) => `${scanner.skipUntil(text)}`);
  agrees("skip_after", {}, (scanner, text) => `${scanner.skipAfter(text)}`);
  agrees("split_first", {}, (scanner, text) => `${scanner.splitOnce(text)[0]}`);
  agrees("split_second", { host: "" }, (scanner, text) => `${scanner.splitOnce(text)[1]}`);
  agrees("line_parser", {}, (scanner) => Array.from(scanner.lines(), String));
});

test("Scanner gives ReCpp's numbers, and undefined where there is none", () => {
  const read = (method) => (scanner, calls) =>
    repeat(calls, () => ({ value: scanner[method](), rest: `${scanner}` }));
  agrees("next_int", {
    "12,34": steps([12, ",34"], [34, ""], [undefined, ""]),
    "none here": steps([undefined, ""]),
    "2031-04-09": steps([2031, "-04-09"], [4, "-09"], [9, ""]),
    "a-b 8": steps([8, ""], [undefined, ""]),
  }, read("nextInt"));
  agrees("next_double", {
    "10;20.125;": steps([10, ";20.125;"], [20.125, ";"], [undefined, ""]),
    "end. 4.5": steps([4.5, ""], [undefined, ""]),
    "1e3 2": steps([1000, " 2"], [2, ""], [undefined, ""]),
  }, read("nextFloat"));
  agrees("to_int", {
    "": undefined,
    "-": undefined,
    "kg58": 58,
    " 42": 42,
    "2147483648": 2147483648,
    "99999999999": 99999999999,
  }, (scanner) => scanner.nextInt());
  agrees("to_double", {
    "": undefined,
    "1e3": 1000,
    "1.5E+003": 1500,
    "1.5e-2": 0.015,
    "0.12345678901234567890123": 0.12345678901234568,
    " 2.5": 2.5,
  }, (scanner) => scanner.nextFloat());
});

test("the strict conversions give ReCpp's answers, and refuse what it half reads", () => {
  const refused = (...texts) => Object.fromEntries(texts.map((text) => [text, "SyntaxError"]));
  const strictly = (parse) => (scanner) => {
    try {
      return parse(`${scanner}`);
    } catch (error) {
      return error.name;
    }
  };
  agrees("to_int", {
    ...refused("58kg", "", "kg58", "-", "9.99"),
    " 42": 42,
    "2147483648": "RangeError",
    "99999999999": "RangeError",
  }, strictly((text) => parseInteger(text, "i32")));
  agrees("to_int_hex", {
    ...refused("7fzz", "#ff", "0x"),
    "0xFFFFFFFE": 0xfffffffe,
    "-1a": -26,
    "123456789": 0x123456789,
  }, strictly(parseHex));
  agrees("to_double", {
    ...refused("7.5cm", "1,5", ""),
    "1e3": 1000,
    "1.5E+003": 1500,
    "1.5e-2": 0.015,
    "0.12345678901234567890123": 0.12345678901234568,
    " 2.5": 2.5,
  }, strictly(parseNumber));
  const booleans = { ...refused("", "y", "2", "only", "10"), " true": true };
  agrees("to_bool", booleans, strictly(parseBoolean));
});

test("Scanner.nextFloat() gives exactly what Number does", () => {
  const digits = fc.stringMatching(/^\d{1,12}$/);
  const written = fc.tuple(
    fc.constantFrom("", "-", "+"),
    fc.oneof(digits, fc.constant("")),
    digits,
    fc.oneof(fc.constant(""), fc.integer({ min: -40, max: 40 }).map((power) => `e${power}`)),
  ).map(([sign, whole, fraction, power]) => `${sign}${whole}.${fraction}${power}`);
  const check = (text) => {
    for (const scanner of scanners(text)) {
      assertStrictEquals(scanner.nextFloat(), Number(text), text);
      assertEquals(scanner.length, 0);
    }
  };
  holds(written, check, 5000);
  holds(fc.double({ noNaN: true, noDefaultInfinity: true }).map(String), check);
  const nines = "9".repeat(400);
  ["9007199254740993", "1e23", "2.4703282292062328e-324", "-0", "1.e2"].forEach(check);
  [nines, `0.${nines}`, `1e${nines}`, `0e${nines}`, `1e-${nines}`].forEach(check);
});

test("Scanner reads a true minus sign, and leaves an e that starts no exponent", () => {
  for (const scanner of scanners("−3 X−.5 2em 4e+")) {
    assertEquals([scanner.nextInt(), scanner.nextFloat(), scanner.nextFloat()], [-3, -0.5, 2]);
    assertEquals([scanner.nextFloat(), `${scanner}`], [4, "e+"]);
  }
});

test("Scanner.nextInt() refuses an unsafe integer and leaves it for nextBigInt()", () => {
  const scanner = new Scanner("9007199254740991\n -9007199254740993");
  assertEquals(scanner.nextInt(), Number.MAX_SAFE_INTEGER);
  assertThrows(() => scanner.nextInt(), RangeError, "line 2, column 3");
  assertEquals([scanner.nextBigInt(), scanner.nextBigInt()], [-9007199254740993n, undefined]);
  assertThrows(() => new Scanner("1".repeat(100_001)).nextBigInt(), RangeError, "100000 digits");
});

test("Scanner agrees with a string's own methods, on text and on bytes", () => {
  holds(fc.tuple(soup(",", "🦁", "ê", "\n"), soup(",").map((s) => [...s].slice(0, 2))), (input) => {
    const [text, characters] = input;
    const needle = characters.join("");
    for (const scanner of scanners(text)) {
      const units = (index) => index < 0 ? -1 : `${scanner.slice(0, index)}`.length;
      assertEquals(units(scanner.indexOf(needle)), text.indexOf(needle));
      assertEquals(units(scanner.lastIndexOf(needle)), text.lastIndexOf(needle));
      const firsts = characters.map((one) => text.indexOf(one)).filter((index) => index >= 0);
      assertEquals(units(scanner.indexOfAny(needle)), firsts.length ? Math.min(...firsts) : -1);
      const lasts = characters.map((one) => text.lastIndexOf(one));
      assertEquals(units(scanner.lastIndexOfAny(needle)), Math.max(-1, ...lasts));
      assertEquals(scanner.startsWith(needle), text.startsWith(needle));
      assertEquals(scanner.endsWith(needle), text.endsWith(needle));
      assertEquals([scanner.equals(needle), scanner.equals(text)], [text === needle, true]);
      if (needle) assertEquals(scanner.count(needle), text.split(needle).length - 1);
      assertEquals([`${scanner.slice().trim()}`, scanner.isBlank], [text.trim(), !text.trim()]);
      const [words, forward, back] = repeat(3, () => scanner.slice());
      assertEquals(drain(() => words.next()), text.match(/\S+/g) ?? []);
      assertEquals(words.length, 0);
      assertEquals(drain(() => forward.popFirst()), [...text]);
      assertEquals(drain(() => back.popLast()).reverse(), [...text]);
      assertEquals(scanner.peek("🦊"), text ? text.split("🦊")[0] : undefined);
      assertEquals(drain(() => scanner.next("🦊")), text ? text.split("🦊") : []);
    }
  }, 500);
});

test("Scanner compares without case beyond ASCII", () => {
  const blind = { ignoreCase: true };
  for (const scanner of scanners(`Straße ${"x".repeat(200)} ΟΔΟΣ`)) {
    assert(scanner.startsWith("STRASSE", blind) && scanner.endsWith("οδος", blind));
    assertFalse(scanner.startsWith("STRASSE") || scanner.equals("strasse", blind));
    assert(scanner.nextWindow().equals("strasse", blind));
  }
  assertFalse(new Scanner("e\u0301").startsWith("E", blind));
});

test("Scanner never cuts a character, and clamps counts to the window", () => {
  for (const scanner of scanners("🦊ab🦊")) {
    assertThrows(() => scanner.skip(1), RangeError, "inside a character");
    assertThrows(() => scanner.slice(0, -1), RangeError, "inside a character");
    assertThrows(() => scanner.chomp(-1), RangeError);
    assertFalse(scanner.includes("\ud83e"));
    assertEquals(`${scanner.skip().chomp()}`, "ab");
    assertEquals(`${scanner.slice().chomp(9).chomp().skip()}${scanner.skip(9).skip().chomp()}`, "");
  }
  assertThrows(() => new Scanner(5), TypeError);
  assertThrows(() => new Scanner("a").next(5), TypeError);
  assertThrows(() => new Scanner("a").count(""), RangeError);
});

test("Scanner.decompose() converts fields, or names the bad one and takes nothing", () => {
  for (const scanner of scanners("zoë@h;27;3486.37;true;")) {
    assertThrows(() => scanner.decompose(";", ["string", "u8", "int"]), SyntaxError, "field 3");
    const user = scanner.decompose(";", ["string", "u8", "float", "boolean"]);
    assertEquals(user, ["zoë@h", 27, 3486.37, true]);
    assertThrows(() => scanner.decompose(";", ["string", "int"]), SyntaxError, "2 of 2 is missing");
    assertEquals(scanner.decompose(";", [(text) => text.length]), [0]);
  }
  const [, second] = new Scanner(utf8("a\r\né  300")).lines();
  const error = assertThrows(() => second.decompose(undefined, ["string", "u8"]), RangeError);
  assertEquals([error.line, error.column], [2, 4]);
});

test("Scanner reads a file however it was saved, and shared memory in place", () => {
  for (const form of savedForms("v 1.5\n\n名 -2\n")) {
    const lines = Array.from(new Scanner(form).lines(), (line) => [line.next(), line.nextFloat()]);
    assertEquals(lines, [["v", 1.5], [undefined, undefined], ["名", -2]]);
  }
  const bytes = new Uint8Array(new SharedArrayBuffer(3));
  const scanner = new Scanner(bytes);
  bytes.set(utf8("é!"));
  assertEquals(`${scanner}`, "é!");
  for (const mark of [[0, 0, 0xfe, 0xff], [0xff, 0xfe, 0, 0]]) {
    assertThrows(() => new Scanner(Uint8Array.from(mark)), SyntaxError, "UTF-32");
  }
  const latin = new Scanner(Buffer.from("café 2", "latin1"));
  assertThrows(() => latin.next(), SyntaxError, "offset 3 is not UTF-8");
  assertEquals([latin.offset, latin.nextInt()], [0, 2]);
});

test("Scanner throws only its own errors and always ends, whatever the bytes", () => {
  const byte = fc.constantFrom(...utf8("1.-e,\n é🦊−"), 0, 0xff, 0xfe);
  const methods = ["next", "nextUntil", "nextWindow", "nextInt", "nextFloat", "popLast"];
  fuzz(
    fc.tuple(fc.array(byte, { maxLength: 30 }), fc.constantFrom(...methods)),
    ([bytes, name]) => {
      const scanner = new Scanner(Uint8Array.from(bytes)).trim("\n");
      for (let calls = 0; scanner[name](",é") !== undefined; calls++) {
        assert(calls <= bytes.length && scanner.length >= 0);
      }
    },
    [SyntaxError, RangeError],
  );
});

test("Scanner takes Infinity for an end, and refuses a flag in the place of options", () => {
  assertEquals(`${new Scanner("abc").slice(-Infinity, Infinity)}`, "abc");
  assertEquals([
    new Scanner("abc").skip(Infinity).length,
    new Scanner("abc").chomp(Infinity).length,
  ], [0, 0]);
  assertThrows(() => new Scanner("A").equals("a", true), TypeError, "options");
});
