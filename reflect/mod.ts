/**
 * Looking at values while running: enums, fields, matching, results, checks, errors, serialization
 * and dependency injection.
 *
 * @module
 */
export type { FromTextOptions } from "./_document.ts";
export type { Schema } from "./_schema/core.ts";
export type { SettingsFile } from "./_settings_file.ts";
export * from "./assert_never.ts";
export * from "./check.ts";
export * from "./check_error.ts";
export * from "./class_map.ts";
export * from "./dump.ts";
export * as enums from "./enums.ts";
export * from "./fields.ts";
export * as flags from "./flags.ts";
export * from "./format_error.ts";
export * as inject from "./inject.ts";
export * as is from "./is.ts";
export * from "./json.ts";
export * from "./key_value_text.ts";
export * from "./lookup.ts";
export * from "./match.ts";
export * from "./named_arguments.ts";
export * from "./overloaded.ts";
export * from "./result.ts";
export * as schema from "./schema.ts";
export * from "./schema_error.ts";
export * from "./serialize.ts";
export * from "./service_collection.ts";
export * from "./service_error.ts";
export * from "./service_provider.ts";
export * from "./service_token.ts";
export * from "./signature.ts";
export * from "./stack_trace.ts";
export * from "./tuples.ts";
export * from "./type_name.ts";
export * from "./when.ts";
