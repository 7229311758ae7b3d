// The classes that are carried whole, in the cases that one sample of each does not reach.
import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { inspect } from "node:util";
import {
  Bounded,
  ByteBuffer,
  Channel,
  deserialize,
  FixedVector,
  RingBuffer,
  serialize,
  SharedLazy,
  SmallString,
  Subject,
} from "../mod.ts";
import { read } from "./rooms.ts";
import { test } from "./testing.ts";

function throughChannel(value) {
  const channel = new Channel({ capacity: 1 });
  channel.sendSync(value);
  return channel.receiveSync();
}

const ROUTES = [throughChannel, (value) => deserialize(serialize(value))];

function filled(container, ...items) {
  for (const item of items) container.push(item);
  return container;
}

test("a container keeps its order, its type of storage and its settings", () => {
  for (const copy of ROUTES) {
    const ring = copy(filled(new RingBuffer(new Uint8Array(2), { overwrite: true }), 1, 2, 3));
    assertEquals([ring.push(4), ...ring], [2, 3, 4]);
    assertThrows(() => ring.push(256), RangeError, "Uint8Array");
    const vector = copy(
      filled(new FixedVector(2), undefined, new ByteBuffer("a", { chunkSize: 8 })),
    );
    assertEquals([vector.size, vector.at(1).append("b").capacity, vector.tryPush(1)], [
      2,
      8,
      false,
    ]);
    assertThrows(() => copy(new Bounded(1, [-Infinity, 2])).value = 3, RangeError);
  }
});

test("a ByteBuffer takes along nothing that was erased from it", () => {
  for (const copy of ROUTES) {
    const bytes = copy(new ByteBuffer("a secret").resize(1)).extract();
    assertEquals(new Uint8Array(bytes.buffer), new Uint8Array([97]));
  }
});

test("a container may hold itself", () => {
  const ring = new RingBuffer(2);
  const copy = throughChannel(filled(ring, ring, ring));
  assertStrictEquals(copy.at(1), copy);
  assertThrows(() => serialize(ring), TypeError, "a cycle, at .at(0)");
  assert(inspect(ring, { depth: 200 }).includes("Circular"));
});

test("a refusal says where the object is, and what to send instead", () => {
  const value = { lines: filled(new FixedVector(1), new SmallString()) };
  for (const copy of ROUTES) {
    assertThrows(() => copy(value), Error, "cannot be copied (use its text), at .lines.at(0)");
  }
  assertThrows(() => new SharedLazy().getSync(() => new ByteBuffer()), Error, "ByteBuffer");
});

test("a subclass with fields of its own is copied as those fields", () => {
  class Named extends Subject {
    name = "volume";
  }
  for (const copy of ROUTES) assertEquals(copy(new Named(1)), { name: "volume" });
});

test("the saved sample of each carried class is read, and written alike", () => {
  const text = read("reflect/testdata/formats/carried.json").trim();
  const { buffer, bounded, ring, vector } = deserialize(text);
  assertEquals([buffer.text(), String(bounded)], ["abc", "9 in [0, 20]"]);
  assertEquals([[...ring], [...vector]], [[2n, 3n], [new Date(0)]]);
  assertEquals(serialize({ buffer, bounded, ring, vector }, { indent: 2 }), text);
});

test("deserialize() refuses a carried class's tag that no writer makes", () => {
  const bad = [
    '{"$ByteBuffer":{"bytes":"abc"}}',
    '{"$ByteBuffer":[]}',
    '{"$Bounded":{"value":3,"min":0,"max":2}}',
    '{"$FixedVector":{"capacity":1}}',
    '{"$FixedVector":{"capacity":{"$bytes":"AA=="},"items":[]}}',
    '{"$FixedVector":{"capacity":1,"type":"Function","items":[]}}',
    '{"$FixedVector":{"capacity":1,"type":"Int8Array","items":[300]}}',
    '{"$RingBuffer":{"capacity":1,"overwrite":true,"items":[1,2]}}',
    '{"$SmallString":{}}',
  ];
  for (const text of bad) assertThrows(() => deserialize(text), SyntaxError, ", at .$");
});

test("empty slots count towards the limit on values, in both directions", () => {
  const ring = (capacity) =>
    `{"$RingBuffer":{"capacity":${capacity},"type":"Int8Array","items":[]}}`;
  assertThrows(() => deserialize(`[${ring(6e6)},${ring(6e6)}]`), RangeError, "10000000 values");
  assertThrows(() => deserialize(`[${ring(-1e9)},${ring(1e9)}]`), SyntaxError);
  assertThrows(() => serialize(new RingBuffer(new Int8Array(11e6))), RangeError, "10000000 values");
});
