// The keys that `using` looks for. Firefox 140 and WebKit have neither symbol, and there compilers
// look for these registered ones instead. Objects use the constants, and classes `keyDisposer`.

/** `Symbol.dispose`, or what compiled `using` takes in its place. */
export const DISPOSE: typeof Symbol.dispose = /* @__PURE__ */ symbolNamed("dispose");

/** `Symbol.asyncDispose`, or what compiled `await using` takes in its place. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = /* @__PURE__ */ symbolNamed(
  "asyncDispose",
);

function symbolNamed<Name extends "dispose" | "asyncDispose">(name: Name): SymbolConstructor[Name] {
  return Symbol[name] ?? Symbol.for(`Symbol.${name}`);
}

/**
 * Where the built-in symbol is missing, a method `[Symbol.dispose]` gets the key "undefined". This
 * moves it to `key`. A class with both methods loses the first in this way, so it passes
 * `ASYNC_DISPOSE` and names the method that disposes of it at once.
 *
 * Each disposable class calls this from a static field that is marked pure. Bundlers would keep
 * an unused class that had a static block, or `[DISPOSE]` as a key.
 */
export function keyDisposer<T>(owner: { prototype: T }, key: symbol, syncMethod?: keyof T): void {
  const prototype = owner.prototype as Record<PropertyKey, unknown>;
  const method = Object.getOwnPropertyDescriptor(prototype, "undefined");
  if (method === undefined) return;
  delete prototype.undefined;
  Object.defineProperty(prototype, key, method);
  if (syncMethod === undefined) return;
  Object.defineProperty(prototype, DISPOSE, { ...method, value: prototype[syncMethod] });
}
