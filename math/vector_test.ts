import { assert, assertEquals, assertThrows } from "@std/assert";
import { vec2, vec3, vec4 } from "gl-matrix";
import { test } from "../_tools/testing.ts";
import { Vec2 } from "./vec2.ts";
import { Vec3 } from "./vec3.ts";
import { Vec4 } from "./vec4.ts";
import { assertClose, holds, vectors } from "./testdata/properties.ts";

for (const [kind, peer] of [[Vec2, vec2], [Vec3, vec3], [Vec4, vec4]]) {
  const own = vectors.map(({ x, y, z }) => new kind(x, y, z, x * y));

  test(`${kind.name} agrees with gl-matrix, wherever the result goes`, () => {
    holds([own, own], (a, b) => {
      const [p, q] = [[...a], [...b]];
      for (
        const [method, expected, ...given] of [
          ...["add", "subtract", "multiply", "divide", "min", "max"].map((
            name,
          ) => [name, peer[name]([], p, q), b]),
          ...["negate", "normalize"].map((name) => [name, peer[name]([], p)]),
          ["scale", peer.scale([], p, 3), 3],
          ["divide", peer.scale([], p, 0.25), 4],
          ["lerp", peer.lerp([], p, q, 0.3), b, 0.3],
          ["addScaled", peer.scaleAndAdd([], p, q, 3), b, 3],
        ]
      ) {
        assertClose(a[method](...given), expected, 1e-12);
        const left = a.clone(), right = b.clone();
        assert(left[method](...given, left) === left);
        a[method](...given.map((value) => value === b ? right : value), right);
        assertClose([...left, ...right], [...expected, ...expected], 1e-12);
      }
      assertClose([a.dot(b), a.length(), a.distanceTo(b)], [
        peer.dot(p, q),
        peer.length(p),
        peer.distance(p, q),
      ], 1e-12);
      assertEquals([[...a], [...b]], [p, q]);
    });
  });

  test(`${kind.name} projects, reflects and normalizes at any size`, () => {
    assertEquals(new kind(3, 4).project(new kind(0, 9)).equals(new kind(0, 4), 1e-15), true);
    assertEquals(new kind(3, -4).reflect(new kind(0, 1)), new kind(3, 4));
    for (const size of [1e-200, 1e200]) {
      assertClose(new kind(3 * size, 4 * size).normalize(), new kind(0.6, 0.8), 1e-15);
    }
    assertEquals([new kind().normalize(), new kind(1).project(new kind())], [
      new kind(),
      new kind(),
    ]);
    assert(!new kind(1).equals(new kind(1.1), 0.05));
  });

  test(`${kind.name} goes to and from arrays, within their bounds`, () => {
    const vector = new kind(1, 2, 3, 4), array = new Float32Array(vector.toArray().length + 1);
    vector.writeTo(array, 1);
    assertEquals([[...array], kind.from(array, 1)], [[0, ...vector], vector]);
    assertThrows(() => vector.writeTo(array, 2), RangeError);
    assertThrows(() => kind.from(array, 2), RangeError);
  });
}

test("cross products, angles and turns agree with gl-matrix", () => {
  holds([vectors, vectors], (a, b) => {
    const [p, q, u, v] = [[...a], [...b], new Vec2(a.x, a.y), new Vec2(b.x, b.y)];
    assertClose([a.angleTo(b), u.angleTo(v), u.cross(v)], [
      vec3.angle(p, q),
      vec2.signedAngle(p, q),
      vec2.cross([], p, q)[2],
    ], 1e-7);
    assertClose(u.rotate(b.z), vec2.rotate([], p, [0, 0], b.z), 1e-12);
    assertClose(u.perpendicular(), u.rotate(Math.PI / 2), 1e-12);
    assertClose(Vec2.fromAngle(u.angle()), u.normalize(), 1e-12);
    assertClose(a.cross(b, a), vec3.cross([], p, q), 1e-12);
  });
  assertEquals(new Vec3(1, 0, 0).angleTo(new Vec3(1, 1e-12, 0)), 1e-12);
});
