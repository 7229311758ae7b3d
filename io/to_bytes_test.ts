import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { byteSwap, fromBytes, toBytes } from "./to_bytes.ts";

const GETTERS = {
  u8: "getUint8",
  i8: "getInt8",
  u16: "getUint16",
  i16: "getInt16",
  u32: "getUint32",
  i32: "getInt32",
  u64: "getBigUint64",
  i64: "getBigInt64",
  f32: "getFloat32",
  f64: "getFloat64",
};

test("every scalar agrees with DataView, in both byte orders", () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 8, maxLength: 8 }), fc.boolean(), (memory, little) => {
      const options = { endian: little ? "little" : "big" };
      const view = new DataView(memory.buffer);
      for (const [type, get] of Object.entries(GETTERS)) {
        const bytes = memory.slice(0, type.slice(1) / 8);
        const value = view[get](0, little);
        assertEquals(fromBytes(type, bytes, options), value);
        if (!Number.isNaN(value)) assertEquals(toBytes(type, value, options), bytes);
        if (type[0] !== "f") assertEquals(byteSwap(type, value), view[get](0, !little));
      }
    }),
    { seed: 4, numRuns: 300 },
  );
});

test("the conversions refuse what does not fit", () => {
  assertThrows(() => toBytes("i8", 128), RangeError);
  assertThrows(() => toBytes("u64", -1n), RangeError);
  assertThrows(() => fromBytes("u16", new Uint8Array(3)), SyntaxError, "1 byte left over");
  assertThrows(() => byteSwap("u16", 65536), RangeError);
  assertThrows(() => byteSwap("f32", 1), TypeError);
});
