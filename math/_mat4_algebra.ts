// Arithmetic on sixteen column-major floats. Every `out` may be one of the operands.
import type { Quaternion } from "./quaternion.ts";

/** Stores one column. */
export function setColumn(
  out: Float32Array,
  column: number,
  x: number,
  y: number,
  z: number,
  w: number,
): void {
  out[column * 4] = x;
  out[column * 4 + 1] = y;
  out[column * 4 + 2] = z;
  out[column * 4 + 3] = w;
}

/** Each column of the product is the columns of `a`, weighted by that column of `b`. */
export function multiply(a: Float32Array, b: Float32Array, out: Float32Array): void {
  const ax0 = a[0]!, ax1 = a[1]!, ax2 = a[2]!, ax3 = a[3]!;
  const ay0 = a[4]!, ay1 = a[5]!, ay2 = a[6]!, ay3 = a[7]!;
  const az0 = a[8]!, az1 = a[9]!, az2 = a[10]!, az3 = a[11]!;
  const aw0 = a[12]!, aw1 = a[13]!, aw2 = a[14]!, aw3 = a[15]!;

  let x = b[0]!, y = b[1]!, z = b[2]!, w = b[3]!;
  out[0] = ax0 * x + ay0 * y + az0 * z + aw0 * w;
  out[1] = ax1 * x + ay1 * y + az1 * z + aw1 * w;
  out[2] = ax2 * x + ay2 * y + az2 * z + aw2 * w;
  out[3] = ax3 * x + ay3 * y + az3 * z + aw3 * w;

  x = b[4]!, y = b[5]!, z = b[6]!, w = b[7]!;
  out[4] = ax0 * x + ay0 * y + az0 * z + aw0 * w;
  out[5] = ax1 * x + ay1 * y + az1 * z + aw1 * w;
  out[6] = ax2 * x + ay2 * y + az2 * z + aw2 * w;
  out[7] = ax3 * x + ay3 * y + az3 * z + aw3 * w;

  x = b[8]!, y = b[9]!, z = b[10]!, w = b[11]!;
  out[8] = ax0 * x + ay0 * y + az0 * z + aw0 * w;
  out[9] = ax1 * x + ay1 * y + az1 * z + aw1 * w;
  out[10] = ax2 * x + ay2 * y + az2 * z + aw2 * w;
  out[11] = ax3 * x + ay3 * y + az3 * z + aw3 * w;

  x = b[12]!, y = b[13]!, z = b[14]!, w = b[15]!;
  out[12] = ax0 * x + ay0 * y + az0 * z + aw0 * w;
  out[13] = ax1 * x + ay1 * y + az1 * z + aw1 * w;
  out[14] = ax2 * x + ay2 * y + az2 * z + aw2 * w;
  out[15] = ax3 * x + ay3 * y + az3 * z + aw3 * w;
}

/**
 * Without `out`, returns the determinant. With it, stores the inverse and returns 1, or returns 0
 * if there is none: returning a float from a function this large would allocate.
 *
 * With a, b, c and d the top three rows of the columns and (x, y, z, w) the bottom row, let
 * s = a × b, t = c × d, u = ya - xb and v = wc - zd. The determinant is s · v + t · u, and each row
 * of the inverse is one more cross product.
 */
