/**
 * Physical quantities whose dimensions the compiler tracks.
 *
 * @module
 */
import { checkNumber, describe } from "../_internal/arguments.ts";
import { printAs } from "../_internal/inspect.ts";
import { wrongType } from "./_checks.ts";
import type { Half, Minus, Plus } from "./_dimensions.ts";
import { BASE_UNITS, KINDS, type Kinds, UNITS, type Units } from "./_units.ts";

/** The exponents of m, kg, s, A, K, mol, cd, rad and B (bytes), in that order. */
export type Dimension = readonly number[];

/** The symbol of a unit, such as `"km/h"`. Given a dimension, only the units that measure it. */
export type UnitSymbol<D extends Dimension = Dimension> = {
  [U in keyof Units]: Kinds[Units[U][0]] extends D ? U : never;
}[keyof Units];

/** A quantity of a named kind, as in `QuantityOf<"velocity">`. */
export type QuantityOf<Kind extends keyof Kinds> = Quantity<Kinds[Kind]>;

function lookUp(action: string, unit: string): [Dimension, number, number] {
  if (typeof unit !== "string") throw wrongType(action, "unit", "a string", unit);
  if (!Object.hasOwn(UNITS, unit)) {
    throw new RangeError(`Cannot ${action}: there is no unit ${describe(unit)}`);
  }
  const [kind, numerator, denominator = 1] = UNITS[unit as keyof Units];
  return [KINDS[kind], numerator, denominator];
}

function same(a: Dimension, b: Dimension): boolean {
  return a === b || a.every((exponent, i) => exponent === b[i]);
}

/** The unit with a name for this dimension, or else base units, as in `m*kg/s`. */
function symbolOf(dimension: Dimension): string {
  const named = Object.entries(UNITS).find(([, [kind]]) => same(KINDS[kind], dimension));
  if (named) return named[0];
  const [above, below] = [1, -1].map((sign) =>
    BASE_UNITS.flatMap((unit, i) => {
      const exponent = dimension[i]! * sign;
      return exponent <= 0 ? [] : exponent === 1 ? unit : `${unit}^${exponent}`;
    })
  ) as [string[], string[]];
  const divisor = below.length > 1 ? `(${below.join("*")})` : below[0];
  return (above.join("*") || "1") + (divisor ? `/${divisor}` : "");
}

function checkSame(action: string, a: Dimension, b: Dimension): void {
  if (same(a, b)) return;
  const [first, second] = [a, b].map((dimension) => symbolOf(dimension) || "a plain number");
  throw new TypeError(`Cannot ${action}: ${first} and ${second} measure different things`);
}

function checkQuantity(action: string, other: unknown): Quantity {
  if (other instanceof Quantity) return other;
  throw wrongType(action, "the other value", "a Quantity", other);
}

/**
 * A number with a dimension. Products and quotients get the right dimension as their type. Adding
 * or comparing unlike quantities does not compile, and from JavaScript is a `TypeError`.
 *
 * @example
 * ```ts
 * import { Quantity, type QuantityOf } from "@bobbin/kit/math/quantity";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const distance = Quantity.of(1.5, "km");
 * const time = Quantity.of(1, "min");
 * const speed: QuantityOf<"velocity"> = distance.divide(time);
 * assertEquals(`${speed}`, "25 m/s");
 * assertEquals(speed.to("km/h"), 90);
 * // @ts-expect-error A length plus a time.
 * assertThrows(() => distance.add(time), TypeError);
 * ```
 */
export class Quantity<D extends Dimension = Dimension> {
  private static readonly printer: void = /* @__PURE__ */ printAs(
    Quantity,
    (it) => `Quantity ${it}`,
  );

  // Methods that compute a type take the dimension from `this`. Computing from D would make D
  // invariant, and a length could not be passed where any Quantity will do.

  /** The size in base units. */
  readonly value: number;
  /** The exponent of each base unit. */
  readonly dimension: D;

  private constructor(value: number, dimension: Dimension) {
    this.value = value;
    this.dimension = dimension as D;
  }

  /** Creates a quantity from a number of some unit. */
  static of<U extends UnitSymbol>(value: number, unit: U): QuantityOf<Units[U][0]> {
    const [dimension, numerator, denominator] = lookUp("create quantity", unit);
    checkNumber("create quantity", "value", value);
    return new Quantity(value * numerator / denominator, dimension);
  }

