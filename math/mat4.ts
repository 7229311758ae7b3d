/**
 * 4×4 matrices for 2D and 3D transforms, laid out for WebGL and WebGPU.
 *
 * @module
 */
import { checkInteger } from "../_internal/arguments.ts";
import { unorderedPrimitive } from "../_internal/unordered.ts";
import {
  type DepthRange,
  frustum,
  lookAt,
  orthographic,
  perspective,
  type ViewVolume,
} from "./_cameras.ts";
import { checkSpan, wrongType } from "./_checks.ts";
import { fromRotation, invert, multiply, setColumn, toRotation } from "./_mat4_algebra.ts";
import { near } from "./_near.ts";
import { transformArray } from "./_transform_kernel.ts";
import { Quaternion } from "./quaternion.ts";
import { Vec2 } from "./vec2.ts";
import { Vec3 } from "./vec3.ts";
import { Vec4 } from "./vec4.ts";

export type { DepthRange, ViewVolume };

/** A transform in three steps: scale, then rotate, then translate. */
export interface TransformParts {
  /** The move. */
  translation: Vec3;
  /** The turn, of length 1. */
  rotation: Quaternion;
  /** The stretch along each axis. */
  scale: Vec3;
}

let scratch: Float32Array | undefined;

/**
 * A matrix of 32-bit floats in column-major order. It multiplies column vectors, so in
 * `a.multiply(b)` it is `b` that applies first. As with vectors, a method returns a new value, or
 * writes to a last argument `out`, which may be one of the operands.
 *
 * @example
 * ```ts
 * import { Mat4, Vec3 } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * const model = new Mat4().translate(new Vec3(10, 0, 0)).scale(new Vec3(2, 2, 2));
 * assertEquals(model.transformPoint(new Vec3(1, 2, 3)), new Vec3(12, 4, 6));
 *
 * const mesh = Float32Array.of(0, 0, 0, 1, 1, 1);
 * model.transformPoints(mesh, mesh);
 * assertEquals([...mesh], [10, 0, 0, 12, 2, 2]);
 * ```
 */
export class Mat4 {
  /** The 16 floats, a column at a time, ready for `uniformMatrix4fv` or `writeBuffer`. */
  declare readonly elements: Float32Array;

  /** Creates the identity, or a matrix that lives in the given 16 floats without copying them. */
  constructor(elements?: Float32Array) {
    if (elements === undefined) {
      elements = new Float32Array(16);
      elements[0] =
        elements[5] =
        elements[10] =
        elements[15] =
          1;
    } else if (!(elements instanceof Float32Array)) {
      throw wrongType(
        "create Mat4",
        "elements",
        "a Float32Array (Mat4.from copies others)",
        elements,
      );
    } else if (elements.length !== 16) {
      throw new RangeError(`Cannot create Mat4: it takes 16 floats, received ${elements.length}`);
    }
    this.elements = elements;
  }

  /** Copies 16 column-major numbers of `array` from `offset`. */
  static from(array: ArrayLike<number>, offset: number = 0, out: Mat4 = new Mat4()): Mat4 {
    checkSpan("read Mat4", array, offset, 16);
    for (let i = 0; i < 16; i++) out.elements[i] = array[offset + i]!;
    return out;
  }

  /** The transform that changes nothing. */
  static identity(out: Mat4 = new Mat4()): Mat4 {
    const m = out.elements.fill(0);
    m[0] =
      m[5] =
      m[10] =
      m[15] =
        1;
    return out;
  }

  /** The transform that scales, then rotates, then translates. Any part may be left out. */
  static compose(parts: Partial<TransformParts>, out: Mat4 = new Mat4()): Mat4 {
    const { translation, rotation, scale } = parts;
    if (rotation) fromRotation(rotation, out.elements);
    else Mat4.identity(out);
    if (translation) setColumn(out.elements, 3, translation.x, translation.y, translation.z, 1);
    return scale ? out.scale(scale, out) : out;
  }

  /**
   * The view from `eye` towards `target`, with y as `up` by default. Looking straight along `up` is
   * a `RangeError`, since any side of the picture could then be its top.
   */
  static lookAt(camera: { eye: Vec3; target: Vec3; up?: Vec3 }, out: Mat4 = new Mat4()): Mat4 {
    lookAt(camera.eye, camera.target, camera.up, out.elements);
    return out;
  }

