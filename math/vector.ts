/**
 * The algebra that `Vec2`, `Vec3` and `Vec4` share.
 *
 * @module
 */
import { unorderedPrimitive } from "../_internal/unordered.ts";

/**
 * What every vector can do, for code that works in any number of dimensions.
 *
 * A method that gives a vector leaves its operands alone and returns a new one. Given a last
 * argument `out`, it writes there instead and allocates nothing; `out` may be one of the operands.
 * Like the operators they stand for, these methods do not check their arguments.
 *
 * @example
 * ```ts
 * import { Vec2, Vec3, type Vector } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * function midpoint<V extends Vector<V>>(a: V, b: V): V {
 *   return a.lerp(b, 0.5);
 * }
 * assertEquals(midpoint(new Vec2(0, 0), new Vec2(2, 4)), new Vec2(1, 2));
 *
 * const position = new Vec3(1, 1, 1);
 * position.addScaled(new Vec3(0, 10, 0), 0.5, position);
 * assertEquals(position, new Vec3(1, 6, 1));
 * ```
 */
export abstract class Vector<V extends Vector<V>> {
  /** Returns `this + other * factor`. */
  abstract addScaled(other: V, factor: number, out?: V): V;
  /** Multiplies every component by one number. */
  abstract scale(factor: number, out?: V): V;
  /** Multiplies component by component. */
  abstract multiply(other: V, out?: V): V;
  /** Divides component by component, or every component by one number. */
  abstract divide(other: V | number, out?: V): V;
  /** Takes the lesser of each pair of components. */
  abstract min(other: V, out?: V): V;
  /** Takes the greater of each pair of components. */
  abstract max(other: V, out?: V): V;
  /** Goes a fraction `t` of the way to `other`. */
  abstract lerp(other: V, t: number, out?: V): V;
  /** The dot product. */
  abstract dot(other: V): number;
  /** The square of the distance to `other`. */
  abstract distanceSquaredTo(other: V): number;
  /** Whether no component differs by more than `tolerance`, 0 by default. */
  abstract equals(other: V, tolerance?: number): boolean;
  /** The components, in order. */
  abstract toArray(): number[];
  /** Stores the components in `array` from `offset`. If they do not fit, throws a `RangeError`. */
  abstract writeTo(array: { length: number; [index: number]: number }, offset?: number): void;

  /** Returns a copy. */
  clone(out?: V): V {
    return this.scale(1, out);
  }

  /** Returns `this + other`. */
  add(other: V, out?: V): V {
    return this.addScaled(other, 1, out);
  }

  /** Returns `this - other`. */
  subtract(other: V, out?: V): V {
    return this.addScaled(other, -1, out);
  }

  /** Points the opposite way. */
  negate(out?: V): V {
    return this.scale(-1, out);
  }

  /** The square of the length. */
  lengthSquared(): number {
    return this.dot(this as unknown as V);
  }

  /** The Euclidean length, even where its square would overflow or underflow. */
  length(): number {
    const squared = this.lengthSquared();
    if (squared > 1e-290 && squared < Infinity) return Math.sqrt(squared);
    return this.hypot();
  }

  /** The length by `Math.hypot`, which is slow but cannot overflow on the way. */
  protected abstract hypot(): number;

  /** The distance to `other`. */
  distanceTo(other: V): number {
    return Math.sqrt(this.distanceSquaredTo(other));
  }

  /** Keeps the direction and makes the length 1. The zero vector stays zero. */
  normalize(out?: V): V {
    const length = this.length();
    return this.divide(length === 0 ? 1 : length, out);
  }

  /** The part that lies along `direction`, or zero if that is zero. */
  project(direction: V, out?: V): V {
    const squared = direction.lengthSquared();
    return direction.scale(squared === 0 ? 0 : this.dot(direction) / squared, out);
  }

  /** Bounces off a surface whose `normal` has length 1. */
  reflect(normal: V, out?: V): V {
    return this.addScaled(normal, -2 * this.dot(normal), out);
  }

  /** Gives the components, as in `const [x, y] = vector`. */
  [Symbol.iterator](): IterableIterator<number> {
    return this.toArray().values();
  }

  /** Writes the components: `(1, 2, 3)`. */
  toString(): string {
    return `(${this.toArray().join(", ")})`;
  }

  /** @ignore */
  [Symbol.toPrimitive](hint: string): unknown {
    return unorderedPrimitive(this, hint);
  }
}
