import { assert, assertEquals, assertThrows } from "@std/assert";
import { runScript, test } from "../../_tools/testing.ts";
import { records } from "../../_tools/smoke/_values.mjs";
import { SHARED } from "../shared.ts";
import { decodeValue } from "./decoder.ts";
import { encodeValue } from "./encoder.ts";

const what = "send task input";

function encode(value) {
  const { words, length } = encodeValue(value, { what, cargo: true });
  return words.slice(0, length);
}

async function runCheck(name, flags) {
  const script = new URL("./testdata/shapes.mjs", import.meta.url);
  const { code, stdout, stderr } = await runScript(script, { args: [name], flags });
  assertEquals(code, 0, stderr);
  return JSON.parse(stdout);
}

test("a message spells a shape out once", () => {
  const record = () => ({ ["long key ".repeat(4)]: 1 });
  assertEquals(encode([record(), record()]).length, encode([record()]).length + 2);
});

test("two shapes with the same hash are each spelt out once", () => {
  const pair = () => [{ ax: 1 }, { bx: 1 }];
  assertEquals(encode([...pair(), ...pair()]).length, encode(pair()).length + 4);
});

test("a common shape still refuses with the path, and still skips what a getter deletes", () => {
  const many = Array.from({ length: 300 }, () => ({ first: 1, second: undefined, third: 3 }));
  let calls = 0;
  many[250] = {
    get first() {
      delete this.third;
      return ++calls;
    },
    second: undefined,
    third: 3,
  };
  assertEquals(Object.entries(decodeValue(encode(many))[250]), [["first", 1], [
    "second",
    undefined,
  ]]);
  many[299].third = () => {};
  assertThrows(() => encode(many), DOMException, "at [299].third");
});

test("what an error's property could not carry leaves no shape, string or object behind", () => {
  const inner = { only: "here" };
  const error = Object.assign(new Error("failed"), { lost: [records(40), inner, encode], kept: 1 });
  const [before, copy, after, again] = decodeValue(encode([records(40), error, records(9), inner]));
  assertEquals([before, after, again], [records(40), records(9), inner]);
  assertEquals(Object.keys(copy), ["kept"]);
});

test("a message that is read in the middle of another leaves its shapes alone", () => {
  const others = encode(Array.from({ length: 5000 }, (_, i) => ({
    ["k".repeat(i % 39) + String.fromCharCode(48 + i % 199)]: i,
  })));
  const shared = new class {
    [SHARED] = true;
    handle = { kind: "Test" };
  }();
  const arrived = decodeValue(encode([{ a: 1 }, shared, { a: 2 }]), [], () => {
    return decodeValue(others).length;
  });
  assertEquals(arrived, [{ a: 1 }, 5000, { a: 2 }]);
});

test("no key is ever part of compiled code", async () => {
  const sources = await runCheck("sources", []);
  assert(sources.length > 0);
  for (const source of sources) {
    assert(!/proto|throw|constructor|name|score|€/.test(source), source);
  }
});

test("values arrive where code cannot be made from text, which is tried once", async () => {
  const flags = ["--v8-flags=--disallow-code-generation-from-strings"];
  assertEquals((await runCheck("sources", flags)).length, 1);
});

test("ever new shapes leave the heap as it was, once the caches are full", async () => {
  const growth = await runCheck("growth", ["--v8-flags=--expose-gc"]);
  assert(growth < 1.5e6, `The heap grew by ${growth} bytes`);
});

test("an idle thread does not keep its last large message", async () => {
  assertEquals(await runCheck("released", ["--v8-flags=--expose-gc"]), [true, true]);
});
