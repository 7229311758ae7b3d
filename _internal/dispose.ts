// The keys that `using` looks for. Firefox 140 and WebKit have neither symbol, and there compilers
// look for these registered ones instead. Published code never names the built-in ones itself.

/** `Symbol.dispose`, or what compiled `using` takes in its place. */
export const DISPOSE: typeof Symbol.dispose = /* @__PURE__ */ symbolNamed("dispose");

/** `Symbol.asyncDispose`, or what compiled `await using` takes in its place. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = /* @__PURE__ */ symbolNamed(
  "asyncDispose",
);

function symbolNamed<Name extends "dispose" | "asyncDispose">(name: Name): SymbolConstructor[Name] {
  return Symbol[name] ?? Symbol.for(`Symbol.${name}`);
}
