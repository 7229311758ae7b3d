/** The method that `console.log` calls, on Deno, Node and Bun alike. */
export const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");

/** A method under {@linkcode INSPECT}. Ours have `picture`, which needs no runtime's help. */
export interface InspectHook {
  picture?: (instance: unknown) => unknown;
}

/**
 * Makes `console.log` print what `picture` gives for an instance: a string as it is, and any other
 * value as it usually would. A class calls this from a static field that is marked pure, because
 * bundlers would keep an unused class that had `[INSPECT]` as a key.
 */
export function printAs<T>(owner: { prototype: T }, picture: (instance: T) => unknown): void {
  function hook(this: T): unknown {
    return picture(this);
  }
  hook.picture = picture;
  (owner.prototype as Record<symbol, unknown>)[INSPECT] = hook;
}
