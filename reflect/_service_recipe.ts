import { checkFunction, describe } from "../_internal/arguments.ts";
import type { Injection, ServiceKey } from "./_service_types.ts";
import { ServiceToken } from "./service_token.ts";

export type Lifetime = "singleton" | "scoped" | "transient";

/** One argument of a constructor or factory. */
export class Need<Mode extends Injection<unknown>["mode"] | "one"> {
  readonly mode: Mode;
  readonly key: ServiceKey;

  constructor(mode: Mode, key: unknown) {
    this.mode = mode;
    this.key = checkKey("declare dependency", key);
  }
}

export type AnyNeed = Need<Injection<unknown>["mode"] | "one">;

/** How to make a service. Recipes hold no state, so providers can share them. */
export interface Recipe {
  readonly name: string;
  readonly lifetime: Lifetime;
  readonly needs: readonly AnyNeed[];
  /**
   * What `make` returns: a `new` object, anything or a promise of it from a `factory`, a promise
   * from an `async` one, or something `borrowed`, which the provider does not dispose of.
   */
  readonly source: "new" | "factory" | "async" | "borrowed";
  readonly make: (args: unknown[], asker: unknown) => unknown;
}

export function checkKey(action: string, key: unknown): ServiceKey {
  if (typeof key === "function" || key instanceof ServiceToken) return key as ServiceKey;
  throw new TypeError(
    `Cannot ${action}: expected a class or a ServiceToken, received ${describe(key)}`,
  );
}

export function nameOf(key: ServiceKey): string {
  return key.name || "(anonymous class)";
}

function readNeeds(action: string, list: unknown): AnyNeed[] {
  if (!Array.isArray(list)) {
    throw new TypeError(`Cannot ${action}: inject must be an array, received ${describe(list)}`);
  }
  return Array.from(
    list,
    (item) => item instanceof Need ? item : new Need("one", checkKey(action, item)),
  );
}

/** The recipe for `new type(...dependencies)`. Without a list, its `static inject` is used. */
export function classRecipe(
  action: string,
  lifetime: Lifetime,
  type: unknown,
  list?: unknown,
): Recipe {
  checkFunction(action, "the class", type);
  const Class = type as { new (...args: unknown[]): unknown; inject?: unknown };
  if (Class.prototype === undefined && !Class.name.startsWith("bound ")) {
    throw new TypeError(`Cannot ${action}: expected a class, pass a function as { factory }`);
  }
  const needs = readNeeds(action, list ?? Class.inject ?? []);
  return {
    name: nameOf(Class),
    lifetime,
    needs,
    source: "new",
    make: (args) => new Class(...args),
  };
}

/** The recipe for any form of `singleton(...)`, `scoped(...)` and `transient(...)`. */
export function readRecipe(
  lifetime: Lifetime,
  key: ServiceKey,
  how: unknown,
  list: unknown,
): Recipe {
  const name = nameOf(key);
  const action = `register ${name}`;
  if (how === undefined || Array.isArray(how)) return classRecipe(action, lifetime, key, how);
  if (typeof how === "function") return { ...classRecipe(action, lifetime, how, list), name };
  const { factory, inject = [] } = Object(how);
  checkFunction(action, "factory", factory);
  const source = factory[Symbol.toStringTag] === "AsyncFunction" ? "async" : "factory";
  const needs = readNeeds(action, inject);
  return { name, lifetime, needs, source, make: (args) => factory(...args) };
}
