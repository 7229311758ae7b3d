import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { mat4, vec2, vec3, vec4 } from "gl-matrix";
import { test } from "../_tools/testing.ts";
import { Mat4 } from "./mat4.ts";
import { Vec2 } from "./vec2.ts";
import { Vec3 } from "./vec3.ts";
import { Vec4 } from "./vec4.ts";
import { assertClose, holds, matrices, rotations, vectors } from "./testdata/properties.ts";

test("Mat4's algebra agrees with gl-matrix, wherever the result goes", () => {
  holds([matrices, matrices, vectors, rotations], (a, b, v, q) => {
    const m = a.toJSON();
    for (
      const [method, expected, ...given] of [
        ["multiply", mat4.multiply([], m, b.elements), b],
        ["invert", mat4.invert([], m)],
        ["transpose", mat4.transpose([], m)],
        ["translate", mat4.translate([], m, [...v]), v],
        ["scale", mat4.scale([], m, [...v]), v],
        ["rotate", mat4.rotate([], m, q.angle(), [...q.axis()]), q],
      ]
    ) {
      assertClose(a[method](...given).elements, expected);
      const own = a.clone();
      assert(own[method](...given, own) === own);
      assertClose(own.elements, expected);
    }
    assertClose([a.determinant(), a.get(1, 3)], [mat4.determinant(m), m[13]], 1e-9);
    assertClose(a.transformPoint(v), vec3.transformMat4([], [...v], m));
    assertClose(a.transformVector(new Vec4(...v, 2)), vec4.transformMat4([], [...v, 2], m));
    assertClose(a.transformDirection(v), vec4.transformMat4([], [...v, 0], m).slice(0, 3));
    assertEquals(a.multiply(b), a.multiply(b, b));
  });
});

test("Mat4.compose() agrees with gl-matrix, and decompose() undoes it", () => {
  holds([vectors, rotations, vectors], (translation, rotation, scale) => {
    const matrix = Mat4.compose({ translation, rotation, scale }), m = matrix.elements;
    assertClose(
      m,
      mat4.fromRotationTranslationScale([], rotation.toArray(), [...translation], [...scale]),
    );
    assertClose(Mat4.compose(matrix.decompose()).elements, m);
    assertClose(matrix.transformPoint2d(new Vec2(2, 3)), vec2.transformMat4([], [2, 3], m));
    assertEquals(Mat4.compose({}, matrix), new Mat4());
  });
  for (const [index, value] of [[0, 0], [4, 0.5], [11, -1]]) {
    const matrix = new Mat4();
    matrix.elements[index] = value;
    assertEquals(matrix.decompose(), undefined);
  }
});

test("Mat4.invert() has no answer for a singular matrix, and one for a tiny scale", () => {
  holds(
    [matrices, fc.nat(3), fc.integer({ min: 1, max: 3 }), fc.boolean()],
    (matrix, from, gap, rows) => {
      matrix.elements.copyWithin((from + gap) % 4 * 4, from * 4, from * 4 + 4);
      const out = new Mat4();
      assertEquals([(rows ? matrix.transpose() : matrix).invert(out), out], [
        undefined,
        new Mat4(),
      ]);
    },
  );
  const tiny = Mat4.compose({
    scale: new Vec3(1e-12, 1e-12, 1e-12),
    translation: new Vec3(1e6, 0, 0),
  });
  assertClose([tiny.invert().get(0, 0)], [1e12]);
});

test("Mat4's cameras agree with gl-matrix, for WebGL and WebGPU", () => {
  holds([vectors, vectors, vectors, matrices], (eye, target, up, out) => {
    assertClose(
      Mat4.lookAt({ eye, target, up }, out).elements,
      mat4.lookAt([], [...eye], [...target], [...up]),
    );
    assertEquals(Mat4.lookAt({ eye, target }), Mat4.lookAt({ eye, target, up: new Vec3(0, 1, 0) }));
  });
  const box = { left: -1, right: 3, bottom: -2, top: 5, near: 0.5, far: 40 },
    sides = Object.values(box);
  for (const [clip, suffix] of [[undefined, "NO"], ["webgl", "NO"], ["webgpu", "ZO"]]) {
    assertClose(Mat4.orthographic({ ...box, clip }).elements, mat4[`ortho${suffix}`]([], ...sides));
    for (const far of [40, Infinity]) {
      assertClose(
        Mat4.perspective({ fovY: 1, aspect: 1.5, near: 0.5, far, clip }).elements,
        mat4[`perspective${suffix}`]([], 1, 1.5, 0.5, far),
      );
    }
  }
  assertClose(Mat4.frustum(box).elements, mat4.frustum([], ...sides));
  assertClose(Mat4.frustum({ ...box, clip: "webgpu" }).transformPoint(new Vec3(3, -2, -0.5)), [
    1,
    -1,
    0,
  ]);
});

test("Mat4 refuses cameras that see nothing", () => {
  const lens = { fovY: 1, aspect: 1, near: 1, far: 2 }, out = new Mat4();
  for (
    const wrong of [{ fovY: 60 }, { aspect: NaN }, { near: 0 }, { far: 1 }, { clip: "vulkan" }]
  ) {
    assertThrows(
      () => Mat4.perspective({ ...lens, ...wrong }, out),
      RangeError,
      Object.keys(wrong)[0],
    );
  }
  for (const eye of [new Vec3(), new Vec3(0, 5, 0)]) {
    assertThrows(() => Mat4.lookAt({ eye, target: new Vec3() }, out), RangeError);
  }
  assert(out.equals(new Mat4()));
});

test("Mat4 can live inside a larger buffer", () => {
  const uniforms = new Float32Array(32);
  Mat4.compose({ translation: new Vec3(7, 8, 9) }, new Mat4(uniforms.subarray(16)));
  assertEquals(
    `${Mat4.from(uniforms, 16)}`,
    "[1, 0, 0, 7]\n[0, 1, 0, 8]\n[0, 0, 1, 9]\n[0, 0, 0, 1]",
  );
  assertThrows(() => new Mat4(uniforms), RangeError);
  assertThrows(() => new Mat4([...uniforms]), TypeError);
});

for (
  const [method, kind, size] of [["transformPoint", Vec3, 3], ["transformDirection", Vec3, 3], [
    "transformVector",
    Vec4,
    4,
  ]]
) {
  test(`Mat4.${method}s() equals ${method}() at any length and overlap`, () => {
    const matrix = Mat4.from(Array.from({ length: 16 }, (_, i) => 1 + i * 7 % 11));
    for (const count of [0, 1, 767, 768, 769, 1023, 1024, 1025, 2500]) {
      const length = count * size, source = Float32Array.from({ length }, (_, i) => i * 13 % 101);
      const expected = Array.from(
        { length: count },
        (_, i) => matrix[method](kind.from(source, i * size)).toArray(),
      ).flat();
      assertClose(matrix[`${method}s`](source), expected);
      for (const at of [0, 5, 10]) {
        const memory = new Float32Array(new SharedArrayBuffer((length + 11) * 4));
        memory.set(source, 5);
        assertClose(
          matrix[`${method}s`](memory.subarray(5, 5 + length), memory.subarray(at, at + length)),
          expected,
        );
        assertEquals(memory.at(-1), 0);
      }
    }
    assertThrows(() => matrix[`${method}s`](new Float32Array(5)), RangeError);
    assertThrows(() => matrix[`${method}s`](new Float32Array(12), new Float32Array(0)), RangeError);
    assertThrows(() => matrix[`${method}s`](new Float64Array(12)), TypeError);
  });
}
