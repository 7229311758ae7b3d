// Stands in for `@std/testing/types` where JSR cannot be reached.

export type IsAny<T> = 0 extends 1 & T ? true : false;

export type IsNever<T> = [T] extends [never] ? true : false;

export type IsUnknown<T> = IsAny<T> extends true ? false
  : unknown extends T ? true
  : false;

export type IsNullable<T> = IsNever<Extract<T, null | undefined>> extends true ? false
  : true;

/** Spells out intersections at every depth, so `A & B` equals its merger. */
type Flat<T, Seen = never> = IsAny<T> extends true ? "any"
  : T extends Seen ? T
  : T extends (...args: never[]) => unknown ? T
  : T extends object ? { [K in keyof T]: Flat<T[K], Seen | T> }
  : T;

type Identical<T, U> = (<G>() => G extends T ? 1 : 2) extends (<G>() => G extends U ? 1 : 2) ? true
  : false;

export type IsExact<T, U> = Identical<T, U> extends true ? true
  : [T, U] extends [U, T] ? Identical<Flat<T>, Flat<U>>
  : false;

export type Has<T, U> = IsAny<T> extends true ? true
  : IsAny<U> extends true ? false
  : IsNever<Extract<T, U>> extends true ? false
  : true;

export type NotHas<T, U> = Has<T, U> extends true ? false : true;

export type AssertTrue<T extends true> = T extends true ? never : never;

export type AssertFalse<T extends false> = T extends false ? never : never;

export function assertType<T extends boolean>(_expectation: T): void {}
