import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../../_tools/testing.ts";
import { describe, thresholdValues } from "../../_tools/smoke/_values.mjs";
import { decodeValue, ValueReader } from "./decoder.ts";
import { copyWords, encodeValue } from "./encoder.ts";
import { TextMemory } from "./text.ts";
import { graphs } from "./testdata/graphs.mjs";

const what = "send task input";

/** Sends a value through the middle of shared memory, then wipes that. */
function roundTrip(value, options = {}) {
  const { words, length, cargo } = encodeValue(value, { what, ...options });
  const shared = new Int32Array(new SharedArrayBuffer((length + 3) * 4));
  copyWords(words, 0, length, shared, 3);
  const values = cargo &&
    structuredClone(cargo.values, { transfer: cargo.transfer });
  const result = new ValueReader(shared.buffer).read(3, values);
  shared.fill(-1);
  return result;
}

function assertClones(value) {
  const expected = describe(structuredClone(value));
  assertEquals(describe(roundTrip(value)), expected);
  assertEquals(describe(roundTrip(value, { cargo: true })), expected);
}

test("any graph of values arrives as structuredClone gives it", () => {
  fc.assert(fc.property(graphs(), (pair) => pair.forEach(assertClones)), { seed: 1, numRuns: 500 });
});

test("awkward values arrive as structuredClone gives them", () => {
  class Point {
    x = 1;
    get y() {
      return 2;
    }
  }
  class Tagged {
    x = 1;
    get [Symbol.toStringTag]() {
      return "Map";
    }
  }
  class TaggedSet extends Set {
    get [Symbol.toStringTag]() {
      return "TaggedSet";
    }
  }
  const taggedViews = [new Uint16Array([1, 2]), new DataView(new ArrayBuffer(2))]
    .map((view) => Object.defineProperty(view, Symbol.toStringTag, { value: "Float32Array" }));
  const holeAndExtra = Object.assign([1, 2, 3], { extra: 4 });
  delete holeAndExtra[1];
  const buffer = Uint8Array.from({ length: 16 }, (_, i) => i).buffer;
  const many = Array.from({ length: 100 }, (_, i) => ({ i }));
  const wide = Array.from({ length: 6000 }, (_, i) => [`key${i}`, i]);
  const values = [
    [0, -0, NaN, -Infinity, 2 ** 30 - 1, 2 ** 30, -(2 ** 30), -(2 ** 30) - 1],
    Array.from({ length: 50 }, (_, i) => i / 2),
    [0n, -1n, 2n ** 500n, Object(-5n), Object("text"), Object(-0)],
    ["", "\ud800", "\ufeff".repeat(50), "a\udc00".repeat(9000), "\0"],
    ["é".repeat(40), "é".repeat(41), "a".repeat(99) + "é", "a".repeat(70_001)],
    [new Date(NaN), new Date(-1), Object.assign(/a\/./dgsu, { lastIndex: 2 })],
    [holeAndExtra, new Array(2 ** 32 - 1), Object.assign([], { a: 1 })],
    [new Point(), new Tagged(), new TaggedSet([1]), Object.create({ a: 1 })],
    [Object.create(Map.prototype), { [Symbol()]: 1 }],
    [new DataView(buffer, 1, 3), buffer, new Float64Array(buffer, 8)],
    [new ArrayBuffer(0), new ArrayBuffer(3, { maxByteLength: 9 })],
    taggedViews,
    [new BigInt64Array([-1n]), new Uint8Array(40_000).fill(3)],
    JSON.parse('{"__proto__": {"polluted": true}, "constructor": 1}'),
    [many, many.toReversed()],
    [Object.fromEntries(wide), wide.map(([key, i]) => ({ [key]: i }))],
  ];
  for (const value of values) assertClones(value);
});

test("values on each side of every size threshold arrive as structuredClone gives them", () => {
  for (const value of thresholdValues()) assertClones(value);
});

