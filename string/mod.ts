/**
 * Text: scanning, parsing, formatting and routing.
 *
 * @module
 */
export type { Characters } from "./_characters.ts";
export type { IntegerWidth, TextType, TextTypeName, TextValue, TextValues } from "./_conversion.ts";
export type { LocatedIterator, TextInput, TextPosition, TextWindow } from "./_located.ts";
export type { RouteParameters } from "./_route_pattern.ts";
export * from "./arguments.ts";
export * from "./brackets.ts";
export * from "./case.ts";
export * from "./case_insensitive.ts";
export * from "./convert.ts";
export * from "./format_hex.ts";
export * from "./fragment_string.ts";
export * from "./key_values.ts";
export * from "./lines.ts";
export * from "./router.ts";
export * from "./scanner.ts";
export * from "./small_string.ts";
export * from "./split.ts";
export * from "./sprintf.ts";
export * from "./strip.ts";
export * from "./tag.ts";
export * from "./tag_registry.ts";