export function invert(m: Float32Array, out?: Float32Array): number {
  const a0 = m[0]!, a1 = m[1]!, a2 = m[2]!, x = m[3]!;
  const b0 = m[4]!, b1 = m[5]!, b2 = m[6]!, y = m[7]!;
  const c0 = m[8]!, c1 = m[9]!, c2 = m[10]!, z = m[11]!;
  const d0 = m[12]!, d1 = m[13]!, d2 = m[14]!, w = m[15]!;
  const s0 = a1 * b2 - a2 * b1, s1 = a2 * b0 - a0 * b2, s2 = a0 * b1 - a1 * b0;
  const t0 = c1 * d2 - c2 * d1, t1 = c2 * d0 - c0 * d2, t2 = c0 * d1 - c1 * d0;
  const u0 = y * a0 - x * b0, u1 = y * a1 - x * b1, u2 = y * a2 - x * b2;
  const v0 = w * c0 - z * d0, v1 = w * c1 - z * d1, v2 = w * c2 - z * d2;

  const p0 = s0 * v0, p1 = s1 * v1, p2 = s2 * v2, p3 = t0 * u0, p4 = t1 * u1, p5 = t2 * u2;
  const determinant = p0 + p1 + p2 + p3 + p4 + p5;
  // Where the terms cancel to within their own rounding, what is left is noise.
  const size = Math.abs(p0) + Math.abs(p1) + Math.abs(p2) + Math.abs(p3) + Math.abs(p4) +
    Math.abs(p5);
  if (Math.abs(determinant) <= 4 * Number.EPSILON * size && size < Infinity) return 0;
  if (out === undefined) return determinant;
  if (!Number.isFinite(determinant)) return 0;

  const k = 1 / determinant;
  out[0] = (b1 * v2 - b2 * v1 + t0 * y) * k;
  out[4] = (b2 * v0 - b0 * v2 + t1 * y) * k;
  out[8] = (b0 * v1 - b1 * v0 + t2 * y) * k;
  out[12] = (0 - b0 * t0 - b1 * t1 - b2 * t2) * k;
  out[1] = (v1 * a2 - v2 * a1 - t0 * x) * k;
  out[5] = (v2 * a0 - v0 * a2 - t1 * x) * k;
  out[9] = (v0 * a1 - v1 * a0 - t2 * x) * k;
  out[13] = (a0 * t0 + a1 * t1 + a2 * t2) * k;
  out[2] = (d1 * u2 - d2 * u1 + s0 * w) * k;
  out[6] = (d2 * u0 - d0 * u2 + s1 * w) * k;
  out[10] = (d0 * u1 - d1 * u0 + s2 * w) * k;
  out[14] = (0 - d0 * s0 - d1 * s1 - d2 * s2) * k;
  out[3] = (u1 * c2 - u2 * c1 - s0 * z) * k;
  out[7] = (u2 * c0 - u0 * c2 - s1 * z) * k;
  out[11] = (u0 * c1 - u1 * c0 - s2 * z) * k;
  out[15] = (c0 * s0 + c1 * s1 + c2 * s2) * k;
  return 1;
}

/** Stores the matrix of a rotation. */
export function fromRotation({ x, y, z, w }: Quaternion, out: Float32Array): void {
  setColumn(out, 0, 1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y), 0);
  setColumn(out, 1, 2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x), 0);
  setColumn(out, 2, 2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y), 0);
  setColumn(out, 3, 0, 0, 0, 1);
}

/** Finds the rotation in `m`, whose first three columns have the given signed lengths. */
export function toRotation(
  m: Float32Array,
  scale: { x: number; y: number; z: number },
  out: Quaternion,
): void {
  const xx = m[0]! / scale.x, xy = m[1]! / scale.x, xz = m[2]! / scale.x;
  const yx = m[4]! / scale.y, yy = m[5]! / scale.y, yz = m[6]! / scale.y;
  const zx = m[8]! / scale.z, zy = m[9]! / scale.z, zz = m[10]! / scale.z;
  // Each line is the answer times one of its own parts. A large part keeps the most digits.
  if (xx + yy + zz > 0) out.set(yz - zy, zx - xz, xy - yx, 1 + xx + yy + zz);
  else if (xx >= yy && xx >= zz) out.set(1 + xx - yy - zz, xy + yx, zx + xz, yz - zy);
  else if (yy >= zz) out.set(xy + yx, 1 - xx + yy - zz, yz + zy, zx - xz);
  else out.set(zx + xz, yz + zy, 1 - xx - yy + zz, xy - yx);
  out.normalize(out);
}
