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
export * as is from "./is.ts";
export * from "./match.ts";
export * from "./named_arguments.ts";
export * from "./overloaded.ts";
export * from "./signature.ts";
export * from "./tuples.ts";
export * from "./when.ts";
export * from "./format_error.ts";
export * as inject from "./inject.ts";
export * from "./service_collection.ts";
export * from "./service_error.ts";
export * from "./service_provider.ts";
export * from "./service_token.ts";
export * from "./stack_trace.ts";
