/**
 * Calls a function with its arguments given by name.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { signatureOf } from "./signature.ts";

/**
 * @internal A name for each of the parameters `P`. One that ends in `?` may be left out of a call.
 */
type ArgumentNames<P extends readonly unknown[]> = { readonly [I in keyof P]: string };

/** The object that holds the arguments `P` under `Names`. */
export type NamedArguments<P extends readonly unknown[], Names extends readonly string[]> =
  & {
    [I in keyof Names & `${number}` as Names[I] extends `${string}?` ? never : Names[I]]: I extends
      keyof P ? P[I] : P[number];
  }
  & {
    [I in keyof Names & `${number}` as Names[I] extends `${infer Name}?` ? Name : never]?: I extends
      keyof P ? P[I] : P[number];
  };

interface Slot {
  name: string;
  optional: boolean;
  rest: boolean;
}

function slotsOf(fn: (...args: never) => unknown, names: unknown): Slot[] {
  const { parameters } = signatureOf(fn);
  if (names === undefined) {
    if (!parameters || parameters.some(({ name }) => name === undefined)) {
      throw new TypeError("Cannot name arguments: the function's source does not name them all");
    }
    return parameters.map(({ name, hasDefault, rest }) => (
      { name: name!, optional: hasDefault || rest, rest }
    ));
  }
  if (!Array.isArray(names) || names.some((name) => typeof name !== "string")) {
    throw new TypeError(
      `Cannot name arguments: names must be an array of strings, received ${describe(names)}`,
    );
  }
  const slots = names.map((name: string) => (
    { name: name.replace(/\?$/, ""), optional: name.endsWith("?"), rest: false }
  ));
  const twice = slots.find(({ name }, i) => slots.findIndex((slot) => slot.name === name) < i);
  if (twice) throw new TypeError(`Cannot name arguments: ${describe(twice.name)} comes twice`);
  return slots;
}

function argumentList(action: string, slots: Slot[], given: Record<string, unknown>): unknown[] {
  const refusal = (reason: string) => new TypeError(`Cannot ${action}: ${reason}`);
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw refusal(`expected an object of arguments, received ${describe(given)}`);
  }
  const extra = Object.keys(given).find((key) => !slots.some(({ name }) => name === key));
  if (extra !== undefined) throw refusal(`it has no parameter ${describe(extra)}`);
  return slots.flatMap(({ name, optional, rest }) => {
    if (!Object.hasOwn(given, name)) {
      if (!optional) throw refusal(`the argument ${describe(name)} is missing`);
      return rest ? [] : [undefined];
    }
    const value = given[name];
    if (!rest) return [value];
    if (Array.isArray(value)) return value;
    throw refusal(`the argument ${describe(name)} must be an array, received ${describe(value)}`);
  });
}

/**
 * Wraps `fn` to take one object, such as parsed JSON, that holds its arguments under `names`. A
 * missing or unknown name is a `TypeError`; the values are passed on unchecked.
 *
 * @example
 * ```ts
 * import { withNamedArguments } from "@bobbin/kit/reflect/named-arguments";
 * import { assertEquals } from "@std/assert";
 *
 * const power = withNamedArguments(Math.pow, ["base", "exponent"]);
 * assertEquals(power(JSON.parse(`{ "exponent": 3, "base": 2 }`)), 8);
 * ```
 */
export function withNamedArguments<
  P extends readonly unknown[],
  R,
  const Names extends ArgumentNames<P> & readonly string[],
>(fn: (...args: P) => R, names: Names): (args: NamedArguments<P, Names>) => R;
/**
 * Wraps `fn` to take its arguments under the names in its source, which a minifier changes. A
 * parameter with a default may be left out, and a rest parameter takes an array.
 */
export function withNamedArguments<R>(
  fn: (...args: never) => R,
): (args: Readonly<Record<string, unknown>>) => R;
export function withNamedArguments(fn: (...args: never) => unknown, names?: unknown): unknown {
  const slots = slotsOf(fn, names);
  const action = `call ${fn.name || "function"}`;
  return function (this: unknown, args: Record<string, unknown>) {
    return Reflect.apply(fn, this, argumentList(action, slots, args));
  };
}
