// Arithmetic on exponents in the type system, with a number as a tuple of that length.

type Count<N extends string, T extends 0[] = []> = `${T["length"]}` extends N ? T
  : Count<N, [...T, 0]>;

/**
 * The `infer` gives the result a bound. Without it the compiler unrolls `Count` to look for one.
 */
type Tally<N extends string> = Count<N> extends infer T extends 0[] ? T : never;

type Above<N extends number> = `${N}` extends `-${string}` ? [] : Tally<`${N}`>;
type Below<N extends number> = `${N}` extends `-${infer Size}` ? Tally<Size> : [];

/** The length of `Up` less the length of `Down`. */
type Net<Up extends 0[], Down extends 0[]> = Up extends [...Down, ...infer Rest] ? Rest["length"]
  : Down extends [...Up, ...infer Rest]
    ? `-${Rest["length"]}` extends `${infer N extends number}` ? N : never
  : never;

/** @internal */
export type Plus<A extends number, B extends number> = number extends A | B ? number
  : Net<[...Above<A>, ...Above<B>], [...Below<A>, ...Below<B>]>;

/** @internal */
export type Minus<A extends number, B extends number> = number extends A | B ? number
  : Net<[...Above<A>, ...Below<B>], [...Below<A>, ...Above<B>]>;

type EveryOther<T> = T extends [0, 0, ...infer Rest] ? [0, ...EveryOther<Rest>]
  : T extends [] ? []
  : never;

/**
 * Half of an even exponent, and `never` for an odd one.
 *
 * @internal
 */
export type Half<N extends number> = number extends N ? number
  : [EveryOther<Above<N>>, EveryOther<Below<N>>] extends
    [infer Up extends 0[], infer Down extends 0[]]
    ? [Up] extends [never] ? never : [Down] extends [never] ? never : Net<Up, Down>
  : never;
