import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { format } from "node:util";
import { stub } from "@std/testing/mock";
import { showPortable } from "../_internal/show.ts";
import { runScript, test } from "../_tools/testing.ts";
import { range } from "../math/range.ts";
import { zip } from "../math/zip.ts";
import { Subject } from "../sync/subject.ts";
import { printLine, printLines } from "./print_line.ts";

function printed(print) {
  using log = stub(console, "log");
  print();
  return log.calls.map(({ args }) => format(...args));
}

const nested = (depth) => Array(depth).fill(0).reduce((inner) => [inner], "core");

test("printLine() and printLines() print anything, whole and in one piece", () => {
  assertEquals(printed(() => printLine("%d %c", 1n, -0, null, [true])), [
    "%d %c 1n -0 null [ true ]",
  ]);
  assertEquals(printed(() => printLines("a", { b: 1 })), ["a\n{ b: 1 }"]);
  assertEquals([printed(printLine), printed(printLines)], [[""], []]);
  const cycle = { numbers: Array.from({ length: 500 }, (_, i) => i), deep: nested(150) };
  cycle.self = cycle;
  const [line] = printed(() => printLine(cycle));
  for (const part of ["499", "core", "Circular"]) assertStringIncludes(line, part);
  assert(!line.includes("\n"));
});

test("printLine() survives endless depth and a hook that throws", () => {
  const touchy = { [Symbol.for("nodejs.util.inspect.custom")]: () => JSON.parse("") };
  assertEquals(printed(() => printLine(touchy)), ["an object"]);
  assertStringIncludes(printed(() => printLine(nested(50_000)))[0], "[Array]");
});

test("printLine() prints any iterable's items and a class's own text, at any depth", () => {
  class Money {
    toString() {
      return "$2.50";
    }
  }
  const loop = {
    *[Symbol.iterator]() {
      yield* [1, loop];
    },
  };
  const secret = { toString: () => "1234", [Symbol.for("nodejs.util.inspect.custom")]: () => "*" };
  const cases = [
    [new Money(), "$2.50"],
    [{ prices: new Map([["tea", [new Money()]]]) }, "{ prices: Map(1) { 'tea' => [ $2.50 ] } }"],
    [new Set([range(2)]), "Set(1) { [ 0, 1 ] }"],
    [zip([1, 2], "ab"), "[ [ 1, 'a' ], [ 2, 'b' ] ]"],
    [range(70, 76), "[ 70, 71, 72, 73, 74, 75 ]"],
    [range(0, Infinity), "range [0, 1, 2, …]"],
    [new Subject(new Money()), "Subject { value: $2.50 }"],
    [loop, "<ref *1> [ 1, [Circular *1] ]"],
    [secret, "*"],
    [
      [new Date(0), /a/, new Uint8Array(1)],
      "[ 1970-01-01T00:00:00.000Z, /a/, Uint8Array(1) [ 0 ] ]",
    ],
    [{
      get a() {
        throw new Error("read");
      },
    }, "{ a: [Getter] }"],
    [{ a: 1, toString: () => JSON.parse("") }, "{ a: 1, toString: [Function: toString] }"],
  ];
  for (const [value, line] of cases) assertEquals(printed(() => printLine(value)), [line]);
});

test("printLine() cuts an endless iterator off, and says so", () => {
  const endless = { [Symbol.iterator]: () => ({ next: () => ({ value: null }) }) };
  assert(printed(() => printLine(endless))[0].endsWith("null, ... more items ]"));
});

test("a browser's form shows collections and cycles", () => {
  const value = { map: new Map([["k", new Set([1n])]]), bytes: new Uint8Array(1), list: [] };
  value.list.push(value);
  assertEquals(
    showPortable(value),
    '{ map: Map { "k" => Set { 1n } }, bytes: Uint8Array { 0 }, list: [ [Circular] ] }',
  );
  const subject = new Subject([range(2)]);
  subject.get().push(subject);
  assertEquals(showPortable(subject), "Subject { value: [ range [0, 1], [Circular] ] }");
});

test("long lines from different threads never mix in a pipe", async () => {
  const { stdout } = await runScript(new URL("./testdata/print_threads.ts", import.meta.url));
  const lines = stdout.trimEnd().split("\n");
  assertEquals(lines.length, 120);
  assert(lines.every((line) => line === `${line[0].repeat(50_000)} ${line[0].repeat(50_000)}`));
});
