// The keys that `using` looks for. Firefox 140 and WebKit have neither symbol, and there compilers
// look for these registered ones instead. Objects get them from `disposable`, and classes from
// `keyDisposer`. Code that writes `x[Symbol.dispose]` there uses the key "undefined", so that works too.

/** `Symbol.dispose`, or what compiled `using` takes in its place. */
export const DISPOSE: typeof Symbol.dispose = /* @__PURE__ */ symbolNamed("dispose");

/** `Symbol.asyncDispose`, or what compiled `await using` takes in its place. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = /* @__PURE__ */ symbolNamed(
  "asyncDispose",
);

function symbolNamed<Name extends "dispose" | "asyncDispose">(name: Name): SymbolConstructor[Name] {
  return Symbol[name] ?? Symbol.for(`Symbol.${name}`);
}

/** Gives an object the method that `using` calls. */
export function disposable<T extends object>(object: T, dispose: () => void): T & Disposable {
  const keyed = object as T & Disposable;
  keyed[DISPOSE] = keyed[Symbol.dispose] = dispose;
  return keyed;
}

/** Gives an object the method that `await using` calls. */
export function asyncDisposable<T extends object>(
  object: T,
  dispose: () => PromiseLike<void>,
): T & AsyncDisposable {
  const keyed = object as T & AsyncDisposable;
  keyed[ASYNC_DISPOSE] = keyed[Symbol.asyncDispose] = dispose;
  return keyed;
}

/**
 * Where the built-in symbol is missing, a method `[Symbol.dispose]` gets the key "undefined". This
 * copies it to `key`. A class with both methods loses the first in this way, so it passes
 * `ASYNC_DISPOSE` and names the method that disposes of it at once.
 *
 * Each disposable class calls this from a static field that is marked pure. Bundlers would keep
 * an unused class that had a static block, or `[DISPOSE]` as a key.
 */
export function keyDisposer<T>(owner: { prototype: T }, key: symbol, syncMethod?: keyof T): void {
  const prototype = owner.prototype as Record<PropertyKey, unknown>;
  const method = Object.getOwnPropertyDescriptor(prototype, "undefined");
  if (method === undefined) return;
  Object.defineProperty(prototype, key, method);
  if (syncMethod === undefined) return;
  Object.defineProperty(prototype, DISPOSE, { ...method, value: prototype[syncMethod] });
}
