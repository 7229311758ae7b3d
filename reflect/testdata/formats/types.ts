import { assertType, type IsExact } from "@std/testing/types";
import type { StandardSchema } from "../../../_internal/standard_schema.ts";
import { fromJson, toJson } from "../../json.ts";
import { toKeyValues } from "../../key_value_text.ts";
import * as schema from "../../schema.ts";
import { Animal, Dog } from "./sample.ts";

enum Level {
  Low,
  High,
}

const Levels: schema.Schema<Level> = schema.oneOf(Level);
toJson(schema.oneOf(Level), Level.High);
export const Merged: schema.Schema<Level> = schema.oneOf(Object.assign(Level, { describe() {} }));
const Base = schema.object({ id: schema.i64, note: schema.optional(schema.string) });
const User = schema.object({
  level: schema.withDefault(Levels, Level.Low),
  pair: schema.tuple([schema.oneOf(["a", "b"]), schema.nullable(schema.date)]),
}, { extends: Base, afterRead: (user) => void user.id.toString(user.level) });
type User = { id: bigint; note?: string; level: Level; pair: ["a" | "b", Date | null] };
assertType<IsExact<schema.Infer<typeof User>, User>>(true);
export const standard: StandardSchema<User> = User;

const Dogs = schema.instance(Dog, { fields: { tricks: schema.u8 } });
assertType<IsExact<schema.Infer<typeof Dogs>, Dog>>(true);
const Either = schema.union("kind", { dog: Dogs, user: User });
assertType<IsExact<schema.Infer<typeof Either>, Dog | User>>(true);

// @ts-expect-error A 64-bit integer is a bigint.
toJson(Base, { id: 1 });
// @ts-expect-error A required field is missing.
toJson(Base, {});
// @ts-expect-error The target is of another type.
fromJson(Base, "", { into: new Animal() });
// @ts-expect-error Key-value text needs keys.
toKeyValues(schema.int, 1);
// @ts-expect-error The default is of another type.
schema.withDefault(schema.int, "1");
// @ts-expect-error The class has no such field.
schema.instance(Animal, { fields: { tricks: schema.u8 } });
// @ts-expect-error The field is of another type.
schema.instance(Animal, { fields: { name: schema.u8 } });
// @ts-expect-error The upgrader gives another type.
schema.object({ id: schema.int }, { previous: Base, upgrade: (old) => ({ id: old.id }) });
// @ts-expect-error The old version has no such field.
schema.object({ id: schema.int }, { previous: Base, upgrade: (old) => ({ id: old.count }) });
