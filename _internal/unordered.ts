/**
 * Implements `Symbol.toPrimitive` for an object that has no order. Left to itself, `<` would compare
 * two such objects as text, in which "(10, 0)" comes before "(9, 0)". Joining it to a string still
 * works, and so does the `valueOf` of a subclass.
 */
export function unorderedPrimitive(object: object, hint: string): unknown {
  const value: unknown = hint === "string" ? object : object.valueOf();
  if (value !== object) return value;
  if (hint !== "number") return object.toString();
  throw new TypeError(`Cannot use ${object.constructor.name} as a number: it has no order`);
}
