import type { IsExact } from "@std/testing/types";

/** `typeOf(value).is<T>(true)` compiles only if the value's type is exactly `T`. */
export declare function typeOf<A>(value: A): { is<B>(proof: IsExact<A, B>): void };
