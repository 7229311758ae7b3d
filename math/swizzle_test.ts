import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { swizzle } from "./swizzle.ts";
import { Vec2 } from "./vec2.ts";
import { Vec3 } from "./vec3.ts";
import { Vec4 } from "./vec4.ts";

test("swizzle() narrows, widens and works in place", () => {
  const vector = new Vec4(1, 2, 3, 4);
  assertEquals([swizzle(vector, "wx"), swizzle(new Vec2(5, 6), "y0x")], [
    new Vec2(4, 1),
    new Vec3(6, 0, 5),
  ]);
  swizzle(vector, "wzyx", vector);
  assertEquals(vector, new Vec4(4, 3, 2, 1));
  for (const pattern of ["x", "xyxyx", "xz", "ab"]) {
    assertThrows(() => swizzle(new Vec2(), pattern), RangeError);
  }
  assertThrows(() => swizzle(vector, "xy", vector), TypeError);
});
