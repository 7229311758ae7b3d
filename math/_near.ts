/** Whether two numbers are at most `tolerance` apart. Equal infinities are. */
export function near(a: number, b: number, tolerance: number): boolean {
  return a === b || Math.abs(a - b) <= tolerance;
}
