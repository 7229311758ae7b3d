import { assert, assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Point } from "./point.ts";

test("Point does arithmetic in any number of dimensions", () => {
  const a = Point.of(1, 2, 3, 4, 5), b = Point.from(new Float64Array(5).fill(1));
  assertEquals([...a.add(b).scale(2).subtract(b)], [3, 5, 7, 9, 11]);
  assertEquals(`${a.lerp(b, 0.5).with("y", 0)}`, "(1, 0, 2, 2.5, 3)");
  assertEquals([a.get("w"), Point.of(3, 4).distanceTo(Point.origin(2))], [4, 5]);
});

test("Point orders by its first differing coordinate", () => {
  const sorted = [Point.of(2, 0), Point.of(1, 9), Point.of(1, 3)].sort((a, b) => a.compare(b));
  assertEquals(JSON.stringify(sorted), "[[1,3],[1,9],[2,0]]");
  assert(
    Point.of(0, Infinity).equals(Point.of(-0, Infinity)) && !Point.of(1).equals(Point.of(1, 0)),
  );
});

test("Point refuses missing axes and mixed sizes", () => {
  for (const use of [() => Point.of(1, 2).get("z"), () => Point.from([]), () => Point.of(NaN)]) {
    assertThrows(use, RangeError);
  }
  assertThrows(() => Point.of(1).add(Point.of(1, 2)), TypeError);
});
