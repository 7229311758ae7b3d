import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { ByteReader } from "./byte_reader.ts";
import { decodeHex } from "./hex.ts";
import * as layout from "./layout.ts";

test("ByteReader reads in its own byte order or a call's, within its view", () => {
  const reader = new ByteReader(decodeHex("ee01020102ff0300c3a9ee").subarray(1, 10), {
    endian: "little",
  });
  assertEquals([reader.read("u16"), reader.read("u16", { endian: "big" })], [0x201, 0x102]);
  assertEquals(reader.readMany(["i8", layout.u16]), [-1, 3]);
  assertEquals([reader.readText(), reader.remaining], ["é", 0]);
  assertEquals(reader.seek(0).readArray("u16", 2), [0x201, 0x201]);
  assertEquals(reader.skip(-1).readBytes(2), new Uint8Array([2, 255]));
  assertThrows(() => reader.seek(10), RangeError);
  assertThrows(() => reader.skip(-6), RangeError);
  assertThrows(() => reader.read("int"), TypeError, "u8, i8");
});

test("a try form tells a message that is not all there from a bad one", () => {
  const frame = layout.sized(layout.list(layout.u8, { count: layout.u8 }), { count: layout.u8 });
  assertEquals(new ByteReader(decodeHex("030207")).tryRead(frame), undefined);
  assertThrows(() => new ByteReader(decodeHex("030207")).read(frame), RangeError);
  assertThrows(() => new ByteReader(decodeHex("020207")).tryRead(frame), SyntaxError);
  assertEquals(new ByteReader(decodeHex("020107ff")).tryRead(frame), [7]);
});

test("ByteReader refuses a source that has been transferred", () => {
  const memory = new ArrayBuffer(4);
  const reader = new ByteReader(memory);
  memory.transfer();
  assertThrows(() => reader.read("u8"), TypeError, "transferred");
});

test("a read of any bytes succeeds, or fails as documented without moving", () => {
  const type = fc.constantFrom("u8", "i32", "f64", "bool", layout.string({ count: layout.u8 }));
  const size = fc.oneof(fc.nat(6), fc.constant(2 ** 32));
  const call = fc.oneof(
    fc.tuple(fc.constant(""), type),
    fc.tuple(fc.constant("Many"), fc.array(type, { minLength: 1, maxLength: 3 })),
    fc.tuple(fc.constant("Array"), type, size),
    fc.tuple(fc.constantFrom("Bytes", "Text"), size),
  );
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 20 }), fc.array(call), (bytes, calls) => {
      const reader = new ByteReader(bytes);
      for (const [form, ...args] of calls) {
        const start = reader.position;
        let tried;
        try {
          tried = reader[`tryRead${form}`](...args);
        } catch (error) {
          assertEquals([error.name, reader.position], ["SyntaxError", start]);
          continue;
        }
        if (tried !== undefined) assertEquals(reader.seek(start)[`read${form}`](...args), tried);
        else {
          assertThrows(() => reader[`read${form}`](...args), RangeError);
          assertEquals(reader.position, start);
        }
      }
    }),
    { seed: 3, numRuns: 500 },
  );
});
