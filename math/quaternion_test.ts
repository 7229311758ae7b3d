import { assert, assertEquals, assertThrows } from "@std/assert";
import { quat, vec3 } from "gl-matrix";
import { test } from "../_tools/testing.ts";
import { Quaternion } from "./quaternion.ts";
import { Vec3 } from "./vec3.ts";
import { assertClose, holds, rotations, vectors } from "./testdata/properties.ts";

test("Quaternion agrees with gl-matrix", () => {
  holds([rotations, rotations, vectors], (a, b, v) => {
    const [p, q] = [a.toArray(), b.toArray()];
    for (
      const [actual, expected] of [
        [a.multiply(b), quat.multiply([], p, q)],
        [a.conjugate(), quat.conjugate([], p)],
        [new Quaternion(...v, 2).invert(), quat.invert([], [...v, 2])],
        [a.slerp(b, 0.3), quat.slerp([], p, q, 0.3)],
        [Quaternion.fromAxisAngle(v, a.x), quat.setAxisAngle([], [...v.normalize()], a.x)],
        [Quaternion.fromEuler(v), quat.fromEuler([], ...v.scale(180 / Math.PI))],
        [Quaternion.between(v, a.axis()), quat.rotationTo([], [...v.normalize()], [...a.axis()])],
        [Quaternion.fromAxisAngle(a.axis(), a.angle()), p],
        [a.rotate(v), vec3.transformQuat([], [...v], p)],
      ]
    ) assertClose(actual.toArray(), expected);
    assertClose([a.angleTo(b)], [quat.getAngle(p, q)], 1e-7);
    assertClose(a.multiply(b, b).toArray(), quat.multiply([], p, q), 1e-12);
  });
});

test("Quaternion copes with opposite, equal and zero operands", () => {
  holds([vectors, rotations], (v, a) => {
    for (const nudge of [0, 1e-12, 1e-8, 1e-6]) {
      const to = v.negate().addScaled(a.axis(), nudge);
      assertClose(Quaternion.between(v, to).rotate(v.normalize()), to.normalize(), 1e-7);
    }
    assert(a.slerp(a, 0.5).equals(a, 1e-15) && a.angleTo(a) === 0);
  });
  const zero = new Quaternion(0, 0, 0, 0);
  assertEquals([zero.invert(), zero.normalize(), zero.axis()], [
    undefined,
    new Quaternion(),
    new Vec3(1),
  ]);
  assertThrows(() => Quaternion.fromAxisAngle(new Vec3(), 1), RangeError, "axis has no direction");
});
