/** Equality as `Map` and `includes` have it: `NaN` equals itself, and 0 equals -0. */
export function sameValue(a: unknown, b: unknown): boolean {
  return a === b || (a !== a && b !== b);
}
