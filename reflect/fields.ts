/**
 * Lists an object's fields and tests for its members, with their types.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";

/** The names that `T` declares, as the strings that they are while running. */
export type FieldName<T> = T extends readonly unknown[] ? `${number}`
  : [keyof T] extends [never] ? string
  : `${keyof T & (string | number)}`;

/** The values that `T` declares. */
export type FieldValue<T> = T extends readonly unknown[] ? T[number]
  : [keyof T] extends [never] ? unknown
  : T[keyof T & (string | number)];

/** @internal The members of `T` that declare `K`, or else `T` with a `K` of type `V`. */
type WithField<T, K extends PropertyKey, V = unknown> = [
  T extends unknown ? (K extends keyof T ? T : never) : never,
] extends [infer Declaring] ? [Declaring] extends [never] ? T & Record<K, V>
  : Declaring extends Record<K, V> ? T & Declaring
  : T & Declaring & Record<K, V>
  : never;

function checked<T>(action: string, value: T): T {
  if (Object(value) === value) return value;
  throw new TypeError(`Cannot ${action}: expected an object, received ${describe(value)}`);
}

/**
 * The names of an object's own enumerable fields, typed by what it declares. An object can hold
 * more fields than its type says; those are listed too.
 *
 * @example
 * ```ts
 * import { fieldNames } from "@bobbin/kit/reflect/fields";
 * import { assertEquals } from "@std/assert";
 *
 * const names: ("x" | "y")[] = fieldNames({ x: 1, y: 2 });
 * assertEquals(names, ["x", "y"]);
 * ```
 */
export function fieldNames<T extends object>(object: T): FieldName<T>[] {
  return Object.keys(checked("list field names", object)) as FieldName<T>[];
}

/**
 * The values of the fields that {@linkcode fieldNames} lists, typed even for an interface or class.
 *
 * @example
 * ```ts
 * import { fieldValues } from "@bobbin/kit/reflect/fields";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fieldValues({ id: 7, name: "Ada" }), [7, "Ada"]);
 * ```
 */
export function fieldValues<T extends object>(object: T): FieldValue<T>[] {
  return Object.values(checked("list field values", object));
}

/**
 * The number of fields that {@linkcode fieldNames} lists.
 *
 * @example
 * ```ts
 * import { fieldCount } from "@bobbin/kit/reflect/fields";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fieldCount({ x: 1, y: 2 }), 2);
 * ```
 */
export function fieldCount(object: object): number {
  return Object.keys(checked("count fields", object)).length;
}

/**
 * Whether `value` has a field: a property of its own, or an accessor that it inherits. What every
 * object inherits, such as `toString` and `__proto__`, is no field. No getter is run.
 *
 * @example
 * ```ts
 * import { hasField } from "@bobbin/kit/reflect/fields";
 * import { assert } from "@std/assert";
 *
 * const reply: unknown = JSON.parse(`{ "id": 7 }`);
 * assert(hasField(reply, "id") && reply.id === 7);
 * ```
 */
export function hasField<T, K extends PropertyKey>(value: T, name: K): value is WithField<T, K> {
  if (value === null || value === undefined) return false;
  if (Object.hasOwn(value, name)) return true;
  if (name === "__proto__") return false;
  for (let owner = Object.getPrototypeOf(value); owner; owner = Object.getPrototypeOf(owner)) {
    const property = Object.getOwnPropertyDescriptor(owner, name);
    if (property) return typeof property.value !== "function";
  }
  return false;
}

/**
 * Whether `value[name]` is a function, its own or inherited.
 *
 * @example
 * ```ts
 * import { hasMethod } from "@bobbin/kit/reflect/fields";
 * import { assert } from "@std/assert";
 *
 * const resource: unknown = { close: () => "closed" };
 * assert(hasMethod(resource, "close") && resource.close() === "closed");
 * ```
 */
export function hasMethod<T, K extends PropertyKey>(
  value: T,
  name: K,
): value is WithMethod<T, K> {
  return typeof (value as Record<K, unknown> | undefined)?.[name] === "function";
}

/**
 * @internal The members of `T` that declare a method `K`, or else `T` with a method of that name.
 */
type WithMethod<T, K extends PropertyKey> =
  [T extends unknown ? (K extends keyof T ? T[K] : never) : never] extends [infer Declared]
    ? [Extract<Declared, (...args: never) => unknown>] extends [never]
      ? T & Record<K, (...args: unknown[]) => unknown>
    : WithField<T, K, Extract<Declared, (...args: never) => unknown>>
    : never;
