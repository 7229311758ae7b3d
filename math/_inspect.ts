/** The method that `console.log` calls, on Deno, Node and Bun alike. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");
