/**
 * Rotations in space.
 *
 * @module
 */
import { unorderedPrimitive } from "../_internal/unordered.ts";
import { near } from "./_near.ts";
import { Vec3 } from "./vec3.ts";

/** The length of a vector that must have a direction. */
function lengthOf(name: string, vector: Vec3): number {
  const length = vector.length();
  if (length > 0 && length < Infinity) return length;
  throw new RangeError(`Cannot create rotation: ${name} has no direction, received ${vector}`);
}

/**
 * A quaternion, which at length 1 is a rotation. Angles are radians, anticlockwise when the axis
 * points at the viewer. As with vectors, a last argument `out` takes the result.
 *
 * @example
 * ```ts
 * import { Quaternion, Vec3 } from "@bobbin/kit/math";
 * import { assert } from "@std/assert";
 *
 * const quarterTurn = Quaternion.fromAxisAngle(new Vec3(0, 0, 1), Math.PI / 2);
 * assert(quarterTurn.rotate(new Vec3(1, 0, 0)).equals(new Vec3(0, 1, 0), 1e-15));
 * ```
 */
export class Quaternion {
  /** The factor of i. */
  declare x: number;
  /** The factor of j. */
  declare y: number;
  /** The factor of k. */
  declare z: number;
  /** The real part. */
  declare w: number;

  /** Creates a quaternion: by default, the rotation that changes nothing. */
  constructor(x: number = 0, y: number = 0, z: number = 0, w: number = 1) {
    this.set(x, y, z, w);
  }

  /** The rotation about `axis`, of any length but 0. */
  static fromAxisAngle(
    axis: Vec3,
    radians: number,
    out: Quaternion = new Quaternion(),
  ): Quaternion {
    const scale = Math.sin(radians / 2) / lengthOf("axis", axis);
    return out.set(axis.x * scale, axis.y * scale, axis.z * scale, Math.cos(radians / 2));
  }

  /** The rotation about the fixed x axis, then y, then z, by the three angles. */
  static fromEuler(radians: Vec3, out: Quaternion = new Quaternion()): Quaternion {
    const sinX = Math.sin(radians.x / 2), cosX = Math.cos(radians.x / 2);
    const sinY = Math.sin(radians.y / 2), cosY = Math.cos(radians.y / 2);
    const sinZ = Math.sin(radians.z / 2), cosZ = Math.cos(radians.z / 2);
    out.set(cosY * sinX, sinY * cosX, -sinY * sinX, cosY * cosX);
    return product(0, 0, sinZ, cosZ, out, out);
  }

  /** The shortest rotation that turns one direction into another. Neither may be zero. */
  static between(from: Vec3, to: Vec3, out: Quaternion = new Quaternion()): Quaternion {
    const a = lengthOf("from", from), b = lengthOf("to", to);
    const x = from.x / a, y = from.y / a, z = from.z / a;
    // The rotation is twice the one from `from` to the direction halfway between the two.
    const halfX = x + to.x / b, halfY = y + to.y / b, halfZ = z + to.z / b;
    const squared = halfX * halfX + halfY * halfY + halfZ * halfZ;
    if (squared > 1e-16) {
      out.set(y * halfZ - z * halfY, z * halfX - x * halfZ, x * halfY - y * halfX, squared / 2);
    } else if (Math.abs(x) > Math.abs(z)) {
      // They are opposite, so a half turn about any perpendicular will do.
      out.set(-y, x, 0, 0);
    } else out.set(0, -z, y, 0);
    return out.normalize(out);
  }

  /** Replaces the four parts of this quaternion, and returns it. */
  set(x: number, y: number, z: number, w: number): this {
    this.w = w;
    this.x = x;
    this.y = y;
    this.z = z;
    return this;
  }

  /** Returns a copy. */
  clone(out: Quaternion = new Quaternion()): Quaternion {
    return out.set(this.x, this.y, this.z, this.w);
  }

  /** Returns `this * other`: the rotation that does `other` first, then this. */
  multiply(other: Quaternion, out: Quaternion = new Quaternion()): Quaternion {
    return product(this.x, this.y, this.z, this.w, other, out);
  }

  /** Negates x, y and z. For a rotation, that is the opposite rotation. */
  conjugate(out: Quaternion = new Quaternion()): Quaternion {
    return out.set(0 - this.x, 0 - this.y, 0 - this.z, this.w);
  }