  /** The size as a number of `unit`. A decimal of up to 15 digits comes back as it was given. */
  to<A extends Dimension>(this: Quantity<A>, unit: UnitSymbol<A>): number {
    const [dimension, numerator, denominator] = lookUp("convert", unit);
    checkSame("convert", this.dimension, dimension);
    const size = this.value * denominator / numerator;
    if (numerator === denominator) return size;
    // 14 cm is stored as 0.14 m, and 0.14 * 100 is not 14. Prefer the decimal that is stored alike.
    const short = Number(size.toPrecision(15));
    return short !== size && short * numerator / denominator === this.value ? short : size;
  }

  /** Adds a quantity of the same dimension. */
  add(other: Quantity<D>): Quantity<D> {
    return new Quantity(this.value + this.#like("add", other), this.dimension);
  }

  /** Subtracts a quantity of the same dimension. */
  subtract(other: Quantity<D>): Quantity<D> {
    return new Quantity(this.value - this.#like("subtract", other), this.dimension);
  }

  /** Multiplies by a plain number. */
  multiply(factor: number): Quantity<D>;
  /** Multiplies by a quantity, adding the exponents. */
  multiply<A extends Dimension, B extends Dimension>(
    this: Quantity<A>,
    other: Quantity<B>,
  ): Quantity<{ readonly [I in keyof A]: Plus<A[I], B[I & keyof B] & number> }>;
  multiply(other: number | Quantity): Quantity {
    if (typeof other === "number") return new Quantity(this.value * other, this.dimension);
    const { value, dimension } = checkQuantity("multiply", other);
    return new Quantity(this.value * value, this.dimension.map((own, i) => own + dimension[i]!));
  }

  /** Divides by a plain number. */
  divide(divisor: number): Quantity<D>;
  /** Divides by a quantity, subtracting the exponents. */
  divide<A extends Dimension, B extends Dimension>(
    this: Quantity<A>,
    other: Quantity<B>,
  ): Quantity<{ readonly [I in keyof A]: Minus<A[I], B[I & keyof B] & number> }>;
  divide(other: number | Quantity): Quantity {
    if (typeof other === "number") return new Quantity(this.value / other, this.dimension);
    const { value, dimension } = checkQuantity("divide", other);
    return new Quantity(this.value / value, this.dimension.map((own, i) => own - dimension[i]!));
  }

  /** The square root, halving the exponents. An odd exponent is a `TypeError`. */
  sqrt<A extends Dimension>(this: Quantity<A>): Quantity<{ readonly [I in keyof A]: Half<A[I]> }> {
    if (this.dimension.some((exponent) => exponent % 2 !== 0)) {
      throw new TypeError(`Cannot take square root: ${symbolOf(this.dimension)} is not a square`);
    }
    return new Quantity(Math.sqrt(this.value), this.dimension.map((exponent) => exponent / 2));
  }

  /** The same size without its sign. */
  abs(): Quantity<D> {
    return new Quantity(Math.abs(this.value), this.dimension);
  }

  /** Orders two quantities of one dimension: -1, 0 or 1, as `sort` takes. */
  compare(other: Quantity<D>): number {
    const value = this.#like("compare", other);
    return this.value === value ? 0 : Math.sign(this.value - value);
  }

  /** Whether two quantities of one dimension are the same size. */
  equals(other: Quantity<D>): boolean {
    return this.compare(other) === 0;
  }

  /** Writes the size and its unit, as in `0.25 m`: by default the SI unit. */
  toString<A extends Dimension>(this: Quantity<A>, unit?: UnitSymbol<A>): string {
    const value = unit === undefined ? this.value : this.to(unit);
    return `${value} ${unit ?? symbolOf(this.dimension)}`.trimEnd();
  }

  /** Allows text, and refuses `+` and `<`, which would join or compare the text. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw new TypeError(`Cannot use ${this.toString()} with an operator: use add, compare or to`);
  }

  #like(action: string, other: Quantity<D>): number {
    checkSame(action, this.dimension, checkQuantity(action, other).dimension);
    return other.value;
  }
}
