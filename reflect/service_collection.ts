/**
 * Registers the services of a dependency injection container.
 *
 * @module
 */
import { Opaque } from "../_internal/opaque.ts";
import { buildGraph, findProblems } from "./_service_graph.ts";
import {
  checkKey,
  type Lifetime,
  nameOf,
  Need,
  readRecipe,
  type Recipe,
} from "./_service_recipe.ts";
import { Scope } from "./_service_scope.ts";
import type {
  Dependency,
  Injectable,
  InjectedList,
  ServiceFactory,
  ServiceKey,
} from "./_service_types.ts";
import { ServiceError } from "./service_error.ts";
import { ServiceProvider } from "./service_provider.ts";

export type { Dependency, Injection, ServiceFactory, ServiceKey } from "./_service_types.ts";

/** The forms of registration, which are the same for every lifetime. */
export interface RegisterService {
  /** A class under itself, made from its `static inject` or from nothing. */
  <C extends new (...args: never) => unknown>(type: C & Injectable<C>): ServiceCollection;
  /** A class under itself, made from the services listed in `inject`. */
  <const D extends readonly Dependency[]>(
    type: new (...args: NoInfer<InjectedList<D>>) => unknown,
    inject: D,
  ): ServiceCollection;
  /** A class under `key`, made from its `static inject` or from nothing. */
  <T, C extends new (...args: never) => NoInfer<T>>(
    key: ServiceKey<T>,
    type: C & Injectable<C>,
  ): ServiceCollection;
  /** A class under `key`, made from the services listed in `inject`. */
  <T, const D extends readonly Dependency[]>(
    key: ServiceKey<T>,
    type: new (...args: NoInfer<InjectedList<D>>) => NoInfer<T>,
    inject: D,
  ): ServiceCollection;
  /** What a factory returns, or what its promise yields, under `key`. */
  <T, const D extends readonly Dependency[] = []>(
    key: ServiceKey<T>,
    how: ServiceFactory<NoInfer<T>, D>,
  ): ServiceCollection;
}

/** A recipe for something that exists already, and that the provider never disposes of. */
function borrowed(key: ServiceKey, make: Recipe["make"], needs: Recipe["needs"] = []): Recipe {
  return { name: nameOf(key), lifetime: "transient", needs, source: "borrowed", make };
}

/** The constructor is private to users, and shared with this file alone. */
function openProvider(asker: unknown, injected: boolean): ServiceProvider {
  return Reflect.construct(ServiceProvider, [asker, injected]);
}

/**
 * A list of services and how to make them, from which `build` makes a provider. Where a key is
 * registered several times the last one wins, and `getAll` lists them all.
 *
 * @example
 * ```ts
 * import { ServiceCollection, ServiceToken } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const Greeting = new ServiceToken<string>("Greeting");
 * class Greeter {
 *   static inject = [Greeting] as const;
 *   constructor(readonly greeting: string) {}
 * }
 * const provider = new ServiceCollection().value(Greeting, "Hello").singleton(Greeter).build();
 * assertEquals(provider.get(Greeter).greeting, "Hello");
 * ```
 */
export class ServiceCollection extends Opaque {
  #registrations: (readonly [ServiceKey, Recipe])[] = [];
  readonly #values: unknown[] = [];

  /** Registers a service that is made once, on first use, and shared by every scope. */
  readonly singleton: RegisterService = this.#registrar("singleton");

  /** Registers a service that is made once in each scope. */
  readonly scoped: RegisterService = this.#registrar("scoped");

  /** Registers a service that is made anew for each request. */
  readonly transient: RegisterService = this.#registrar("transient");

  /** Registers something that exists already. The provider never disposes of it. */
  value<T>(key: ServiceKey<T>, value: NoInfer<T>): this {
    checkKey("register value", key);
    this.#registrations.push([key, borrowed(key, () => value)]);
    this.#values.push(value);
    return this;
  }

  /** Makes `key` yield whatever `target` does, so that one object has several keys. */
  alias<T>(key: ServiceKey<T>, target: ServiceKey<NoInfer<T>>): this {
    checkKey("register alias", key);
    this.#registrations.push([key, borrowed(key, ([same]) => same, [new Need("one", target)])]);
    return this;
  }

  /** Whether anything is registered under `key`. */
  has(key: ServiceKey): boolean {
    return this.#registrations.some(([registered]) => registered === key);
  }

  /** Takes back every registration under `key`. */
  remove(key: ServiceKey): this {
    this.#registrations = this.#registrations.filter(([registered]) => registered !== key);
    return this;
  }

  /**
   * Makes a provider, which later changes to the collection do not reach. No service is made yet.
   * Throws a `ServiceError` that lists every missing service, cycle and singleton that would hold a
   * scoped service.
   */
  build(): ServiceProvider {
    const graph = buildGraph([
      [ServiceProvider, borrowed(ServiceProvider, (_, asker) => openProvider(asker, true))],
      ...this.#registrations,
    ]);
    const problems = findProblems(graph);
    if (problems.length > 0) throw new ServiceError("build provider", problems);
    const scope = new Scope(graph);
    for (const value of this.#values) scope.claim(value);
    return openProvider({ scope }, false);
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { services: this.#registrations.map(([key]) => key) };
  }

  #registrar(lifetime: Lifetime): RegisterService {
    return (given: unknown, how?: unknown, inject?: unknown) => {
      const key = checkKey("register service", given);
      this.#registrations.push([key, readRecipe(lifetime, key, how, inject)]);
      return this;
    };
  }
}
