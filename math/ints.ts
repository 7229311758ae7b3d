/**
 * Fixed-width integer types, each with its limits and three casts. Types of up to 32 bits are
 * numbers, and those of 64 are bigints. The room exports them as the namespace `ints`.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { wrongType } from "./_checks.ts";

/** A number or bigint that the compiler knows to fit the named type, as in `Int<"u8">`. */
export type Int<Name extends `${"i" | "u"}${8 | 16 | 32 | 64}`> =
  & (Name extends `${string}64` ? bigint : number)
  & { readonly "~int": Name };

/** The limits and casts of one integer type. Each cast takes a number or a bigint. */
export interface IntType<T extends number | bigint> {
  /** The name, such as `"u8"`. */
  readonly name: string;
  /** The width. */
  readonly bits: number;
  /** Whether it has negative values. */
  readonly signed: boolean;
  /** The lowest value. */
  readonly min: T;
  /** The highest value. */
  readonly max: T;
  /** Whether `value` is of this type as it stands: a bigint for 64 bits, otherwise a number. */
  is(value: unknown): value is T;
  /** Returns the same integer as this type, or throws a `RangeError` if it does not fit. */
  checked(value: number | bigint): T;
  /** Keeps the low bits, as a cast in C does. */
  wrapping(value: number | bigint): T;
  /** Returns the nearest value of this type. The infinities give the limits. */
  saturating(value: number | bigint): T;
}

function intType<T extends number | bigint>(kind: "i" | "u", bits: number): IntType<T> {
  const name = kind + bits;
  const signed = kind === "i";
  const action = `cast to ${name}`;
  // Adding 0 turns -0 into 0.
  const convert = (value: number | bigint) =>
    (bits === 64 ? BigInt(value) : Number(value) + 0) as T;
  const min = convert(signed ? -(1n << BigInt(bits - 1)) : 0n);
  const max = convert((1n << BigInt(signed ? bits - 1 : bits)) - 1n);

  function whole(value: number | bigint): number | bigint {
    if (typeof value === "bigint" || Number.isInteger(value)) return value;
    if (typeof value !== "number") throw wrongType(action, "value", "a number or a bigint", value);
    throw new RangeError(`Cannot ${action}: value must be an integer, received ${value}`);
  }

  return Object.freeze({
    name,
    bits,
    signed,
    min,
    max,
    is: (value: unknown): value is T =>
      (bits === 64 ? typeof value === "bigint" : Number.isInteger(value)) &&
      (value as T) >= min && (value as T) <= max,
    checked(value: number | bigint): T {
      if (whole(value) >= min && value <= max) return convert(value);
      throw new RangeError(
        `Cannot ${action}: value must be from ${min} to ${max}, received ${describe(value)}`,
      );
    },
    wrapping(value: number | bigint): T {
      whole(value);
      if (typeof value === "number" && bits < 64) {
        const spare = 32 - bits;
        return (signed ? value << spare >> spare : value << spare >>> spare) as T;
      }
      return convert((signed ? BigInt.asIntN : BigInt.asUintN)(bits, BigInt(value)));
    },
    saturating(value: number | bigint): T {
      if (value !== Infinity && value !== -Infinity) whole(value);
      return value < min ? min : value > max ? max : convert(value);
    },
  });
}

/**
 * Integers from -128 to 127.
 *
 * @example
 * ```ts
 * import { ints } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ints.i8.wrapping(200), -56);
 * ```
 */
export const i8: IntType<Int<"i8">> = /* @__PURE__ */ intType("i", 8);

/**
 * Integers from 0 to 255.
 *
 * @example
 * ```ts
 * import { ints } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ints.u8.saturating(300), 255);
 * ```
 */
export const u8: IntType<Int<"u8">> = /* @__PURE__ */ intType("u", 8);

/**
 * Integers from -32,768 to 32,767.
 *
 * @example
 * ```ts
 * import { ints } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ints.i16.saturating(-1e6), -32_768);
 * ```
 */
export const i16: IntType<Int<"i16">> = /* @__PURE__ */ intType("i", 16);

/**
 * Integers from 0 to 65,535.
 *
 * @example
 * ```ts
 * import { ints } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ints.u16.wrapping(-1), 65_535);
 * ```
 */
export const u16: IntType<Int<"u16">> = /* @__PURE__ */ intType("u", 16);

/**
 * Integers from -2^31 to 2^31 - 1.
 *
 * @example
 * ```ts
 * import { ints } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ints.i32.checked(-5n), -5);
 * ```
 */
export const i32: IntType<Int<"i32">> = /* @__PURE__ */ intType("i", 32);

/**
 * Integers from 0 to 2^32 - 1.
 *
 * @example
 * ```ts
 * import { ints } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ints.u32.wrapping(2 ** 32 + 7), 7);
 * ```
 */
export const u32: IntType<Int<"u32">> = /* @__PURE__ */ intType("u", 32);

/**
 * Integers from -2^63 to 2^63 - 1, as bigints.
 *
 * @example
 * ```ts
 * import { ints } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ints.i64.wrapping(2n ** 63n), -(2n ** 63n));
 * ```
 */
export const i64: IntType<Int<"i64">> = /* @__PURE__ */ intType("i", 64);

/**
 * Integers from 0 to 2^64 - 1, as bigints.
 *
 * @example
 * ```ts
 * import { ints } from "@bobbin/kit/math";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ints.u64.checked(42), 42n);
 * ```
 */
export const u64: IntType<Int<"u64">> = /* @__PURE__ */ intType("u", 64);
