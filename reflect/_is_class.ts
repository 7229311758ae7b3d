const verdicts = /* @__PURE__ */ new WeakMap<object, boolean>();

/** Whether a function is meant for `new`: a class, a built-in or a constructor of the old kind. */
export function isClass(fn: object): boolean {
  const { prototype } = fn as { prototype?: object | null };
  if (prototype === undefined || prototype === null) return false;
  let verdict = verdicts.get(fn);
  if (verdict === undefined) {
    const isGenerator = /GeneratorFunction]$/.test(Object.prototype.toString.call(fn));
    const parent = Object.getPrototypeOf(prototype);
    // Every `function` has a prototype, but only a constructor's is fixed, filled or derived.
    verdict = !isGenerator && (
      Object.getOwnPropertyDescriptor(fn, "prototype")?.writable === false &&
        !Object.isFrozen(fn) ||
      /^class\b/.test(Function.prototype.toString.call(fn)) ||
      Reflect.ownKeys(prototype).some((key) => key !== "constructor") ||
      (parent !== null && Object.getPrototypeOf(parent) !== null)
    );
    verdicts.set(fn, verdict);
  }
  return verdict;
}
