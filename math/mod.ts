/**
 * Numbers and sequences: ranges, statistics, intervals, vectors and matrices, units, control and
 * randomness.
 *
 * @module
 */
export * from "./array_view.ts";
export * from "./bounded.ts";
export * from "./branded_quantity.ts";
export * from "./cartesian_product.ts";
export * from "./enumerate.ts";
export * from "./filled_array.ts";
export * from "./integer_power.ts";
export * from "./interpolate.ts";
export * from "./interval.ts";
/** Fixed-width integer types, with their limits and casts. */
export * as ints from "./ints.ts";
export * from "./mat4.ts";
export * from "./min_max.ts";
export * from "./next_value.ts";
export * from "./pid.ts";
export * from "./point.ts";
export * from "./quantity.ts";
export * from "./quaternion.ts";
export * from "./random_source.ts";
export * from "./range.ts";
export * from "./statistics.ts";
export * from "./swizzle.ts";
export * from "./uuid.ts";
export * from "./vec2.ts";
export * from "./vec3.ts";
export * from "./vec4.ts";
export * from "./vector.ts";
export * from "./zip.ts";