test("a view alone on its buffer brings only its own bytes", () => {
  const pool = new Uint8Array(1 << 20).fill(9);
  for (const cargo of [false, true]) {
    const view = new Uint16Array(pool.buffer, 1002, 2);
    assert(encodeValue(view, { what, cargo }).length < 20);
    const copy = roundTrip(view, { cargo });
    assertEquals([...copy], [0x909, 0x909]);
    assertEquals([copy.byteOffset, copy.buffer.byteLength], [0, 4]);
  }
});

test("views of one buffer still share it, without the bytes between them", () => {
  for (const size of [4, 40_000]) {
    const pool = new Uint8Array(100_000).fill(9);
    const views = [[50_000, size], [8, 4], [10, 4]]
      .map(([at, length]) => pool.subarray(at, at + length));
    const [far, a, b] = roundTrip(views, { cargo: true });
    assert(far.buffer === a.buffer && a.buffer === b.buffer);
    assertEquals([far, a, b], views);
    assertEquals([far.byteOffset, a.byteOffset, b.byteOffset], [50_000, 8, 10]);
    const all = new Uint8Array(a.buffer);
    assertEquals(all.length, 100_000);
    assertEquals(all.filter((byte) => byte !== 0).length, size + 6);
  }
});

test("a view that follows a resizable buffer still follows it", () => {
  const buffer = new ArrayBuffer(4, { maxByteLength: 8 });
  const [tracking, fixed] = roundTrip([
    new Uint8Array(buffer),
    new Uint8Array(buffer, 0, 2),
  ]);
  tracking.buffer.resize(8);
  assertEquals([tracking.length, fixed.length], [8, 2]);
});

test("strings arrive whole where there is no Buffer", () => {
  const descriptor = Object.getOwnPropertyDescriptor(globalThis, "Buffer");
  delete globalThis.Buffer;
  try {
    assertClones(["€\udc00".repeat(9000) + "x", "é".repeat(65), "a".repeat(70_000)]);
    const latin1 = new TextMemory(Uint8Array.of(0xe9, 0x61, 0xc3, 0xa9));
    assertEquals([latin1.readBytes(0, 2), latin1.readBytes(2, 2)], ["éa", "Ã©"]);
  } finally {
    if (descriptor) Object.defineProperty(globalThis, "Buffer", descriptor);
  }
});

test("decoding runs no inherited setter", () => {
  Object.defineProperty(Object.prototype, "trapped", {
    set() {
      throw new Error("the setter ran");
    },
    configurable: true,
  });
  try {
    assertEquals(Object.entries(roundTrip({ trapped: 1 })), [["trapped", 1]]);
  } finally {
    delete Object.prototype.trapped;
  }
});

test("decodeValue() reads from the start of a view, short or long", () => {
  for (const value of [{ a: 1.5 }, "x".repeat(10_000)]) {
    const { words, length } = encodeValue(value, { what });
    const copy = new Int32Array(length + 2).subarray(2);
    copyWords(words, 0, length, copy, 0);
    assertEquals(decodeValue(copy), value);
  }
});

test("a reader works again after a message without its cargo", () => {
  const reader = new ValueReader(new ArrayBuffer(64));
  const text = "x".repeat(40_000);
  const { words, length, cargo } = encodeValue([text], { what, cargo: true });
  copyWords(words, 0, length, reader.words, 0);
  assertThrows(() => reader.read(0), TypeError, "cargo");
  assertEquals(reader.read(0, cargo.values), [text]);
});

test("another thread decodes a message alone, whatever this one has cached", async () => {
  const value = { alpha: [1.5, "two"], beta: new Map([[3n, new Date(4)]]) };
  roundTrip(value);
  const { words, length } = encodeValue(value, { what });
  const shared = new Int32Array(new SharedArrayBuffer(length * 4));
  copyWords(words, 0, length, shared, 0);
  const source = `
    import { ValueReader } from "${import.meta.resolve("./decoder.ts")}";
    onmessage = ({ data }) => postMessage(new ValueReader(data).read(0));`;
  const url = `data:text/javascript,${encodeURIComponent(source)}`;
  const worker = new Worker(url, { type: "module" });
  try {
    const answer = await new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = reject;
      worker.postMessage(shared.buffer);
    });
    assertEquals(answer, value);
  } finally {
    worker.terminate();
  }
});
