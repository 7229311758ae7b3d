import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { assertChecks, test } from "../_tools/testing.ts";
import { decodeHex, encodeHex } from "./hex.ts";
import * as layout from "./layout.ts";
import vectors from "./testdata/protocol.json" with { type: "json" };

const { u8, u16, u32, i16 } = layout;

/** Our layout for a type in the vectors. */
function shapeOf(type) {
  if (typeof type === "string") return layout[type];
  const [[kind, inner]] = Object.entries(type);
  return {
    enum: () => layout.enumeration(shapeOf(inner), inner === "u8" ? [1, 200] : [6699]),
    array: () => layout.array(shapeOf(inner), type.length),
    static_vector: () => layout.list(shapeOf(inner), { max: type.max }),
    tuple: () => layout.tuple(inner.map(shapeOf)),
    with_endian: () => layout.endian(shapeOf(inner), type.endian),
    variant: () => layout.variant(inner.map(shapeOf)),
    optional: () => layout.optional(shapeOf(inner)),
    bitset: () => layout.bitSet(inner),
    bounded: () => layout.bounded(shapeOf(inner), type),
    sized_buffer: () => layout.sized(shapeOf(inner), { count: shapeOf(type.counter) }),
    rest_bytes: () => layout.rest({ max: inner }),
    value_offset: () => layout.offset(shapeOf(inner), type.offset),
    command_group() {
      const group = inner.map(({ id, args }) => [`c${id}`, { id, args: args.map(shapeOf) }]);
      const id = shapeOf(type.idType);
      return layout.endian(layout.commands(Object.fromEntries(group), { id }), type.endian);
    },
  }[kind]();
}

/** Our value for a value in the vectors. */
function valueOf(value, type?) {
  if (type?.command_group) return { name: `c${value.value[0]}`, args: value.value.slice(1) };
  if (typeof value === "string") return typeof type === "string" ? BigInt(value) : decodeHex(value);
  if (Array.isArray(value)) return value.map((item) => valueOf(item));
  if (value?.setBits) return new Set(value.setBits);
  if (value?.index !== undefined) return { index: value.index, value: valueOf(value.value) };
  return value ?? undefined;
}

test("layouts write and read emlabcpp's bytes", () => {
  for (const { op, type, endian, value, hex, maxSize, quirk } of vectors.cases) {
    if (op !== "encode") continue;
    const shape = shapeOf(type);
    const ours = valueOf(value, type);
    assertEquals(shape.maxSize, maxSize, hex);
    if (quirk?.includes("wraps")) {
      assertThrows(() => shape.encode(ours), RangeError, "from 0 to 245, received 250");
      continue;
    }
    assertEquals(encodeHex(shape.encode(ours, { endian })), hex);
    assertEquals(shape.decode(decodeHex(hex), { endian }), ours);
  }
});

test("layouts refuse what emlabcpp refuses, at the same offset, and what it misreads", () => {
  for (const { op, type, endian, hex, offset, quirk } of vectors.cases) {
    if (op !== "decode") continue;
    const decode = () => shapeOf(type).decode(decodeHex(hex), { endian });
    if (quirk?.includes("not skipped")) {
      assertEquals(decode(), [0xaa, 0xcc]);
      continue;
    }
    const error = assertThrows(decode, SyntaxError, "at offset", hex);
    if (!quirk) assertEquals(error.offset, offset, hex);
  }
});

enum Mode {
  Idle,
  Busy = 7,
}

const report = layout.struct({
  mode: layout.enumeration(u8, Mode),
  name: layout.string({ max: 60, count: u8 }),
  unit: layout.string({ length: 4 }),
  key: layout.bytes({ length: 2 }),
  points: layout.list(layout.struct({ x: i16, y: layout.optional(layout.f64) }), { count: u32 }),
  extra: layout.variant({ none: layout.unit, big: layout.offset(layout.u64, 5n) }),
  tail: layout.sized(layout.tuple([layout.bitSet(3), layout.rest()])),
});

const someReport = fc.record({
  mode: fc.constantFrom(0, 7),
  name: fc.string({ unit: "binary", maxLength: 15 }),
  unit: fc.constantFrom("", "m/s", "°C", "knot"),
  key: fc.uint8Array({ minLength: 2, maxLength: 2 }),
  points: fc.array(fc.record({
    x: fc.integer({ min: -32768, max: 32767 }),
    y: fc.option(fc.double(), { nil: undefined }),
  }, { noNullPrototype: true })),
  extra: fc.option(fc.bigInt(0n, 2n ** 64n - 6n), { nil: undefined })
    .map((value) => ({ name: value === undefined ? "none" : "big", value })),
  tail: fc.tuple(
    fc.subarray([0, 1, 2]).map((bits) => new Set(bits)),
    fc.uint8Array({ maxLength: 3000, size: "max" }),
  ),
}, { noNullPrototype: true });

