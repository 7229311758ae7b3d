/**
 * Chooses a handler by the tag of a union, and makes the compiler check every case.
 *
 * @module
 */
import { checkFunction, describe } from "../_internal/arguments.ts";

/** @internal The key under which {@linkcode match} looks for the handler of `Tag`. */
type MatchKey<Tag> = Tag extends boolean ? `${Tag}` : Tag & PropertyKey;

/** @internal The members of `T` whose field `Field` can be `Tag`. */
type MatchVariant<T, Field extends keyof T, Tag> = T extends unknown
  ? (Tag extends T[Field] ? T : never)
  : never;

/** @internal A handler for each tag in the field `Field` of `T`. */
type MatchHandlers<T, Field extends keyof T> = {
  [Tag in T[Field] as MatchKey<Tag>]: (value: MatchVariant<T, Field, Tag>) => unknown;
};

/** @internal All of the handlers `All`, or some of them and `_` for any other `T`. */
type MatchCases<T, All> = All & { _?: never } | Partial<All> & { _: (value: T) => unknown };

/** @internal Refuses the handlers in `Given` that `All` has no place for. */
type MatchOnly<Given, All> = {
  [K in keyof Given]: K extends keyof All | `${keyof All & number}` | "_" ? unknown : never;
};

/** @internal What the handlers in `Given` return. */
type MatchResult<Given> = {
  [K in keyof Given]-?: Given[K] extends ((value: never) => infer R) | undefined ? R : never;
}[keyof Given];

/**
 * Calls the handler for the tag that `value` has in `field`. It compiles only with a handler for
 * every tag, or one named `_` for the rest. A tag with no handler is a `TypeError`.
 *
 * @example
 * ```ts
 * import { match } from "@bobbin/kit/reflect/match";
 * import { assertEquals } from "@std/assert";
 *
 * type Shape = { kind: "square"; side: number } | { kind: "box"; w: number; h: number };
 * const area = (shape: Shape) =>
 *   match(shape, "kind", { square: ({ side }) => side ** 2, box: ({ w, h }) => w * h });
 * assertEquals(area({ kind: "box", w: 2, h: 3 }), 6);
 * ```
 */
export function match<
  T extends object,
  Field extends keyof T,
  Given extends MatchCases<T, MatchHandlers<T, Field>>,
>(
  value: T,
  field: Field,
  handlers: Given & NoInfer<MatchOnly<Given, MatchHandlers<T, Field>>>,
): MatchResult<Given>;
/**
 * Calls the handler for `value` itself: a member of an enum or of a union of literals.
 *
 * @example
 * ```ts
 * import { match } from "@bobbin/kit/reflect/match";
 * import { assertEquals } from "@std/assert";
 *
 * const sign = (turn: "left" | "right") => match(turn, { left: () => -1, right: () => 1 });
 * assertEquals(sign("left"), -1);
 * ```
 */
export function match<
  T extends PropertyKey | boolean,
  Given extends MatchCases<T, { [Tag in T as MatchKey<Tag>]: (value: Tag) => unknown }>,
>(
  value: T,
  handlers: Given & NoInfer<MatchOnly<Given, Record<MatchKey<T>, unknown>>>,
): MatchResult<Given>;
export function match(value: unknown, second: unknown, third?: unknown): unknown {
  const handlers = (third ?? second) as Record<PropertyKey, (value: unknown) => unknown>;
  if (typeof handlers !== "object" || handlers === null) {
    throw new TypeError(`Cannot match: handlers must be an object, received ${describe(handlers)}`);
  }
  const tag = third === undefined ? value : (value as typeof handlers)?.[second as PropertyKey];
  // Own keys only, and no object turned into text: a tag may come from outside.
  const known = typeof tag !== "object" && Object.hasOwn(handlers, tag as PropertyKey);
  const handler = (known ? handlers[tag as PropertyKey] : undefined) ?? handlers._;
  if (typeof handler === "function") return handler(value);
  if (handler !== undefined) checkFunction("match", "a handler", handler);
  throw new TypeError(`Cannot match: no handler for ${describe(tag)}`);
}
