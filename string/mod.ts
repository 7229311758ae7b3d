/**
 * Text: scanning, parsing, formatting and routing.
 *
 * @module
 */
export type { Characters } from "./_characters.ts";
export type { IntegerWidth, TextType, TextTypeName, TextValue, TextValues } from "./_conversion.ts";
export type { LocatedIterator, TextInput, TextPosition } from "./_located.ts";
export * from "./convert.ts";
export * from "./key_values.ts";
