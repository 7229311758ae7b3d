import type { ServiceToken } from "./service_token.ts";

/** What a service of type `T` is registered under: a token, or a class, abstract or not. */
export type ServiceKey<T = unknown> =
  | ServiceToken<T>
  | (abstract new (...args: never) => T)
  // A class whose constructor is private.
  | { readonly prototype: T; readonly name: string; readonly length: number };

/** A request for something other than one service at once, as `inject` makes them. */
export interface Injection<T> {
  /** How the service is handed over. */
  readonly mode: "lazy" | "lazyAsync" | "all" | "optional";
  /** Which service. */
  readonly key: ServiceKey;
  /** Absent while running. */
  readonly "~injects"?: T;
}

/** What one argument of a constructor or factory asks for. */
export type Dependency = ServiceKey | Injection<unknown>;

/** @internal The argument that the dependency `D` yields. */
type Injected<D> = D extends Injection<infer T> ? T
  : D extends ServiceToken<infer T> ? T
  : D extends abstract new (...args: never) => infer T ? T
  : D extends { prototype: infer T } ? T
  : never;

/** @internal The arguments that the dependencies `D` yield. */
export type InjectedList<D extends readonly unknown[]> = {
  -readonly [I in keyof D]: Injected<D[I]>;
};

/** @internal The dependencies in the `static inject` of the class `C`. */
type DeclaredDependencies<C> = C extends { inject: infer D extends readonly Dependency[] } ? D
  : [];

/** @internal A class that can be made from its `static inject`. */
export type Injectable<C> = new (
  ...args: InjectedList<DeclaredDependencies<C>>
) => unknown;

/** A function that makes a `T`, at once or later, from the dependencies `D`. */
export interface ServiceFactory<T, D extends readonly Dependency[]> {
  /** What the factory is called with. Default: nothing. */
  inject?: D;
  /** Makes the service. */
  factory: (...args: InjectedList<D>) => T | PromiseLike<T>;
}
