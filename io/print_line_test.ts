import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { format } from "node:util";
import { stub } from "@std/testing/mock";
import { runScript, test } from "../_tools/testing.ts";
import { showPortable } from "./_show.ts";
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

test("a browser's form shows collections and cycles", () => {
  const value = { map: new Map([["k", new Set([1n])]]), bytes: new Uint8Array(1), list: [] };
  value.list.push(value);
  assertEquals(
    showPortable(value),
    '{ map: Map { "k" => Set { 1n } }, bytes: Uint8Array { 0 }, list: [ [Circular] ] }',
  );
});

test("long lines from different threads never mix in a pipe", async () => {
  const { stdout } = await runScript(new URL("./testdata/print_threads.ts", import.meta.url));
  const lines = stdout.trimEnd().split("\n");
  assertEquals(lines.length, 120);
  assert(lines.every((line) => line === `${line[0].repeat(50_000)} ${line[0].repeat(50_000)}`));
});
