/** The number a fraction `t` of the way from `from` to `to`: exact at both ends, and monotonic. */
export function lerp(from: number, to: number, t: number): number {
  // With opposite signs `to - from` could overflow, and this form cannot.
  if (from <= 0 && to >= 0 || from >= 0 && to <= 0) return (1 - t) * from + t * to;
  if (t === 1) return to;
  const value = from + t * (to - from);
  // Rounding must not carry the value to the wrong side of `to`.
  return t > 1 === to > from ? Math.max(value, to) : Math.min(value, to);
}
