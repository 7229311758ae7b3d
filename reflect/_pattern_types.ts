// What a pattern tells the compiler. `Matched` may be wider than the truth and `Unmatched` may keep
// too much, but neither ever drops a value that can occur.

/** A test made by `is`. `Rule` and `Detail` exist for the compiler only. */
export interface Matcher<Rule extends "within" | "not" | "oneOf" | "allOf", Detail> {
  /** Whether `value` matches. */
  (value: unknown): boolean;
  /** Absent while running. */
  readonly "~rule": readonly [Rule, Detail];
}

/** @internal A value that is not an object. */
type Primitive = string | number | bigint | boolean | symbol | null | undefined;

/**
 * What a value of type `T` can be matched against: a primitive, a predicate, a class, a regular
 * expression, a date, an array of patterns or an object of patterns.
 */
export type Pattern<T = unknown> =
  | ((value: T) => boolean)
  | (abstract new (...args: never) => unknown)
  | (unknown extends T ? AnyShape : Shape<T>);

/** @internal The patterns, other than functions, for a value of unknown type. */
type AnyShape =
  | Primitive
  | RegExp
  | Date
  | readonly Pattern[]
  | { readonly [key: string]: Pattern };

/** @internal The patterns, other than functions, that look like a `T`. */
type Shape<T> = T extends string ? T | RegExp
  : T extends Primitive | Date ? T
  : T extends readonly unknown[] ? { readonly [I in keyof T]: Pattern<T[I]> }
  : [keyof T] extends [never] ? AnyShape
  // `call` keeps a function from passing as an object of optional patterns.
  :
    & { readonly [K in keyof T]?: K extends symbol ? never : Pattern<T[K]> }
    & ("call" extends keyof T ? unknown
      : { call?: never });

/** @internal The part of `T` that is a `U`. */
type Within<T, U> = 0 extends 1 & T ? U
  : (T extends U ? T : U extends T ? U : never) extends infer Part
    ? [Part] extends [never] ? Overlap<T, U> : Part
  : never;

/** @internal What is both a `T` and a `U`. Two unrelated object types can describe one value. */
type Overlap<T, U> =
  | Exclude<T, Primitive> & Exclude<U, Primitive>
  | Extract<T, Primitive> & Extract<U, Primitive>;

/** The part of `T` that can match `P`. */
export type Matched<T, P> = P extends Matcher<"within", infer U> ? Within<T, U>
  : P extends Matcher<"not", infer Q> ? Unmatched<T, Q>
  : P extends Matcher<"oneOf", infer Q extends readonly unknown[]> ? Matched<T, Q[number]>
  : P extends Matcher<"allOf", infer Q> ? MatchedByAll<T, Q>
  : P extends abstract new (...args: never) => infer U ? Within<T, Instance<P, U>>
  : P extends (value: never) => unknown ? Within<T, Guarded<P, unknown>>
  : P extends RegExp ? Within<T, string>
  : P extends Date ? Within<T, Date>
  : P extends readonly unknown[] ? number extends P["length"] ? Within<T, readonly unknown[]>
    : MatchedItems<Within<T, readonly unknown[]>, P>
  : P extends object
    ? string extends keyof P ? Within<T, object> : MatchedFields<Within<T, object>, P>
  : Within<T, P>;

/** @internal What `instanceof P` proves. The prototype knows type arguments that `new` does not. */
type Instance<P, Made> = P extends { prototype: infer U } ? (unknown extends U ? Made : U)
  : Made;

/** @internal What the predicate `P` proves, or `Otherwise` if it is no type guard. */
// deno-lint-ignore no-explicit-any -- A guard's type must fit its parameter, whatever that is.
type Guarded<P, Otherwise> = P extends (value: any) => value is infer U ? U : Otherwise;

/** @internal The part of `T` that can match every pattern of a list. */
type MatchedByAll<T, List> = List extends readonly [infer P, ...infer Rest]
  ? MatchedByAll<Matched<T, P>, Rest>
  : T;

