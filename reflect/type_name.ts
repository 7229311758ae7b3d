/**
 * Gives the type of any value a readable name.
 *
 * @module
 */
import { isClass } from "./_is_class.ts";

/**
 * A readable name for the type of any value: `typeof` for a primitive, `null`, the class of an
 * object, and `class Name` for a class itself. It never throws. A minifier may rename classes.
 *
 * @example
 * ```ts
 * import { typeName } from "@bobbin/kit/reflect/type-name";
 * import { assertEquals } from "@std/assert";
 *
 * class Cart {}
 * assertEquals(
 *   [1n, null, [], new Cart(), Cart].map(typeName),
 *   ["bigint", "null", "Array", "Cart", "class Cart"],
 * );
 * ```
 */
export function typeName(value: unknown): string {
  if (value === null) return "null";
  try {
    if (typeof value === "object") return classOf(value);
    if (typeof value === "function" && isClass(value)) {
      return typeof value.name === "string" && value.name ? `class ${value.name}` : "class";
    }
  } catch {
    // A revoked proxy, or a getter that throws.
  }
  return typeof value;
}

function classOf(object: object): string {
  // The prototype's constructor, because data may have a field of that name.
  for (let from = Object.getPrototypeOf(object); from; from = Object.getPrototypeOf(from)) {
    const name = Object.getOwnPropertyDescriptor(from, "constructor")?.value?.name;
    if (name === "Object" || name === "Iterator") break;
    if (typeof name === "string" && name !== "") return name;
  }
  return Object.prototype.toString.call(object).slice("[object ".length, -1);
}