test("a value comes back the same in either byte order", () => {
  fc.assert(
    fc.property(someReport, fc.constantFrom("big", "little"), (value, endian) => {
      const bytes = report.encode(value, { endian });
      assert(bytes.length >= report.minSize && bytes.buffer.byteLength === bytes.length);
      const input = Buffer.from(bytes);
      const decoded = report.decode(input, { endian });
      input.fill(0);
      assertEquals(decoded, value);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("damaged bytes give a value that can be encoded, or a SyntaxError", () => {
  const damage = fc.array(fc.tuple(fc.nat(60), fc.nat(255)), { maxLength: 3 });
  fc.assert(
    fc.property(someReport, damage, fc.option(fc.nat(80), { freq: 2 }), (value, edits, end) => {
      const bytes = report.encode(value).subarray(0, end ?? undefined);
      for (const [at, byte] of edits) bytes[at] = byte;
      try {
        return report.encode(report.decode(bytes)).length <= bytes.length;
      } catch (error) {
        return error instanceof SyntaxError && error.offset <= bytes.length;
      }
    }),
    { seed: 2, numRuns: 1000 },
  );
});

test("errors name the field and the offset", () => {
  const shape = layout.struct({ id: u8, rows: layout.list(layout.struct({ on: layout.bool })) });
  assertEquals(
    assertThrows(() => shape.decode(decodeHex("0100020109"))).message,
    "Cannot decode: expected 0 or 1, found 9, in field rows[1].on at offset 4",
  );
  const error = assertThrows(() => shape.encode({ id: 1, rows: [{ on: true }, {}] }), TypeError);
  assertEquals([error.field, error.offset], ["rows[1].on", 4]);
});

test("a length field allocates no more than the input holds", () => {
  const count = u32;
  const shapes = [layout.list(u8, { count }), layout.bytes({ count }), layout.string({ count })];
  for (const shape of [...shapes, layout.sized(layout.rest(), { count })]) {
    assertThrows(() => shape.decode(decodeHex("ffffffff00")), SyntaxError);
  }
  assertThrows(() => layout.list(layout.tuple([]), { count }), TypeError);
  assertThrows(() => layout.bytes({ count: layout.i8 }).decode(decodeHex("ff")), SyntaxError);
});

test("nothing is wrapped, rounded to an integer or cut short", () => {
  const cases = [
    [u8, 256, RangeError],
    [u8, 1.5, RangeError],
    [u8, "1", TypeError],
    [layout.u64, 1, TypeError],
    [layout.f32, 1e39, RangeError],
    [layout.array(u8, 2), [1], RangeError],
    [layout.tuple([u8]), [1, 2], RangeError],
    [layout.list(u8, { max: 1 }), [1, 2], RangeError],
    [layout.string({ max: 1 }), "é", RangeError],
    [layout.string({ length: 1 }), "ab", RangeError],
    [layout.string({ length: 3 }), "a\0b", TypeError],
    [layout.string(), "\ud800", TypeError],
    [layout.sized(layout.rest(), { count: u8 }), new Uint8Array(256), RangeError],
    [layout.bitSet(3), new Set([3]), RangeError],
    [layout.enumeration(u8, Mode), "Busy", TypeError],
    [layout.variant([u8]), { index: 1, value: 0 }, TypeError],
  ];
  for (const [shape, value, Failure] of cases) assertThrows(() => shape.encode(value), Failure);
  assertThrows(() => u16.encode(1, "little"), TypeError);
  assertThrows(() => u16.encode(1, { endian: "LE" }), TypeError);
  assertThrows(() => u16.decode("ab"), TypeError);
});

test("a layout that could not be read back is refused when it is described", () => {
  const cases = [
    () => layout.tuple([layout.rest(), u8]),
    () => layout.array(layout.optional(layout.rest()), 2),
    () => layout.optional(layout.optional(u8)),
    () => layout.struct({ b: u8, 1: u8 }),
    () => layout.struct({ a: "u8" }),
    () => layout.list(u8, { max: 256, count: u8 }),
    () => layout.list(u8, 4),
    () => layout.bounded(u8, { min: 5, max: 4 }),
    () => layout.enumeration(u8, { a: 256 }),
    () => layout.enumeration(u8, { a: "a" }),
    () => layout.endian(u8),
    () => layout.variant(Array(257).fill(u8)),
    () => layout.commands({ a: { id: 1 }, b: { id: 1 } }),
  ];
  for (const define of cases) assertThrows(define, Error, "Cannot define layout", String(define));
});

test("a getter can encode in the middle of encoding", () => {
  const value = {
    a: 1,
    get b() {
      return u8.encode(9)[0];
    },
  };
  assertEquals([...layout.struct({ a: u8, b: u8 }).encode(value)], [1, 9]);
});

test("layouts, readers and variables have the types of their values", () =>
  assertChecks(new URL("./testdata/types.ts", import.meta.url)));

test("layout.sized() counts the least length that its count allows", () => {
  const count = layout.bounded(layout.u8, { min: 2 });
  assertEquals(layout.sized(layout.rest(), { count }).minSize, 3);
});
