// Seeded property checks, and the values that they draw.
import { assertAlmostEquals, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Mat4 } from "../mat4.ts";
import { Quaternion } from "../quaternion.ts";
import { Vec3 } from "../vec3.ts";

export function holds<T extends [unknown, ...unknown[]]>(
  arbitraries: { [K in keyof T]: fc.Arbitrary<T[K]> },
  check: (...values: T) => void,
): void {
  fc.assert(fc.property<T>(...arbitraries, check), { seed: 1, numRuns: 500 });
}

/** Compares number by number, relative to the largest expected. */
export function assertClose(
  actual: Iterable<number>,
  expected: Iterable<number>,
  tolerance = 1e-5,
) {
  const [got, wanted] = [[...actual], [...expected]];
  assertEquals(got.length, wanted.length);
  const margin = tolerance * wanted.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  got.forEach((value, i) => assertAlmostEquals(value, wanted[i]!, margin));
}

export const finite = fc.double({ noNaN: true, noDefaultInfinity: true });

const modest = fc.noBias(fc.integer({ min: -10_000, max: 10_000 })).map((n) => (n + 0.5) / 1000);
export const vectors = fc.tuple(modest, modest, modest).map((parts) => new Vec3(...parts));
export const rotations = fc.tuple(modest, modest, modest, modest)
  .map((parts) => new Quaternion(...parts).normalize());
export const matrices = fc.array(modest, { minLength: 16, maxLength: 16 }).map((m) => Mat4.from(m));
