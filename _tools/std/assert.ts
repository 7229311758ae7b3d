// Stands in for `@std/assert` where JSR cannot be reached.
// deno-lint-ignore-file no-explicit-any
import { equal } from "./equal.ts";

export { equal };

type Class<T = any> = abstract new (...args: any[]) => T;
type Bag = Record<PropertyKey, unknown>;

export class AssertionError extends Error {
  override name = "AssertionError";
}

function show(value: unknown): string {
  return Deno.inspect(value, { depth: 8, sorted: true });
}

function raise(problem: string, msg?: string): never {
  throw new AssertionError(msg ? `${problem}\n${msg}` : problem);
}

function expected(actual: unknown, to: string, other: unknown, msg?: string) {
  raise(`Expected ${show(actual)}\nto ${to} ${show(other)}`, msg);
}

export function assert(expr: unknown, msg = ""): asserts expr {
  if (!expr) throw new AssertionError(msg);
}

export function assertFalse(
  expr: unknown,
  msg = "",
): asserts expr is false | 0 | 0n | "" | null | undefined {
  if (expr) throw new AssertionError(msg);
}

export function assertExists<T>(
  actual: T,
  msg?: string,
): asserts actual is NonNullable<T> {
  if (actual === undefined || actual === null) {
    raise(`Expected a value, received ${actual}`, msg);
  }
}

export function assertEquals<T>(actual: T, other: T, msg?: string): void {
  if (!equal(actual, other)) expected(actual, "equal", other, msg);
}

export function assertNotEquals<T>(actual: T, other: T, msg?: string): void {
  if (equal(actual, other)) expected(actual, "differ from", other, msg);
}

export function assertStrictEquals<T>(
  actual: unknown,
  other: T,
  msg?: string,
): asserts actual is T {
  if (!Object.is(actual, other)) expected(actual, "be", other, msg);
}

export function assertNotStrictEquals<T>(actual: T, other: T, msg?: string) {
  if (Object.is(actual, other)) expected(actual, "not be", other, msg);
}

export function assertAlmostEquals(
  actual: number,
  other: number,
  tolerance?: number,
  msg?: string,
): void {
  tolerance ??= Number.isFinite(other) ? Math.abs(other * 1e-7) : 1e-7;
  if (Object.is(actual, other) || Math.abs(actual - other) <= tolerance) return;
  expected(actual, `be within ${tolerance} of`, other, msg);
}

export function assertGreater<T>(actual: T, other: T, msg?: string): void {
  if (!(actual > other)) expected(actual, "be >", other, msg);
}

export function assertGreaterOrEqual<T>(actual: T, other: T, msg?: string) {
  if (!(actual >= other)) expected(actual, "be >=", other, msg);
}

export function assertLess<T>(actual: T, other: T, msg?: string): void {
  if (!(actual < other)) expected(actual, "be <", other, msg);
}

export function assertLessOrEqual<T>(actual: T, other: T, msg?: string): void {
  if (!(actual <= other)) expected(actual, "be <=", other, msg);
}

export function assertInstanceOf<T extends Class>(
  actual: unknown,
  type: T,
  msg?: string,
): asserts actual is InstanceType<T> {
  if (!(actual instanceof type)) expected(actual, "be an", type, msg);
}

export function assertNotInstanceOf<A, T>(
  actual: A,
  type: Class<T>,
  msg?: string,
): asserts actual is Exclude<A, T> {
  if (actual instanceof type) expected(actual, "not be an", type, msg);
}

export function assertMatch(actual: string, pattern: RegExp, msg?: string) {
  if (!pattern.test(actual)) expected(actual, "match", pattern, msg);
}

export function assertNotMatch(actual: string, pattern: RegExp, msg?: string) {
  if (pattern.test(actual)) expected(actual, "not match", pattern, msg);
}

export function assertStringIncludes(
  actual: string,
  part: string,
  msg?: string,
): void {
  if (!actual.includes(part)) expected(actual, "include", part, msg);
}

export function assertArrayIncludes<T>(
  actual: ArrayLike<T> & object,
  items: ArrayLike<T> & object,
  msg?: string,
): void {
  const all = Array.from(actual);
  const missing = Array.from(items)
    .filter((item) => !all.some((other) => equal(item, other)));
  if (missing.length > 0) expected(actual, "include", missing, msg);
}

function matches(actual: unknown, subset: unknown): boolean {
  if (equal(actual, subset)) return true;
  if (typeof actual !== "object" || actual === null) return false;
  if (typeof subset !== "object" || subset === null) return false;
  if (subset instanceof Map) {
    return actual instanceof Map &&
      [...subset].every(([key, value]) => actual.has(key) && matches(actual.get(key), value));
  }
  if (subset instanceof Set) {
    return actual instanceof Set && subset.isSubsetOf(actual);
  }
  const isList = Array.isArray(subset);
  if (!isList && Object.getPrototypeOf(subset) !== Object.prototype) {
    return false;
  }
  return Reflect.ownKeys(subset).every((key) =>
    (isList && key === "length") ||
    (key in actual && matches((actual as Bag)[key], (subset as Bag)[key]))
  );
}

export function assertObjectMatch(
  actual: Record<PropertyKey, any>,
  subset: Bag,
  msg?: string,
): void {
  if (!matches(actual, subset)) expected(actual, "match", subset, msg);
}

export function assertIsError<E extends Error = Error>(
  error: unknown,
  type?: Class<E>,
  message?: string | RegExp,
  msg?: string,
): asserts error is E {
  assertInstanceOf(error, Error, msg);
  if (type) assertInstanceOf(error, type, msg);
  if (message instanceof RegExp) assertMatch(error.message, message, msg);
  else if (message) assertStringIncludes(error.message, message, msg);
}

function checked(
  error: unknown,
  type?: Class | string,
  includes?: string,
  msg?: string,
): unknown {
  if (typeof type === "function") assertIsError(error, type, includes, msg);
  return error;
}

export function assertThrows(fn: () => unknown, msg?: string): unknown;
export function assertThrows<E extends Error = Error>(
  fn: () => unknown,
  type: Class<E>,
  includes?: string,
  msg?: string,
): E;
export function assertThrows(
  fn: () => unknown,
  type?: Class | string,
  includes?: string,
  msg?: string,
): unknown {
  try {
    fn();
  } catch (error) {
    return checked(error, type, includes, msg);
  }
  raise("Expected function to throw", typeof type === "string" ? type : msg);
}

export function assertRejects(
  fn: () => PromiseLike<unknown>,
  msg?: string,
): Promise<unknown>;
export function assertRejects<E extends Error = Error>(
  fn: () => PromiseLike<unknown>,
  type: Class<E>,
  includes?: string,
  msg?: string,
): Promise<E>;
export async function assertRejects(
  fn: () => PromiseLike<unknown>,
  type?: Class | string,
  includes?: string,
  msg?: string,
): Promise<unknown> {
  const note = typeof type === "string" ? type : msg;
  let promise;
  try {
    promise = fn();
  } catch (error) {
    raise(`Expected function to reject, but it threw ${show(error)}`, note);
  }
  try {
    await promise;
  } catch (error) {
    return checked(error, type, includes, msg);
  }
  raise("Expected function to reject", note);
}

export function fail(msg?: string): never {
  raise("Failed assertion", msg);
}

export function unreachable(msg?: string): never {
  raise("Unreachable", msg);
}

export function unimplemented(msg?: string): never {
  raise("Unimplemented", msg);
}
