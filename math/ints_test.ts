import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import * as ints from "./ints.ts";
import { holds } from "./testdata/properties.ts";

const ARRAYS = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  i64: BigInt64Array,
  u64: BigUint64Array,
};

for (const [name, kind] of Object.entries(ARRAYS)) {
  const type = ints[name];
  const own = type.bits === 64 ? BigInt : Number;

  test(`ints.${name} wraps as a typed array does`, () => {
    holds(
      [fc.oneof(fc.maxSafeInteger(), fc.integer(), fc.constantFrom(1e30, -(2 ** 63)))],
      (value) => {
        const [expected] = kind.of(own(value));
        assertEquals([type.wrapping(value), type.wrapping(BigInt(value))], [expected, expected]);
      },
    );
  });

  test(`ints.${name} checks and saturates at its limits`, () => {
    const below = BigInt(type.min) - 1n, above = BigInt(type.max) + 1n;
    assertEquals([type.wrapping(below), type.wrapping(above)], [type.max, type.min]);
    for (const limit of [type.min, type.max]) {
      assert(type.is(limit) && type.checked(BigInt(limit)) === limit);
    }
    for (const outside of [below, above, Number(above)]) {
      assertThrows(() => type.checked(outside), RangeError, `Cannot cast to ${name}`);
      assert(!type.is(own(outside)));
    }
    assertEquals([below, -Infinity, 5, above, Infinity].map(type.saturating), [
      type.min,
      type.min,
      own(5),
      type.max,
      type.max,
    ]);
    assert(Object.is(type.checked(-0), own(0)));
    for (const cast of [type.checked, type.wrapping, type.saturating]) {
      for (const value of [NaN, 1.5]) assertThrows(() => cast(value), RangeError);
      assertThrows(() => cast("1"), TypeError);
    }
  });
}
