/**
 * Holds a success or a failure as a value.
 *
 * @module
 */
import { checkFunction, describe, isThenable, summarize } from "../_internal/arguments.ts";

/** What both sides of a {@linkcode Result} can do. What a callback throws is not caught. */
export interface ResultMethods<T, E> {
  /** Changes the value, and leaves an error as it is. */
  map<U>(change: (value: T) => U): Result<U, E>;
  /** Changes the error, and leaves a value as it is. */
  mapError<F>(change: (error: E) => F): Result<T, F>;
  /** Goes on from a value with a step that can fail. */
  andThen<R extends Result<unknown, unknown>>(
    next: (value: T) => R,
  ): Result<ResultValue<R>, E | ResultError<R>>;
  /** Goes on from a value with an asynchronous step that can fail. */
  andThenAsync<R extends Result<unknown, unknown>>(
    next: (value: T) => R | PromiseLike<R>,
  ): Promise<Result<ResultValue<R>, E | ResultError<R>>>;
  /** Goes on from an error with a step that may recover. */
  orElse<R extends Result<unknown, unknown>>(
    recover: (error: E) => R,
  ): Result<T | ResultValue<R>, ResultError<R>>;
  /** Returns the value, or throws the error itself. */
  unwrap(): T;
  /** Returns the value, or `fallback` in place of an error. */
  unwrapOr<U>(fallback: U): T | U;
}

/** The side of a {@linkcode Result} that holds a value. */
export interface OkResult<T, E = never> extends ResultMethods<T, E> {
  /** Tells the sides apart. */
  readonly ok: true;
  /** The value. */
  readonly value: T;
}

/** The side of a {@linkcode Result} that holds an error. */
export interface ErrorResult<E, T = never> extends ResultMethods<T, E> {
  /** Tells the sides apart. */
  readonly ok: false;
  /** The error. */
  readonly error: E;
}

/** The type of the value in the result `R`. */
export type ResultValue<R> = R extends { ok: true; value: infer T } ? T : never;

/** The type of the error in the result `R`. */
export type ResultError<R> = R extends { ok: false; error: infer E } ? E : never;

/** The ways to make a {@linkcode Result}. */
export interface ResultFactory {
  /** A success with nothing to tell. */
  ok(): Result<void, never>;
  /** A success. */
  ok<T>(value: T): Result<T, never>;
  /** A failure. */
  error<const E>(error: E): Result<never, E>;
  /** What `body` returns or throws. A promise is a `TypeError`: use `tryAsync`. */
  try<T>(body: () => T & (T extends PromiseLike<unknown> ? never : unknown)): Result<T, unknown>;
  /** How a promise, or a call of `body`, ends. It never rejects for what `body` throws. */
  tryAsync<T>(body: PromiseLike<T> | (() => T | PromiseLike<T>)): Promise<Result<T, unknown>>;
  /** All the values, or the first error. */
  all<const R extends readonly Result<unknown, unknown>[]>(
    results: R,
  ): Result<{ -readonly [I in keyof R]: ResultValue<R[I]> }, ResultError<R[number]>>;
}

/** A value or an error. Test `ok` to read either: the wrong side does not compile, and throws. */
export type Result<T, E = Error> = OkResult<T, E> | ErrorResult<E, T>;

type Step = (content: unknown) => unknown;

/** The side that is held is an own field, so a result prints and compares as data. */
class Outcome {
  declare readonly ok: boolean;

  constructor(ok: boolean) {
    this.ok = ok;
  }

  map(this: Either, change: Step): unknown {
    return this.ok ? new Success(change(this.value)) : this;
  }

  mapError(this: Either, change: Step): unknown {
    return this.ok ? this : new Failure(change(this.error));
  }

  andThen(this: Either, next: Step): unknown {
    return this.ok ? checked("chain result", next(this.value)) : this;
  }

  async andThenAsync(this: Either, next: Step): Promise<unknown> {
    return this.ok ? checked("chain result", await next(this.value)) : this;
  }

  orElse(this: Either, recover: Step): unknown {
    return this.ok ? this : checked("recover result", recover(this.error));
  }

  unwrap(this: Either): unknown {
    if (this.ok) return this.value;
    throw this.error;
  }

  unwrapOr(this: Either, fallback: unknown): unknown {
    return this.ok ? this.value : fallback;
  }
}

class Success extends Outcome {
  declare readonly value: unknown;

  constructor(value: unknown) {
    super(true);
    this.value = value;
  }

  get error(): never {
    throw new TypeError(`Cannot read error: the result is ok, with ${describe(this.value)}`);
  }
}

class Failure extends Outcome {
  declare readonly error: unknown;

  constructor(error: unknown) {
    super(false);
    this.error = error;
  }

  get value(): never {
    throw new TypeError(`Cannot read value: the result is an error, ${summarize(this.error)}`, {
      cause: this.error,
    });
  }
}

type Either = Success | Failure;

function checked(action: string, result: unknown): Either {
  if (result instanceof Outcome) return result as Either;
  throw new TypeError(`Cannot ${action}: expected a Result, received ${describe(result)}`);
}

function attempt(body: () => unknown): Either {
  checkFunction("try", "body", body);
  let value;
  try {
    value = body();
  } catch (error) {
    return new Failure(error);
  }
  if (!isThenable(value)) return new Success(value);
  throw new TypeError("Cannot try: body returned a promise, which needs Result.tryAsync");
}

async function attemptAsync(body: PromiseLike<unknown> | (() => unknown)): Promise<Either> {
  if (!isThenable(body)) checkFunction("try", "body", body);
  try {
    return new Success(await (isThenable(body) ? body : body()));
  } catch (error) {
    return new Failure(error);
  }
}

function collect(results: Iterable<unknown>): Either {
  const values = [];
  for (const item of results) {
    const result = checked("collect results", item);
    if (!result.ok) return result;
    values.push(result.value);
  }
  return new Success(values);
}

/**
 * Makes results: from a value, an error, code that throws, or a promise.
 *
 * @example
 * ```ts
 * import { Result } from "@bobbin/kit/reflect/result";
 * import { assert, assertEquals } from "@std/assert";
 *
 * function half(n: number): Result<number, "odd"> {
 *   return n % 2 === 0 ? Result.ok(n / 2) : Result.error("odd");
 * }
 * assertEquals(half(12).andThen(half).unwrap(), 3);
 *
 * const parsed = Result.try(() => JSON.parse("{"));
 * assert(!parsed.ok && parsed.error instanceof SyntaxError);
 * ```
 */
export const Result: ResultFactory = {
  ok: (value?: unknown) => new Success(value),
  error: (error: unknown) => new Failure(error),
  try: attempt,
  tryAsync: attemptAsync,
  all: collect,
} as unknown as ResultFactory;
