/**
 * Points with any number of dimensions.
 *
 * @module
 */
import { checkInteger, checkNumber } from "../_internal/arguments.ts";
import { unorderedPrimitive } from "../_internal/unordered.ts";
import { checkIterable } from "./_checks.ts";
import { lerp } from "./_lerp.ts";

/**
 * A point that never changes. The compiler tracks its number of dimensions `N`, and where it
 * cannot, mixing two sizes is a `TypeError`. For graphics, `Vec2`, `Vec3` and `Vec4` are faster.
 *
 * @example
 * ```ts
 * import { Point } from "@bobbin/kit/math/point";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const point = Point.of(1, 2, 3, 4, 5);
 * assertEquals(point.get(4), 5);
 * assertEquals(point.distanceTo(point.with(0, 4)), 3);
 * // @ts-expect-error Five dimensions against two.
 * assertThrows(() => point.add(Point.of(1, 2)), TypeError);
 * ```
 */
export class Point<N extends number = number> {
  /** The coordinates, frozen. */
  readonly coordinates: readonly number[] & { readonly length: N };

  private constructor(coordinates: number[]) {
    checkInteger("create point", "the number of coordinates", coordinates.length);
    for (const value of coordinates) checkNumber("create point", "each coordinate", value);
    this.coordinates = Object.freeze(coordinates) as typeof this.coordinates;
  }

  /** Creates a point from its coordinates. */
  static of<T extends [number, ...number[]]>(...coordinates: T): Point<T["length"]> {
    return new Point(coordinates);
  }

  /** Creates a point from a list whose length the compiler need not know. */
  static from(coordinates: Iterable<number>): Point {
    checkIterable("create point", "coordinates", coordinates);
    return new Point([...coordinates]);
  }

  /** The point whose coordinates are all 0. */
  static origin<N extends number>(dimensions: N): Point<N> {
    return new Point(new Array(checkInteger("create point", "dimensions", dimensions)).fill(0));
  }

  /** How many coordinates it has. */
  get dimensions(): N {
    return this.coordinates.length;
  }

  /** One coordinate, by index or by name. An axis that is not there is a `RangeError`. */
  get(axis: number | "x" | "y" | "z" | "w"): number {
    return this.coordinates[this.#index(axis)]!;
  }

  /** A copy with one coordinate replaced. */
  with(axis: number | "x" | "y" | "z" | "w", value: number): Point<N> {
    const index = this.#index(axis);
    return new Point(this.coordinates.map((old, i) => i === index ? value : old));
  }

  /** Adds coordinate by coordinate. */
  add(other: Point<N>): Point<N> {
    return new Point(this.#pair(other, (a, b) => a + b));
  }

  /** Subtracts coordinate by coordinate. */
  subtract(other: Point<N>): Point<N> {
    return new Point(this.#pair(other, (a, b) => a - b));
  }

  /** Multiplies every coordinate by one number. */
  scale(factor: number): Point<N> {
    checkNumber("scale point", "factor", factor);
    return new Point(this.coordinates.map((value) => value * factor));
  }

  /** Goes a fraction `t` of the way to `other`. */
  lerp(other: Point<N>, t: number): Point<N> {
    checkNumber("interpolate", "t", t);
    return new Point(this.#pair(other, (a, b) => lerp(a, b, t)));
  }

  /** The Euclidean distance to `other`. */
  distanceTo(other: Point<N>): number {
    return this.#pair(other, (a, b) => a - b).reduce((total, gap) => Math.hypot(total, gap), 0);
  }

  /** Orders by the first coordinate that differs: -1, 0 or 1, as `sort` takes. */
  compare(other: Point<N>): number {
    return this.#pair(other, (a, b) => a < b ? -1 : a > b ? 1 : 0).find((order) => order) ?? 0;
  }

  /** Whether both have the same coordinates. */
  equals(other: Point<N>): boolean {
    return this.dimensions === other.dimensions && this.compare(other) === 0;
  }

  /** Gives the coordinates. */
  [Symbol.iterator](): IterableIterator<number> {
    return this.coordinates.values();
  }

  /** Writes the coordinates: `(1, 2, 3)`. */
  toString(): string {
    return `(${this.coordinates.join(", ")})`;
  }

  /** The coordinates, for `JSON.stringify`. */
  toJSON(): readonly number[] {
    return this.coordinates;
  }

  /** @ignore */
  [Symbol.toPrimitive](hint: string): unknown {
    return unorderedPrimitive(this, hint);
  }

  #index(axis: number | string): number {
    const named = ["x", "y", "z", "w"].indexOf(axis as string);
    return checkInteger("use point", "axis", named < 0 ? axis : named, 0, this.dimensions - 1);
  }

  #pair(other: Point<N>, combine: (a: number, b: number) => number): number[] {
    if (other.dimensions !== this.dimensions) {
      throw new TypeError(
        `Cannot combine points: one has ${this.dimensions} dimensions ` +
          `and the other ${other.dimensions}`,
      );
    }
    return this.coordinates.map((value, i) => combine(value, other.coordinates[i]!));
  }
}
