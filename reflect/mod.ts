/**
 * Looking at values while running: enums, fields, matching, results, checks, errors, serialization
 * and dependency injection.
 *
 * @module
 */
export * from "./assert_never.ts";
export * from "./class_map.ts";
export * as enums from "./enums.ts";
export * from "./fields.ts";
export * as flags from "./flags.ts";
export * from "./lookup.ts";
export * from "./result.ts";
export * from "./type_name.ts";