  /** A perspective from its vertical angle of view, in radians, and its width over its height. */
  static perspective(
    lens: DepthRange & { fovY: number; aspect: number },
    out: Mat4 = new Mat4(),
  ): Mat4 {
    perspective(lens, out.elements);
    return out;
  }

  /** A perspective that may be off centre. */
  static frustum(volume: ViewVolume, out: Mat4 = new Mat4()): Mat4 {
    frustum(volume, out.elements);
    return out;
  }

  /** A projection without perspective, as for 2D. */
  static orthographic(volume: ViewVolume, out: Mat4 = new Mat4()): Mat4 {
    orthographic(volume, out.elements);
    return out;
  }

  /** One element. Rows and columns count from 0. */
  get(row: number, column: number): number {
    checkInteger("read Mat4", "row", row, 0, 3);
    return this.elements[checkInteger("read Mat4", "column", column, 0, 3) * 4 + row]!;
  }

  /** Returns a copy. */
  clone(out: Mat4 = new Mat4()): Mat4 {
    if (out !== this) out.elements.set(this.elements);
    return out;
  }

  /** Returns `this * other`: the transform that does `other` first, then this. */
  multiply(other: Mat4, out: Mat4 = new Mat4()): Mat4 {
    multiply(this.elements, other.elements, out.elements);
    return out;
  }

  /** The transform that moves by `offset` first, then does this. */
  translate(offset: Vec3, out: Mat4 = new Mat4()): Mat4 {
    const m = this.clone(out).elements;
    for (let row = 0; row < 4; row++) m[12 + row] = weigh(m, row, offset.x, offset.y, offset.z, 1);
    return out;
  }

  /** The transform that turns by `rotation` first, then does this. */
  rotate(rotation: Quaternion, out: Mat4 = new Mat4()): Mat4 {
    fromRotation(rotation, scratch ??= new Float32Array(16));
    multiply(this.elements, scratch, out.elements);
    return out;
  }

  /** The transform that stretches each axis by `factors` first, then does this. */
  scale(factors: Vec3, out: Mat4 = new Mat4()): Mat4 {
    const m = this.clone(out).elements;
    for (let row = 0; row < 4; row++) {
      m[row]! *= factors.x;
      m[4 + row]! *= factors.y;
      m[8 + row]! *= factors.z;
    }
    return out;
  }

  /** Swaps rows and columns. */
  transpose(out: Mat4 = new Mat4()): Mat4 {
    const m = this.clone(out).elements;
    for (let column = 1; column < 4; column++) {
      for (let row = 0; row < column; row++) {
        const upper = m[column * 4 + row]!;
        m[column * 4 + row] = m[row * 4 + column]!;
        m[row * 4 + column] = upper;
      }
    }
    return out;
  }

  /** The determinant. */
  determinant(): number {
    return invert(this.elements);
  }

  /** The inverse. If there is none, returns `undefined` and leaves `out` as it was. */
  invert(out: Mat4 = new Mat4()): Mat4 | undefined {
    return invert(this.elements, out.elements) === 1 ? out : undefined;
  }

  /**
   * Undoes {@linkcode Mat4.compose}. A mirror comes out as a negative x scale. A matrix that
   * flattens, shears or has perspective has no such parts, and gives `undefined`.
   */
  decompose(
    out: TransformParts = {
      translation: new Vec3(),
      rotation: new Quaternion(),
      scale: new Vec3(),
    },
  ): TransformParts | undefined {
    const m = this.elements;
    if (m[3] !== 0 || m[7] !== 0 || m[11] !== 0 || !near(m[15]!, 1, 1e-6)) return undefined;
    const x = Math.sqrt(columnDot(m, 0, 0)), y = Math.sqrt(columnDot(m, 4, 4));
    const z = Math.sqrt(columnDot(m, 8, 8));
    // The cosines between the axes: 0 but for rounding, or NaN if an axis has no length.
    const shear = Math.abs(columnDot(m, 0, 4) / (x * y)) + Math.abs(columnDot(m, 0, 8) / (x * z)) +
      Math.abs(columnDot(m, 4, 8) / (y * z));
    if (!(shear < 1e-3)) return undefined;
    out.translation.set(m[12]!, m[13]!, m[14]!);
    toRotation(m, out.scale.set(this.determinant() < 0 ? -x : x, y, z), out.rotation);
    return out;
  }

