/**
 * Makes one function of several, chosen by the types of its arguments.
 *
 * @module
 */
import { checkFunction, describe } from "../_internal/arguments.ts";
import { testItems } from "./_pattern.ts";
import type { Matched, Pattern } from "./_pattern_types.ts";
import { typeName } from "./type_name.ts";

/** @internal The arguments that match the patterns `P`. */
type OverloadArguments<P extends readonly unknown[]> = {
  -readonly [I in keyof P]: Matched<unknown, P[I]>;
};

/** An {@linkcode overloaded} function being put together. `F` holds its signatures so far. */
export interface Overloads<F = unknown> {
  /** Adds a signature: one pattern for each argument. */
  case<const P extends readonly Pattern[], R>(
    parameters: P,
    body: (...args: OverloadArguments<P>) => R,
  ): Overloads<F & ((...args: OverloadArguments<P>) => R)>;
  /** The function, which calls `body` with arguments that fit no signature. */
  else<R>(body: (...args: unknown[]) => R): F & ((...args: unknown[]) => R);
  /** The function, which throws a `TypeError` for arguments that fit no signature. */
  build(): F;
}

type Body = (...args: unknown[]) => unknown;

function refuse(...args: unknown[]): never {
  throw new TypeError(`Cannot call function: no overload takes (${args.map(typeName).join(", ")})`);
}

function builder(cases: readonly { parameters: unknown[]; body: Body }[]): unknown {
  const finish = (otherwise: Body): Body => {
    checkFunction("add overload", "body", otherwise);
    return function (this: unknown, ...args) {
      for (const { parameters, body } of cases) {
        if (testItems(parameters, args)) return body.apply(this, args);
      }
      return otherwise.apply(this, args);
    };
  };
  return {
    case(parameters: unknown, body: Body) {
      if (!Array.isArray(parameters)) {
        throw new TypeError(
          `Cannot add overload: parameters must be an array, received ${describe(parameters)}`,
        );
      }
      checkFunction("add overload", "body", body);
      return builder([...cases, { parameters: [...parameters], body }]);
    },
    else: finish,
    build: () => finish(refuse),
  };
}

/**
 * Makes one function of several, chosen by the number and types of its arguments. The first
 * signature that fits is called, and the compiler knows them all.
 *
 * @example
 * ```ts
 * import { is, overloaded } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const double = overloaded()
 *   .case([is.number], (n) => n * 2)
 *   .case([is.string, is.string], (text, glue) => text + glue + text)
 *   .build();
 * assertEquals(double(4), 8);
 * assertEquals(double("ab", "-"), "ab-ab");
 * ```
 */
export function overloaded(): Overloads {
  return builder([]) as Overloads;
}
