// Stands in for `@std/testing/mock` where JSR cannot be reached.
// deno-lint-ignore-file no-explicit-any
import { assert, assertEquals, assertIsError } from "./assert.ts";

export class MockError extends Error {
  override name = "MockError";
}

export interface SpyCall<Args extends unknown[] = any[], Return = any> {
  args: Args;
  self?: unknown;
  returned?: Return;
  error?: Error;
}

export interface Spy<Self = any, Args extends unknown[] = any[], Return = any> {
  (this: Self, ...args: Args): Return;
  original: (this: Self, ...args: Args) => Return;
  calls: SpyCall<Args, Return>[];
  restored: boolean;
  restore(): void;
}

export type MethodSpy = Spy & Disposable;
export type Stub = MethodSpy;

type Fn = (...args: any[]) => any;

function record(original: Fn, behaviour: Fn): Spy {
  const calls: SpyCall[] = [];
  function recorder(this: unknown, ...args: unknown[]) {
    const call: SpyCall = this ? { args, self: this } : { args };
    try {
      return call.returned = behaviour.apply(this, args);
    } catch (error) {
      throw call.error = error as Error;
    } finally {
      calls.push(call);
    }
  }
  const restore = () => {
    throw new MockError("Cannot restore: the spy replaced no method");
  };
  return Object.assign(recorder, { original, calls, restored: false, restore });
}

function replace(self: any, key: PropertyKey, behaviour: Fn): MethodSpy {
  if (self[key]?.calls) {
    throw new MockError("Cannot spy: the method already has a spy");
  }
  const descriptor = Object.getOwnPropertyDescriptor(self, key);
  const value = record(self[key], behaviour);
  value.restore = () => {
    if (value.restored) throw new MockError("Cannot restore: already restored");
    if (descriptor) Object.defineProperty(self, key, descriptor);
    else delete self[key];
    value.restored = true;
  };
  Object.defineProperty(self, key, {
    configurable: true,
    enumerable: descriptor?.enumerable,
    writable: descriptor?.writable,
    value,
  });
  return Object.assign(value, { [Symbol.dispose]: value.restore });
}

export function spy(): Spy<any, any[], undefined>;
export function spy<Self, Args extends unknown[], Return>(
  fn: (this: Self, ...args: Args) => Return,
): Spy<Self, Args, Return>;
export function spy<Self>(self: Self, key: keyof Self): MethodSpy;
export function spy(target: any = () => {}, key?: PropertyKey): Spy {
  return key === undefined ? record(target, target) : replace(target, key, target[key]);
}

export function stub<Self>(self: Self, key: keyof Self, fake?: Fn): Stub {
  return replace(self, key, fake ?? (() => {}));
}

export function returnsNext<T>(values: Iterable<T | Error>): () => T {
  const iterator = values[Symbol.iterator]();
  return () => {
    const { done, value } = iterator.next();
    if (done) throw new MockError("Cannot return: no value is left");
    if (value instanceof Error) throw value;
    return value;
  };
}

export function assertSpyCalls(spy: Pick<Spy, "calls">, count: number): void {
  assertEquals(spy.calls.length, count, "number of calls");
}

export function assertSpyCall(
  spy: Pick<Spy, "calls">,
  index: number,
  expected: Partial<Omit<SpyCall, "error">> & {
    error?: { Class?: new (...args: any[]) => Error; msgIncludes?: string };
  } = {},
): void {
  const call = spy.calls[index];
  assert(call, `Expected at least ${index + 1} calls`);
  if (expected.args) assertEquals(call.args, expected.args);
  if ("self" in expected) assertEquals(call.self, expected.self);
  if ("returned" in expected) {
    assert(!("error" in call), "Expected the call to return");
    assertEquals(call.returned, expected.returned);
  }
  if (expected.error) {
    assertIsError(call.error, expected.error.Class, expected.error.msgIncludes);
  }
}

export function assertSpyCallArgs(
  spy: Pick<Spy, "calls">,
  index: number,
  args: unknown[],
): void {
  assertSpyCall(spy, index, { args });
}
