/**
 * Vectors of four numbers.
 *
 * @module
 */
import { checkSpan } from "./_checks.ts";
import { lerp } from "./_lerp.ts";
import { near } from "./_near.ts";
import { Vector } from "./vector.ts";

/**
 * A point in homogeneous coordinates, or a colour.
 * {@linkcode Vector} has more methods, and explains `out`.
 *
 * @example
 * ```ts
 * import { Vec4 } from "@bobbin/kit/math/vec4";
 * import { assertEquals } from "@std/assert";
 *
 * const tinted = new Vec4(1, 0.5, 0, 1).multiply(new Vec4(0.5, 0.5, 0.5, 1));
 * assertEquals(tinted.toArray(), [0.5, 0.25, 0, 1]);
 * ```
 */
export class Vec4 extends Vector<Vec4> {
  /** The first component. */
  declare x: number;
  /** The second component. */
  declare y: number;
  /** The third component. */
  declare z: number;
  /** The fourth component. */
  declare w: number;

  /** Creates a vector. Components left out are 0. */
  constructor(x: number = 0, y: number = 0, z: number = 0, w: number = 0) {
    super();
    // The fields are only declared: one that began as undefined would box every number put in it.
    this.x = x;
    this.y = y;
    this.z = z;
    this.w = w;
  }

  /** Reads 4 numbers of `array` from `offset`. If it has too few, throws a `RangeError`. */
  static from(array: ArrayLike<number>, offset: number = 0, out: Vec4 = new Vec4()): Vec4 {
    checkSpan("read Vec4", array, offset, 4);
    return out.set(array[offset]!, array[offset + 1]!, array[offset + 2]!, array[offset + 3]!);
  }

  /** Replaces the components of this vector, and returns it. */
  set(x: number, y: number, z: number, w: number): this {
    this.x = x;
    this.y = y;
    this.z = z;
    this.w = w;
    return this;
  }

  /** Returns `this + other * factor`. */
  addScaled(other: Vec4, factor: number, out: Vec4 = new Vec4()): Vec4 {
    const { x, y, z, w } = other;
    return out.set(
      this.x + x * factor,
      this.y + y * factor,
      this.z + z * factor,
      this.w + w * factor,
    );
  }

  /** Multiplies every component by one number. */
  scale(factor: number, out: Vec4 = new Vec4()): Vec4 {
    return out.set(this.x * factor, this.y * factor, this.z * factor, this.w * factor);
  }

  /** Multiplies component by component. */
  multiply(other: Vec4, out: Vec4 = new Vec4()): Vec4 {
    return out.set(this.x * other.x, this.y * other.y, this.z * other.z, this.w * other.w);
  }

  /** Divides component by component, or every component by one number. */
  divide(by: Vec4 | number, out: Vec4 = new Vec4()): Vec4 {
    if (typeof by === "number") return out.set(this.x / by, this.y / by, this.z / by, this.w / by);
    return out.set(this.x / by.x, this.y / by.y, this.z / by.z, this.w / by.w);
  }

  /** Takes the lesser of each pair of components. */
  min(other: Vec4, out: Vec4 = new Vec4()): Vec4 {
    const { x, y, z, w } = other;
    return out.set(
      Math.min(this.x, x),
      Math.min(this.y, y),
      Math.min(this.z, z),
      Math.min(this.w, w),
    );
  }

  /** Takes the greater of each pair of components. */
  max(other: Vec4, out: Vec4 = new Vec4()): Vec4 {
    const { x, y, z, w } = other;
    return out.set(
      Math.max(this.x, x),
      Math.max(this.y, y),
      Math.max(this.z, z),
      Math.max(this.w, w),
    );
  }

  /** Goes a fraction `t` of the way to `other`, giving each end exactly. */
  lerp(other: Vec4, t: number, out: Vec4 = new Vec4()): Vec4 {
    const { x, y, z, w } = other;
    return out.set(lerp(this.x, x, t), lerp(this.y, y, t), lerp(this.z, z, t), lerp(this.w, w, t));
  }

  /** The dot product. */
  dot(other: Vec4): number {
    return this.x * other.x + this.y * other.y + this.z * other.z + this.w * other.w;
  }

  /** The square of the distance to `other`. */
  distanceSquaredTo(other: Vec4): number {
    const x = this.x - other.x, y = this.y - other.y, z = this.z - other.z, w = this.w - other.w;
    return x * x + y * y + z * z + w * w;
  }

  /** Whether no component differs by more than `tolerance`. */
  equals(other: Vec4, tolerance: number = 0): boolean {
    const { x, y, z, w } = other;
    return near(this.x, x, tolerance) && near(this.y, y, tolerance) && near(this.z, z, tolerance) &&
      near(this.w, w, tolerance);
  }

  /** The components, in order. */
  toArray(): [x: number, y: number, z: number, w: number] {
    return [this.x, this.y, this.z, this.w];
  }

  /** Stores the components in `array` from `offset`. If they do not fit, throws a `RangeError`. */
  writeTo(array: { length: number; [index: number]: number }, offset: number = 0): void {
    checkSpan("write Vec4", array, offset, 4);
    array[offset] = this.x;
    array[offset + 1] = this.y;
    array[offset + 2] = this.z;
    array[offset + 3] = this.w;
  }

  /** @ignore */
  protected hypot(): number {
    return Math.hypot(this.x, this.y, this.z, this.w);
  }
}