/** @internal `T`, unless one of its `Keys` can hold nothing. */
type Possible<T, Keys> = true extends
  (Keys extends keyof T ? ([T[Keys]] extends [never] ? true : false) : false) ? never
  : T;

/** @internal The indexes of a tuple. */
type Indexes<P> = keyof P & `${number}`;

/** @internal The arrays in `T` that can match the tuple `P`. */
type MatchedItems<T, P extends readonly unknown[]> = T extends readonly unknown[]
  ? P["length"] extends T["length"] ? Possible<
      { -readonly [I in keyof P]: Matched<I extends keyof T ? T[I] : T[number], P[I]> },
      Indexes<P>
    >
  : never
  : never;

/** @internal `T` with other types for some fields, or `T` itself if they say nothing new. */
type Refined<T, Fields> = T extends Fields ? T : T & Fields;

/** @internal The objects in `T` that can match the fields of `P`. */
type MatchedFields<T, P> = T extends unknown
  ? [keyof T] extends [never] ? { -readonly [K in keyof P]: Matched<unknown, P[K]> }
  : { -readonly [K in keyof P]: Matched<K extends keyof T ? T[K] : undefined, P[K]> } extends
    infer Fields ? [Possible<Fields, keyof P>] extends [never] ? never : Refined<T, Fields>
  : never
  : never;

/** @internal Whether `P` is one type, and not a union of several. */
type IsSingle<P, Whole = P> = P extends unknown ? ([Whole] extends [P] ? true : false)
  : never;

/** @internal Whether the primitive type `P` has just one value. */
type IsUnit<P> = P extends PropertyKey ? (Record<never, never> extends Record<P, 0> ? false : true)
  : P extends bigint ? (bigint extends P ? false : true)
  : true;

/** The part of `T` that can fail to match `P`. */
export type Unmatched<T, P> = IsSingle<P> extends false ? T
  : P extends Matcher<"within", unknown> ? T
  : P extends Matcher<"not", infer Q> ? Matched<T, Q>
  : P extends Matcher<"oneOf", infer Q> ? UnmatchedByAll<T, Q>
  : P extends Matcher<"allOf", infer Q extends readonly unknown[]>
    ? { [I in keyof Q]: Unmatched<T, Q[I]> }[number]
  : P extends abstract new (...args: never) => infer U ? Exclude<T, Instance<P, U>>
  : P extends (value: never) => unknown ? Exclude<T, Guarded<P, never>>
  : P extends RegExp | Date ? T
  : P extends readonly unknown[] ? UnmatchedItems<T, P>
  : P extends object ? UnmatchedFields<T, P>
  : IsUnit<P> extends true ? Exclude<T, P>
  : T;

/** @internal The part of `T` that can fail every pattern of a list. */
type UnmatchedByAll<T, List> = List extends readonly [infer P, ...infer Rest]
  ? UnmatchedByAll<Unmatched<T, P>, Rest>
  : T;

/**
 * @internal A tuple fails by any one of its items, so what is left is a union with a member for
 * each.
 */
type UnmatchedItems<T, P extends readonly unknown[]> = T extends readonly unknown[]
  ? number extends T["length"] | P["length"] ? T
  : [T["length"]] extends [P["length"]] ? [MatchedItems<T, P>] extends [never] ? T
    : {
      [At in keyof P]: Possible<
        { [I in keyof T]: I extends At ? Unmatched<T[I], P[At]> : T[I] },
        At
      >;
    }[number]
  : T
  : T;

/**
 * @internal An object fails by any one of its fields, so what is left is a union with a member for
 * each.
 */
type UnmatchedFields<T, P> = T extends object
  ? keyof P extends keyof T ? [MatchedFields<T, P>] extends [never] ? T
    : {
      [K in keyof P]-?: Unmatched<T[K & keyof T], P[K]> extends infer Left
        ? [Left] extends [never] ? never
        : [T[K & keyof T]] extends [Left] ? T
        : T & (undefined extends Left ? { [_ in K]?: Left } : { [_ in K]: Left })
        : never;
    }[keyof P]
  : T
  : T;
