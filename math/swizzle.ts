/**
 * Components picked and reordered by name, as in GLSL.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { wrongType } from "./_checks.ts";
import { Vec2 } from "./vec2.ts";
import { Vec3 } from "./vec3.ts";
import { Vec4 } from "./vec4.ts";

/** One letter of a {@linkcode swizzle} pattern for `V`: a component it has, or a constant. */
export type SwizzleLetter<V> = (keyof V & ("x" | "y" | "z" | "w")) | "0" | "1";

function pick(vector: Vec2 | Vec3 | Vec4, pattern: string, place: number): number {
  const { x, y, z, w } = vector as Vec4;
  const letter = pattern[place];
  if (letter === "0" || letter === "1") return letter === "0" ? 0 : 1;
  const value = letter === "x"
    ? x
    : letter === "y"
    ? y
    : letter === "z"
    ? z
    : letter === "w"
    ? w
    : undefined;
  if (value !== undefined) return value;
  throw new RangeError(
    `Cannot swizzle ${describe(pattern)}: the vector has no component ${letter}`,
  );
}

/**
 * Builds a vector from two to four letters, each a component of `vector` or the constant `0` or
 * `1`. The pattern decides the type of the result, and a component that is not there does not
 * compile.
 *
 * @example
 * ```ts
 * import { swizzle, Vec2, Vec3, Vec4 } from "@bobbin/kit/math";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const point = new Vec3(1, 2, 3);
 * assertEquals(swizzle(point, "zx"), new Vec2(3, 1));
 * assertEquals(swizzle(point, "xyz1"), new Vec4(1, 2, 3, 1));
 * // @ts-expect-error A Vec3 has no w.
 * assertThrows(() => swizzle(point, "xw"), RangeError);
 * ```
 */
export function swizzle<V extends Vec2 | Vec3 | Vec4>(
  vector: V,
  pattern: `${SwizzleLetter<V>}${SwizzleLetter<V>}`,
  out?: Vec2,
): Vec2;
/** Three letters give a `Vec3`. */
export function swizzle<V extends Vec2 | Vec3 | Vec4>(
  vector: V,
  pattern: `${SwizzleLetter<V>}${SwizzleLetter<V>}${SwizzleLetter<V>}`,
  out?: Vec3,
): Vec3;
/** Four letters give a `Vec4`. */
export function swizzle<V extends Vec2 | Vec3 | Vec4>(
  vector: V,
  pattern: `${SwizzleLetter<V>}${SwizzleLetter<V>}${SwizzleLetter<V>}${SwizzleLetter<V>}`,
  out?: Vec4,
): Vec4;
export function swizzle(
  vector: Vec2 | Vec3 | Vec4,
  pattern: string,
  out?: Vec2 | Vec3 | Vec4,
): Vec2 | Vec3 | Vec4 {
  if (typeof pattern !== "string") throw wrongType("swizzle", "pattern", "a string", pattern);
  const size = pattern.length;
  if (size < 2 || size > 4) {
    throw new RangeError(`Cannot swizzle ${describe(pattern)}: a pattern has 2 to 4 letters`);
  }
  const kind = size === 2 ? Vec2 : size === 3 ? Vec3 : Vec4;
  out ??= new kind();
  if (!(out instanceof kind)) throw wrongType("swizzle", "out", `a Vec${size}`, out);
  return out.set(
    pick(vector, pattern, 0),
    pick(vector, pattern, 1),
    size > 2 ? pick(vector, pattern, 2) : 0,
    size > 3 ? pick(vector, pattern, 3) : 0,
  );
}
