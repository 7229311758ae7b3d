/**
 * The members of a TypeScript enum (numeric, string or mixed) or of an `as const` object.
 *
 * Members come in the order of their declaration, except that an object lists whole-number keys
 * first. A function is no member. A `const enum` leaves no object to look at.
 *
 * @example
 * ```ts
 * import { enums } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Level { Low, High = 5 }
 * assertEquals(enums.names(Level), ["Low", "High"]);
 * assertEquals(enums.parse(Level, "High"), Level.High);
 * ```
 *
 * @module
 */
import { checkInteger, describe } from "../_internal/arguments.ts";
import { enumMembers, findMember, listMembers } from "./_enum_members.ts";
import { sameValue } from "./_same_value.ts";

/** @internal The keys of `E` that are neither reverse entries nor a namespace's functions. */
type MemberKey<E, K extends keyof E = keyof E> = K extends string | number
  ? number extends K ? never
  : unknown extends E[K] ? K
  : [E[K]] extends [(...args: never) => unknown] ? never
  : K
  : never;

/** The names of the members of `E`, which is `typeof` an enum. */
export type Name<E> = `${MemberKey<E>}`;

/** The values of the members of `E`, which is `typeof` an enum. */
export type Value<E> = E[MemberKey<E>];

/** How to read a member's name. */
export interface ParseOptions {
  /** Whether `low` also names `Low`. An exact match comes first. Default: `false`. */
  ignoreCase?: boolean;
}

/**
 * The names of the members.
 *
 * @example
 * ```ts
 * import { enums } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Level { Low, High = 5 }
 * assertEquals(enums.names(Level), ["Low", "High"]);
 * ```
 */
export function names<E extends object>(type: E): Name<E>[] {
  return enumMembers("list names", type).map(([name]) => name as Name<E>);
}

/**
 * The values of the members. A value with two names comes twice.
 *
 * @example
 * ```ts
 * import { enums } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Level { Low, High = 5 }
 * assertEquals(enums.values(Level), [0, 5]);
 * ```
 */
export function values<E extends object>(type: E): Value<E>[] {
  return enumMembers("list values", type).map(([, value]) => value as Value<E>);
}

/**
 * The members as `[name, value]`.
 *
 * @example
 * ```ts
 * import { enums } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Level { Low, High = 5 }
 * assertEquals(enums.entries(Level), [["Low", 0], ["High", 5]]);
 * ```
 */
export function entries<E extends object>(type: E): [Name<E>, Value<E>][] {
  return enumMembers("list members", type) as [Name<E>, Value<E>][];
}

/**
 * The number of members.
 *
 * @example
 * ```ts
 * import { enums } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Level { Low, High = 5 }
 * assertEquals(enums.size(Level), 2);
 * ```
 */
export function size(type: object): number {
  return enumMembers("count members", type).length;
}

/**
 * The value of the member at `index`. A negative index counts from the end, and one outside the
 * enum is a `RangeError`.
 *
 * @example
 * ```ts
 * import { enums } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Level { Low, High = 5 }
 * assertEquals(enums.at(Level, 1), Level.High);
 * ```
 */
export function at<E extends object>(type: E, index: number): Value<E> {
  const members = enumMembers("get member", type);
  checkInteger("get member", "index", index, -members.length, members.length - 1);
  return members.at(index)![1] as Value<E>;
}

/**
 * The first name declared for `value`. A value that is no member is a `RangeError`.
 *
 * @example
 * ```ts
 * import { enums } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Level { Low, High = 5 }
 * assertEquals(enums.nameOf(Level, Level.High), "High");
 * ```
 */
export function nameOf<E extends object>(type: E, value: NoInfer<Value<E>>): Name<E> {
  const members = enumMembers("name member", type);
  const member = members.find((member) => sameValue(member[1], value));
  if (member) return member[0] as Name<E>;
  throw new RangeError(
    `Cannot name member: ${describe(value)} is not the value of any of ${listMembers(members)}`,
  );
}

/**
 * Whether `value` is the value of a member.
 *
 * @example
 * ```ts
 * import { enums } from "@bobbin/kit/reflect";
 * import { assert, assertFalse } from "@std/assert";
 *
 * enum Level { Low, High = 5 }
 * assert(enums.isMember(Level, 5));
 * assertFalse(enums.isMember(Level, "High"));
 * ```
 */
export function isMember<E extends object>(type: E, value: unknown): value is Value<E> {
  return enumMembers("test member", type).some((member) => sameValue(member[1], value));
}

/**
 * The value of the member that `name` names, or `undefined`.
 *
 * @example
 * ```ts
 * import { enums } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Level { Low, High = 5 }
 * assertEquals(enums.tryParse(Level, "Middle"), undefined);
 * ```
 */
export function tryParse<E extends object>(
  type: E,
  name: string,
  options: ParseOptions = {},
): Value<E> | undefined {
  return memberNamed(type, name, options)?.[1] as Value<E> | undefined;
}

/**
 * The value of the member that `name` names. Any other text is a `SyntaxError`.
 *
 * @example
 * ```ts
 * import { enums } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Level { Low, High = 5 }
 * assertEquals(enums.parse(Level, "high", { ignoreCase: true }), Level.High);
 * ```
 */
export function parse<E extends object>(
  type: E,
  name: string,
  options: ParseOptions = {},
): Value<E> {
  const member = memberNamed(type, name, options);
  if (member) return member[1] as Value<E>;
  const known = listMembers(enumMembers("parse member", type));
  throw new SyntaxError(
    `Cannot parse member: expected one of ${known}, received ${describe(name)}`,
  );
}

function memberNamed(type: object, name: string, { ignoreCase }: ParseOptions) {
  if (typeof name !== "string") {
    throw new TypeError(`Cannot parse member: name must be a string, received ${describe(name)}`);
  }
  return findMember(enumMembers("parse member", type), name, ignoreCase);
}
