import { assertEquals, assertNotEquals } from "@std/assert";
import { test } from "../../../_tools/testing.ts";
import { ByteBuffer } from "../../../io/byte_buffer.ts";
import { Fingerprinter } from "./fingerprint.ts";

const fingerprint = (value) => new Fingerprinter().of(value);
const shared = [new SharedArrayBuffer(2), new SharedArrayBuffer(2)];
class Registry extends Map {}
const registries = [new Registry(), new Registry()];

class Account {
  notify = () => {};
}
const [account, other, symbol] = [new Account(), new Account(), Symbol("a")];

function cycle(name) {
  const value = { name };
  return Object.assign(value, { self: value });
}

function buffer(...bytes) {
  const made = new ByteBuffer();
  made.append(Uint8Array.from(bytes));
  return made;
}

const values = () => [
  ...[undefined, null, true, "true", 0, -0, NaN, 1, 1n, "1", "", "a", "a\0", "\0a", symbol],
  ...[Symbol.for("a"), [], {}, [undefined], Array(1), [[]], [1, 2], [[1], 2], [1, [2]], { 0: 1 }],
  ...[{ a: 1 }, { a: undefined }, { b: 1 }, new Map([["a", 1]]), new Map([[1, "a"]]), new Map()],
  ...[new Set(["a", 1]), new Date(0), new Date(1), /a/, /a/g, new URL("file:///a"), "file:///a"],
  ...[new URL("file:///b"), new URLSearchParams("a=1"), new Error("a"), new TypeError("a")],
  ...[Uint8Array.of(1), Uint8Array.of(1, 0), Int8Array.of(1), Uint8Array.of(1).buffer],
  ...[account, other, [account], account.notify, cycle("a"), cycle("b"), buffer(1), buffer(2)],
  ...shared.flatMap((memory) => [new Uint8Array(memory, 0, 1), new Uint8Array(memory, 1, 1)]),
  ...[...registries, { [symbol]: 1 }, { [symbol]: 2 }, "a".repeat(5000), "a".repeat(4999) + "b"],
];

test("Equal values share a fingerprint, and no others do", () => {
  const prints = values().map(fingerprint);
  assertEquals(values().map(fingerprint), prints);
  assertEquals(new Set(prints).size, prints.length);
});

test("A fingerprint follows an instance's fields, and takes any depth", () => {
  const cursor = Object.assign(new Account(), { page: 1 });
  const before = fingerprint(cursor);
  cursor.page++;
  assertNotEquals(fingerprint(cursor), before);
  const nest = (leaf) => Array(50_000).fill().reduce((inner) => [inner], leaf);
  assertEquals(fingerprint(nest(1)), fingerprint(nest(1)));
  assertNotEquals(fingerprint(nest(1)), fingerprint(nest(2)));
});

test("A fingerprint stays short, and a value that cannot be read matches nothing", () => {
  const text = "lorem ipsum ".repeat(100);
  const prints = Array.from({ length: 2000 }, (_, index) => fingerprint({ text, index }));
  assertEquals(new Set(prints).size, 2000);
  assertEquals(prints.filter((print) => print.length > 48), []);
  const broken = {
    get a() {
      throw new Error();
    },
  };
  assertNotEquals(fingerprint(broken), fingerprint(broken));
});

test("A fingerprinter reads a large shared part once, and gives what a new one would", () => {
  let reads = 0;
  const rows = Array.from({ length: 500 }, (_, id) => ({ id }));
  Object.defineProperty(rows[0], "id", { get: () => (reads++, 0) });
  const large = { rows, bytes: new Uint8Array(1e5) };
  const inputs = [0, 1, 2].map((index) => ({ large, index, text: "a".repeat(9000) }));
  const printer = new Fingerprinter();
  const prints = inputs.map((input) => printer.of(input));
  assertEquals([reads, new Set(prints).size], [1, 3]);
  assertEquals(inputs.map(fingerprint), prints);
});
