/**
 * Makes, keeps and disposes of injected services.
 *
 * @module
 */
import { ASYNC_DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { findGaps, link, type Service } from "./_service_graph.ts";
import { checkKey, classRecipe, nameOf } from "./_service_recipe.ts";
import { type Asker, gather, refusal, resolveRoot, settle } from "./_service_resolver.ts";
import { Scope } from "./_service_scope.ts";
import type { Dependency, Injectable, InjectedList, ServiceKey } from "./_service_types.ts";
import { ServiceError } from "./service_error.ts";

/**
 * Makes and keeps the services of a `ServiceCollection`. As a dependency, it yields a provider for
 * the scope that the dependent service lives in.
 *
 * @example
 * ```ts
 * import { ServiceCollection } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * class Session {}
 * await using provider = new ServiceCollection().scoped(Session).build();
 * await using scope = provider.createScope();
 * assert(scope.get(Session) === scope.get(Session));
 * ```
 */
export class ServiceProvider extends Opaque implements AsyncDisposable {
  readonly #now: Asker;
  readonly #later: Asker;
  readonly #injected: boolean;

  private constructor({ scope, slot }: Asker, injected: boolean) {
    super();
    if (!(scope instanceof Scope)) {
      throw new TypeError("Cannot create provider: use ServiceCollection.build()");
    }
    this.#now = { scope, slot, mayWait: false };
    this.#later = { scope, slot, mayWait: true };
    this.#injected = injected;
  }

  /** Whether this provider, or the root one, has been closed. */
  get closed(): boolean {
    return this.#now.scope.closed;
  }

  /** Whether anything is registered under `key`. */
  has(key: ServiceKey): boolean {
    return this.#all(key).length > 0;
  }

  /**
   * The service registered last under `key`. Throws a `ServiceError` if there is none, or if it
   * would have to wait for an asynchronous factory.
   */
  get<T>(key: ServiceKey<T>): T {
    return resolveRoot(this.#last(key), this.#now) as T;
  }

  /** Like `get`, but `undefined` if nothing is registered under `key`. */
  tryGet<T>(key: ServiceKey<T>): T | undefined {
    return this.has(key) ? this.get(key) : undefined;
  }

  /** Like `get`, and waits for asynchronous factories. Callers who overlap share one making. */
  async getAsync<T>(key: ServiceKey<T>): Promise<T> {
    return await settle(resolveRoot(this.#last(key), this.#later)) as T;
  }

  /** Every service registered under `key`, in the order of registration. */
  getAll<T>(key: ServiceKey<T>): T[] {
    return this.#all(key).map((service) => resolveRoot(service, this.#now) as T);
  }

  /** Like `getAll`, and waits for asynchronous factories. */
  async getAllAsync<T>(key: ServiceKey<T>): Promise<T[]> {
    const made = this.#all(key).map((service) => resolveRoot(service, this.#later));
    return await settle(gather(made)) as T[];
  }

  /** Makes an instance of a class that need not be registered. The caller disposes of it. */
  create<C extends new (...args: never) => unknown>(type: C & Injectable<C>): InstanceType<C>;
  /** Makes an instance of a class from the services listed in `inject`. */
  create<T, const D extends readonly Dependency[]>(
    type: new (...args: NoInfer<InjectedList<D>>) => T,
    inject: D,
  ): T;
  create(type: unknown, inject?: unknown): unknown {
    return resolveRoot(this.#unregistered(type, inject), this.#now);
  }

  /** Like `create`, and waits for asynchronous factories. */
  createAsync<C extends new (...args: never) => unknown>(
    type: C & Injectable<C>,
  ): Promise<InstanceType<C>>;
  /** Like `create` with a list, and waits for asynchronous factories. */
  createAsync<T, const D extends readonly Dependency[]>(
    type: new (...args: NoInfer<InjectedList<D>>) => T,
    inject: D,
  ): Promise<T>;
  async createAsync(type: unknown, inject?: unknown): Promise<unknown> {
    return await settle(resolveRoot(this.#unregistered(type, inject), this.#later));
  }

  /** A provider with scoped services of its own and the root's singletons. Scopes do not nest. */
  createScope(): ServiceProvider {
    const { scope } = this.#now;
    scope.checkOpen();
    return new ServiceProvider({ ...this.#now, scope: new Scope(scope.graph, scope.root) }, false);
  }

  /**
   * Disposes of what this provider made, last first, after waiting for factories under way. The
   * root closes its scopes first. A disposal that throws stops no other, and its error is thrown
   * after.
   */
  close(): Promise<void> {
    // A service that closes its provider while being disposed of would wait for itself.
    return this.#injected && this.closed ? Promise.resolve() : this.#now.scope.close();
  }

  /** Calls {@linkcode ServiceProvider.close}. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(
    ServiceProvider,
    ASYNC_DISPOSE,
  );

  #all(key: ServiceKey): readonly Service[] {
    const services = this.#now.scope.graph.get(key);
    if (!services) checkKey("resolve service", key);
    return services ?? [];
  }

  #last(key: ServiceKey): Service {
    const service = this.#all(key).at(-1);
    if (service) return service;
    throw refusal("missing", nameOf(key));
  }

  #unregistered(type: unknown, inject: unknown): Service {
    const recipe = classRecipe("create instance", "transient", type, inject);
    const service = link(this.#now.scope.graph, { ...recipe, source: "borrowed" });
    if (service.edges.every(({ targets }) => targets.length > 0)) return service;
    const problems = findGaps([service]);
    if (problems.length > 0) throw new ServiceError("create instance", problems);
    return service;
  }
}
