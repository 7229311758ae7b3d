/**
 * Ways to ask for a dependency other than one service at once.
 *
 * @example
 * ```ts
 * import { inject, ServiceCollection } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * class Metrics {}
 * class App { constructor(readonly metrics?: Metrics) {} }
 * const provider = new ServiceCollection().singleton(App, [inject.optional(Metrics)]).build();
 * assertEquals(provider.get(App).metrics, undefined);
 * ```
 *
 * @module
 */
import { Need } from "./_service_recipe.ts";
import type { Injection, ServiceKey } from "./_service_types.ts";

/**
 * A function that makes the service on its first call, and returns that one from then on. Two
 * services may need each other if one asks lazily.
 *
 * @example
 * ```ts
 * import { inject, ServiceCollection } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * class Printer {}
 * class Report { constructor(readonly printer: () => Printer) {} }
 * const provider = new ServiceCollection()
 *   .singleton(Printer).singleton(Report, [inject.lazy(Printer)]).build();
 * assert(provider.get(Report).printer() instanceof Printer);
 * ```
 */
export function lazy<T>(key: ServiceKey<T>): Injection<() => T> {
  return new Need("lazy", key);
}

/**
 * Like {@linkcode lazy}, for a service that is made asynchronously.
 *
 * @example
 * ```ts
 * import { inject, ServiceCollection } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * class Database {}
 * class Users { constructor(readonly database: () => Promise<Database>) {} }
 * const provider = new ServiceCollection()
 *   .singleton(Database, { factory: () => Promise.resolve(new Database()) })
 *   .singleton(Users, [inject.lazyAsync(Database)]).build();
 * assert(await provider.get(Users).database() instanceof Database);
 * ```
 */
export function lazyAsync<T>(key: ServiceKey<T>): Injection<() => Promise<T>> {
  return new Need("lazyAsync", key);
}

/**
 * An array of every service registered under `key`, in the order of registration.
 *
 * @example
 * ```ts
 * import { inject, ServiceCollection } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * class Plugin {}
 * class Host { constructor(readonly plugins: Plugin[]) {} }
 * const provider = new ServiceCollection()
 *   .singleton(Plugin).singleton(Plugin).singleton(Host, [inject.all(Plugin)]).build();
 * assertEquals(provider.get(Host).plugins.length, 2);
 * ```
 */
export function all<T>(key: ServiceKey<T>): Injection<T[]> {
  return new Need("all", key);
}

/**
 * The service, or `undefined` if nothing is registered under `key`.
 *
 * @example
 * ```ts
 * import { inject, ServiceCollection } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * class Cache {}
 * class Pages { constructor(readonly cache?: Cache) {} }
 * const provider = new ServiceCollection().build();
 * assertEquals(provider.create(Pages, [inject.optional(Cache)]).cache, undefined);
 * ```
 */
export function optional<T>(key: ServiceKey<T>): Injection<T | undefined> {
  return new Need("optional", key);
}