  /** The inverse under multiplication, or `undefined` if this is zero. */
  invert(out: Quaternion = new Quaternion()): Quaternion | undefined {
    const squared = this.dot(this);
    return squared > 0 ? this.conjugate(out).#divide(squared, out) : undefined;
  }

  /** The dot product. */
  dot(other: Quaternion): number {
    return this.x * other.x + this.y * other.y + this.z * other.z + this.w * other.w;
  }

  /** The Euclidean length. */
  length(): number {
    return Math.sqrt(this.dot(this));
  }

  /** Makes the length 1, which undoes the drift of many products. Zero becomes no rotation. */
  normalize(out: Quaternion = new Quaternion()): Quaternion {
    const length = this.length();
    return length === 0 ? out.set(0, 0, 0, 1) : this.#divide(length, out);
  }

  /** Turns a fraction `t` of the way to `other`, at a steady rate and the shorter way round. */
  slerp(other: Quaternion, t: number, out: Quaternion = new Quaternion()): Quaternion {
    const arc = this.angleTo(other) / 2, sine = Math.sin(arc);
    const mine = sine === 0 ? 1 - t : Math.sin((1 - t) * arc) / sine;
    const theirs = (sine === 0 ? t : Math.sin(t * arc) / sine) * (this.dot(other) < 0 ? -1 : 1);
    return out.set(
      this.x * mine + other.x * theirs,
      this.y * mine + other.y * theirs,
      this.z * mine + other.z * theirs,
      this.w * mine + other.w * theirs,
    );
  }

  /** The smallest angle that turns this rotation into `other`, from 0 to π. */
  angleTo(other: Quaternion): number {
    // From the chord, since the arc cosine of the dot product loses small angles.
    const sign = this.dot(other) < 0 ? -1 : 1;
    const x = this.x - sign * other.x, y = this.y - sign * other.y;
    const z = this.z - sign * other.z, w = this.w - sign * other.w;
    return 4 * Math.asin(Math.sqrt(x * x + y * y + z * z + w * w) / 2);
  }

  /** The angle of this rotation about its {@linkcode Quaternion.axis}, from 0 to 2π. */
  angle(): number {
    return 2 * Math.atan2(Math.hypot(this.x, this.y, this.z), this.w);
  }

  /** The axis, of length 1. With no rotation any axis will do, and it is x. */
  axis(out: Vec3 = new Vec3()): Vec3 {
    out.set(this.x, this.y, this.z).normalize(out);
    return out.lengthSquared() === 0 ? out.set(1, 0, 0) : out;
  }

  /** Rotates a vector. This must have length 1. */
  rotate(vector: Vec3, out: Vec3 = new Vec3()): Vec3 {
    const { x, y, z, w } = this;
    // With u = (x, y, z) and t = 2u × v, the result is v + wt + u × t.
    const tx = 2 * (y * vector.z - z * vector.y);
    const ty = 2 * (z * vector.x - x * vector.z);
    const tz = 2 * (x * vector.y - y * vector.x);
    return out.set(
      vector.x + w * tx + (y * tz - z * ty),
      vector.y + w * ty + (z * tx - x * tz),
      vector.z + w * tz + (x * ty - y * tx),
    );
  }

  /** Whether no part differs by more than `tolerance`. To compare rotations, use `angleTo`. */
  equals(other: Quaternion, tolerance: number = 0): boolean {
    return near(this.x, other.x, tolerance) && near(this.y, other.y, tolerance) &&
      near(this.z, other.z, tolerance) && near(this.w, other.w, tolerance);
  }

  /** The four parts, with the real one last. */
  toArray(): [x: number, y: number, z: number, w: number] {
    return [this.x, this.y, this.z, this.w];
  }

  /** Writes the four parts: `(0, 0, 0, 1)`. */
  toString(): string {
    return `(${this.toArray().join(", ")})`;
  }

  /** @ignore */
  [Symbol.toPrimitive](hint: string): unknown {
    return unorderedPrimitive(this, hint);
  }

  #divide(by: number, out: Quaternion): Quaternion {
    return out.set(this.x / by, this.y / by, this.z / by, this.w / by);
  }
}

/** Hamilton's product of (x, y, z, w) and `right`. */
function product(x: number, y: number, z: number, w: number, right: Quaternion, out: Quaternion) {
  return out.set(
    w * right.x + right.w * x + (y * right.z - z * right.y),
    w * right.y + right.w * y + (z * right.x - x * right.z),
    w * right.z + right.w * z + (x * right.y - y * right.x),
    w * right.w - (x * right.x + y * right.y + z * right.z),
  );
}
