/**
 * Vectors of three numbers.
 *
 * @module
 */
import { checkSpan } from "./_checks.ts";
import { lerp } from "./_lerp.ts";
import { near } from "./_near.ts";
import { Vector } from "./vector.ts";

/**
 * A point or direction in space.
 * {@linkcode Vector} has more methods, and explains `out`.
 *
 * @example
 * ```ts
 * import { Vec3 } from "@bobbin/kit/math/vec3";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(new Vec3(1, 0, 0).cross(new Vec3(0, 1, 0)), new Vec3(0, 0, 1));
 * ```
 */
export class Vec3 extends Vector<Vec3> {
  /** The first component. */
  declare x: number;
  /** The second component. */
  declare y: number;
  /** The third component. */
  declare z: number;

  /** Creates a vector. Components left out are 0. */
  constructor(x: number = 0, y: number = 0, z: number = 0) {
    super();
    // The fields are only declared: one that began as undefined would box every number put in it.
    this.x = x;
    this.y = y;
    this.z = z;
  }

  /** Reads 3 numbers of `array` from `offset`. If it has too few, throws a `RangeError`. */
  static from(array: ArrayLike<number>, offset: number = 0, out: Vec3 = new Vec3()): Vec3 {
    checkSpan("read Vec3", array, offset, 3);
    return out.set(array[offset]!, array[offset + 1]!, array[offset + 2]!);
  }

  /** Replaces the components of this vector, and returns it. */
  set(x: number, y: number, z: number): this {
    this.x = x;
    this.y = y;
    this.z = z;
    return this;
  }

  /** The cross product, by the right-hand rule. */
  cross(other: Vec3, out: Vec3 = new Vec3()): Vec3 {
    const { x, y, z } = this;
    return out.set(y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x);
  }

  /** The angle between the two, in radians from 0 to π. It is 0 if either is zero. */
  angleTo(other: Vec3): number {
    // The arc cosine of the dot product would lose every digit of a small angle.
    const { x, y, z } = this;
    const sine = Math.hypot(
      y * other.z - z * other.y,
      z * other.x - x * other.z,
      x * other.y - y * other.x,
    );
    return Math.atan2(sine, this.dot(other) + 0);
  }

  /** Returns `this + other * factor`. */
  addScaled(other: Vec3, factor: number, out: Vec3 = new Vec3()): Vec3 {
    const { x, y, z } = other;
    return out.set(this.x + x * factor, this.y + y * factor, this.z + z * factor);
  }

  /** Multiplies every component by one number. */
  scale(factor: number, out: Vec3 = new Vec3()): Vec3 {
    return out.set(this.x * factor, this.y * factor, this.z * factor);
  }

  /** Multiplies component by component. */
  multiply(other: Vec3, out: Vec3 = new Vec3()): Vec3 {
    return out.set(this.x * other.x, this.y * other.y, this.z * other.z);
  }

  /** Divides component by component, or every component by one number. */
  divide(by: Vec3 | number, out: Vec3 = new Vec3()): Vec3 {
    if (typeof by === "number") return out.set(this.x / by, this.y / by, this.z / by);
    return out.set(this.x / by.x, this.y / by.y, this.z / by.z);
  }

  /** Takes the lesser of each pair of components. */
  min(other: Vec3, out: Vec3 = new Vec3()): Vec3 {
    const { x, y, z } = other;
    return out.set(Math.min(this.x, x), Math.min(this.y, y), Math.min(this.z, z));
  }

  /** Takes the greater of each pair of components. */
  max(other: Vec3, out: Vec3 = new Vec3()): Vec3 {
    const { x, y, z } = other;
    return out.set(Math.max(this.x, x), Math.max(this.y, y), Math.max(this.z, z));
  }

  /** Goes a fraction `t` of the way to `other`, giving each end exactly. */
  lerp(other: Vec3, t: number, out: Vec3 = new Vec3()): Vec3 {
    const { x, y, z } = other;
    return out.set(lerp(this.x, x, t), lerp(this.y, y, t), lerp(this.z, z, t));
  }

  /** The dot product. */
  dot(other: Vec3): number {
    return this.x * other.x + this.y * other.y + this.z * other.z;
  }

  /** The square of the distance to `other`. */
  distanceSquaredTo(other: Vec3): number {
    const x = this.x - other.x, y = this.y - other.y, z = this.z - other.z;
    return x * x + y * y + z * z;
  }

  /** Whether no component differs by more than `tolerance`. */
  equals(other: Vec3, tolerance: number = 0): boolean {
    const { x, y, z } = other;
    return near(this.x, x, tolerance) && near(this.y, y, tolerance) && near(this.z, z, tolerance);
  }

  /** The components, in order. */
  toArray(): [x: number, y: number, z: number] {
    return [this.x, this.y, this.z];
  }

  /** Stores the components in `array` from `offset`. If they do not fit, throws a `RangeError`. */
  writeTo(array: { length: number; [index: number]: number }, offset: number = 0): void {
    checkSpan("write Vec3", array, offset, 3);
    array[offset] = this.x;
    array[offset + 1] = this.y;
    array[offset + 2] = this.z;
  }

  /** @ignore */
  protected hypot(): number {
    return Math.hypot(this.x, this.y, this.z);
  }
}