  /** Transforms a position, dividing by the resulting w. */
  transformPoint(point: Vec3, out: Vec3 = new Vec3()): Vec3 {
    const m = this.elements, { x, y, z } = point, w = weigh(m, 3, x, y, z, 1);
    return out.set(
      weigh(m, 0, x, y, z, 1) / w,
      weigh(m, 1, x, y, z, 1) / w,
      weigh(m, 2, x, y, z, 1) / w,
    );
  }

  /** Transforms a position in the plane z = 0, dividing by the resulting w. */
  transformPoint2d(point: Vec2, out: Vec2 = new Vec2()): Vec2 {
    const m = this.elements, { x, y } = point, w = weigh(m, 3, x, y, 0, 1);
    return out.set(weigh(m, 0, x, y, 0, 1) / w, weigh(m, 1, x, y, 0, 1) / w);
  }

  /** Transforms a direction, which no translation or perspective affects. */
  transformDirection(direction: Vec3, out: Vec3 = new Vec3()): Vec3 {
    const m = this.elements, { x, y, z } = direction;
    return out.set(weigh(m, 0, x, y, z, 0), weigh(m, 1, x, y, z, 0), weigh(m, 2, x, y, z, 0));
  }

  /** Returns `this * vector`. */
  transformVector(vector: Vec4, out: Vec4 = new Vec4()): Vec4 {
    const m = this.elements, { x, y, z, w } = vector;
    return out.set(
      weigh(m, 0, x, y, z, w),
      weigh(m, 1, x, y, z, w),
      weigh(m, 2, x, y, z, w),
      weigh(m, 3, x, y, z, w),
    );
  }

  /**
   * {@linkcode Mat4.transformPoint} for a whole array of x, y, z, with WebAssembly SIMD in 32-bit
   * arithmetic. `out` has the same length, and may be `source` or overlap it.
   */
  transformPoints(source: Float32Array, out?: Float32Array): Float32Array {
    return transformArray(this.elements, "points", source, out);
  }

  /** {@linkcode Mat4.transformDirection} for a whole array of x, y, z, like `transformPoints`. */
  transformDirections(source: Float32Array, out?: Float32Array): Float32Array {
    return transformArray(this.elements, "directions", source, out);
  }

  /** {@linkcode Mat4.transformVector} for a whole array of x, y, z, w, like `transformPoints`. */
  transformVectors(source: Float32Array, out?: Float32Array): Float32Array {
    return transformArray(this.elements, "vectors", source, out);
  }

  /** Whether no element differs by more than `tolerance`. */
  equals(other: Mat4, tolerance: number = 0): boolean {
    for (let i = 0; i < 16; i++) {
      if (!near(this.elements[i]!, other.elements[i]!, tolerance)) return false;
    }
    return true;
  }

  /** Writes it a row to a line, as on paper. */
  toString(): string {
    const places = [0, 1, 2, 3];
    return places.map((row) => `[${places.map((column) => this.get(row, column)).join(", ")}]`)
      .join("\n");
  }

  /** The 16 numbers that {@linkcode Mat4.from} reads, for `JSON.stringify`. */
  toJSON(): number[] {
    return [...this.elements];
  }

  /** @ignore */
  [Symbol.toPrimitive](hint: string): unknown {
    return unorderedPrimitive(this, hint);
  }
}

/** One row of `m` times (x, y, z, w). */
function weigh(m: Float32Array, row: number, x: number, y: number, z: number, w: number): number {
  return m[row]! * x + m[4 + row]! * y + m[8 + row]! * z + m[12 + row]! * w;
}

/** The dot product of the top three rows of the columns that start at `a` and `b`. */
function columnDot(m: Float32Array, a: number, b: number): number {
  return m[a]! * m[b]! + m[a + 1]! * m[b + 1]! + m[a + 2]! * m[b + 2]!;
}
