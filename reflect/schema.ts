/**
 * Descriptions of objects and classes, for JSON, XML and key-value text. Each is also a Standard
 * Schema.
 *
 * @example
 * ```ts
 * import * as schema from "@bobbin/kit/reflect/schema";
 * import { fromJson } from "@bobbin/kit/reflect/json";
 * import { assertEquals } from "@std/assert";
 *
 * const User = schema.object({ id: schema.i64, admin: schema.withDefault(schema.boolean, false) });
 * const user: schema.Infer<typeof User> = fromJson(User, '{"id": 9007199254740993}');
 * assertEquals(user, { id: 9007199254740993n, admin: false });
 * ```
 *
 * @module
 */
export * from "./_schema/collections.ts";
export type { Infer, Schema } from "./_schema/core.ts";
export * from "./_schema/objects.ts";
export * from "./_schema/scalars.ts";
export * from "./_schema/wrappers.ts";
export type { StoredFields, StoredValue } from "./_tree.ts";
