/**
 * Vectors of two numbers.
 *
 * @module
 */
import { checkSpan } from "./_checks.ts";
import { lerp } from "./_lerp.ts";
import { near } from "./_near.ts";
import { Vector } from "./vector.ts";

/**
 * A point or direction in the plane.
 * {@linkcode Vector} has more methods, and explains `out`.
 *
 * @example
 * ```ts
 * import { Vec2 } from "@bobbin/kit/math/vec2";
 * import { assertEquals } from "@std/assert";
 *
 * const direction = new Vec2(4, 6).subtract(new Vec2(1, 2)).normalize();
 * assertEquals(direction, new Vec2(0.6, 0.8));
 * ```
 */
export class Vec2 extends Vector<Vec2> {
  /** The first component. */
  declare x: number;
  /** The second component. */
  declare y: number;

  /** Creates a vector. Components left out are 0. */
  constructor(x: number = 0, y: number = 0) {
    super();
    // The fields are only declared: one that began as undefined would box every number put in it.
    this.x = x;
    this.y = y;
  }

  /** Reads 2 numbers of `array` from `offset`. If it has too few, throws a `RangeError`. */
  static from(array: ArrayLike<number>, offset: number = 0, out: Vec2 = new Vec2()): Vec2 {
    checkSpan("read Vec2", array, offset, 2);
    return out.set(array[offset]!, array[offset + 1]!);
  }

  /** Replaces the components of this vector, and returns it. */
  set(x: number, y: number): this {
    this.x = x;
    this.y = y;
    return this;
  }

  /** The vector of length 1 at an angle, in radians, from the x axis towards the y axis. */
  static fromAngle(radians: number, out: Vec2 = new Vec2()): Vec2 {
    return out.set(Math.cos(radians), Math.sin(radians));
  }

  /** The z of the cross product: positive if `other` lies anticlockwise from this. */
  cross(other: Vec2): number {
    return this.x * other.y - this.y * other.x;
  }

  /** The angle from the x axis, in radians from -π to π. */
  angle(): number {
    return Math.atan2(this.y, this.x);
  }

  /** The turn from this to `other`, in radians from -π to π, positive if anticlockwise. */
  angleTo(other: Vec2): number {
    return Math.atan2(this.cross(other), this.dot(other) + 0);
  }

  /** Turns anticlockwise about the origin. */
  rotate(radians: number, out: Vec2 = new Vec2()): Vec2 {
    const cos = Math.cos(radians), sin = Math.sin(radians);
    return out.set(this.x * cos - this.y * sin, this.x * sin + this.y * cos);
  }

  /** Turns exactly a quarter turn anticlockwise. */
  perpendicular(out: Vec2 = new Vec2()): Vec2 {
    return out.set(0 - this.y, this.x);
  }

  /** Returns `this + other * factor`. */
  addScaled(other: Vec2, factor: number, out: Vec2 = new Vec2()): Vec2 {
    const { x, y } = other;
    return out.set(this.x + x * factor, this.y + y * factor);
  }

  /** Multiplies every component by one number. */
  scale(factor: number, out: Vec2 = new Vec2()): Vec2 {
    return out.set(this.x * factor, this.y * factor);
  }

  /** Multiplies component by component. */
  multiply(other: Vec2, out: Vec2 = new Vec2()): Vec2 {
    return out.set(this.x * other.x, this.y * other.y);
  }

  /** Divides component by component, or every component by one number. */
  divide(by: Vec2 | number, out: Vec2 = new Vec2()): Vec2 {
    if (typeof by === "number") return out.set(this.x / by, this.y / by);
    return out.set(this.x / by.x, this.y / by.y);
  }

  /** Takes the lesser of each pair of components. */
  min(other: Vec2, out: Vec2 = new Vec2()): Vec2 {
    const { x, y } = other;
    return out.set(Math.min(this.x, x), Math.min(this.y, y));
  }

  /** Takes the greater of each pair of components. */
  max(other: Vec2, out: Vec2 = new Vec2()): Vec2 {
    const { x, y } = other;
    return out.set(Math.max(this.x, x), Math.max(this.y, y));
  }

  /** Goes a fraction `t` of the way to `other`, giving each end exactly. */
  lerp(other: Vec2, t: number, out: Vec2 = new Vec2()): Vec2 {
    const { x, y } = other;
    return out.set(lerp(this.x, x, t), lerp(this.y, y, t));
  }

  /** The dot product. */
  dot(other: Vec2): number {
    return this.x * other.x + this.y * other.y;
  }

  /** The square of the distance to `other`. */
  distanceSquaredTo(other: Vec2): number {
    const x = this.x - other.x, y = this.y - other.y;
    return x * x + y * y;
  }

  /** Whether no component differs by more than `tolerance`. */
  equals(other: Vec2, tolerance: number = 0): boolean {
    const { x, y } = other;
    return near(this.x, x, tolerance) && near(this.y, y, tolerance);
  }

  /** The components, in order. */
  toArray(): [x: number, y: number] {
    return [this.x, this.y];
  }

  /** Stores the components in `array` from `offset`. If they do not fit, throws a `RangeError`. */
  writeTo(array: { length: number; [index: number]: number }, offset: number = 0): void {
    checkSpan("write Vec2", array, offset, 2);
    array[offset] = this.x;
    array[offset + 1] = this.y;
  }

  /** @ignore */
  protected hypot(): number {
    return Math.hypot(this.x, this.y);
  }
}
