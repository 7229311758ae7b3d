// View and projection matrices, right-handed, looking down -z. Each checks before it writes.
import { checkNumber, describe } from "../_internal/arguments.ts";
import { checkFinite } from "./_checks.ts";
import { setColumn } from "./_mat4_algebra.ts";
import type { Vec3 } from "./vec3.ts";

/** The depths that a projection keeps, and where it puts them. */
export interface DepthRange {
  /** The distance to the near plane. With perspective it is above 0. */
  near: number;
  /** The distance to the far plane. With perspective it may be `Infinity`. */
  far: number;
  /** Depth runs from -1 to 1 for `"webgl"`, the default, and from 0 to 1 for `"webgpu"`. */
  clip?: "webgl" | "webgpu";
}

/** What a camera sees, with its sides measured at the near plane. */
export interface ViewVolume extends DepthRange {
  /** The x of the left edge. */
  left: number;
  /** The x of the right edge. */
  right: number;
  /** The y of the bottom edge. */
  bottom: number;
  /** The y of the top edge. */
  top: number;
}

const ACTION = "create projection";

function span(name: string, from: number, to: number): number {
  if (checkFinite(ACTION, name, from) !== checkFinite(ACTION, name, to)) return to - from;
  throw new RangeError(`Cannot ${ACTION}: ${name} must differ, received ${from} for both`);
}

function positive(name: string, value: number): number {
  if (checkNumber(ACTION, name, value) > 0) return value;
  throw new RangeError(`Cannot ${ACTION}: ${name} must be above 0, received ${value}`);
}

/** The depth that the near plane gets. The far plane always gets 1. */
function nearDepth({ clip = "webgl" }: DepthRange): number {
  if (clip === "webgl" || clip === "webgpu") return clip === "webgl" ? -1 : 0;
  throw new RangeError(
    `Cannot ${ACTION}: clip must be "webgl" or "webgpu", received ${describe(clip)}`,
  );
}

/** Stores a perspective with the given scale, centred on the axis. */
function converge(scaleX: number, scaleY: number, range: DepthRange, out: Float32Array): void {
  const near = checkFinite(ACTION, "near", positive("near", range.near));
  const far = positive("far", range.far), start = nearDepth(range);
  const stretch = (1 - start) * (far === Infinity ? 1 : far / span("near and far", near, far));
  setColumn(out, 0, scaleX, 0, 0, 0);
  setColumn(out, 1, 0, scaleY, 0, 0);
  setColumn(out, 2, 0, 0, -start - stretch, -1);
  setColumn(out, 3, 0, 0, -near * stretch, 0);
}

export function perspective(
  lens: DepthRange & { fovY: number; aspect: number },
  out: Float32Array,
): void {
  const { fovY, aspect } = lens;
  if (positive("fovY", fovY) >= Math.PI) {
    throw new RangeError(
      `Cannot ${ACTION}: fovY is in radians and must be below π, received ${fovY}`,
    );
  }
  const scale = 1 / Math.tan(fovY / 2);
  converge(scale / checkFinite(ACTION, "aspect", positive("aspect", aspect)), scale, lens, out);
}

export function frustum(volume: ViewVolume, out: Float32Array): void {
  const { left, right, bottom, top, near } = volume;
  const width = span("left and right", left, right), height = span("bottom and top", bottom, top);
  converge(2 * near / width, 2 * near / height, volume, out);
  out[8] = (left + right) / width;
  out[9] = (bottom + top) / height;
}

export function orthographic(volume: ViewVolume, out: Float32Array): void {
  const { left, right, bottom, top, near, far } = volume;
  const width = span("left and right", left, right), height = span("bottom and top", bottom, top);
  const start = nearDepth(volume), stretch = (1 - start) / span("near and far", near, far);
  setColumn(out, 0, 2 / width, 0, 0, 0);
  setColumn(out, 1, 0, 2 / height, 0, 0);
  setColumn(out, 2, 0, 0, -stretch, 0);
  setColumn(out, 3, -(left + right) / width, -(bottom + top) / height, start - near * stretch, 1);
}

/** The rows are the camera's own axes: x to its right, y above it and z behind it. */
export function lookAt(eye: Vec3, target: Vec3, up: Vec3 | undefined, out: Float32Array): void {
  const dx = eye.x - target.x, dy = eye.y - target.y, dz = eye.z - target.z;
  const distance = Math.sqrt(dx * dx + dy * dy + dz * dz);
  if (!(distance > 0 && distance < Infinity)) {
    throw new RangeError(`Cannot create view: there is no direction from ${eye} to ${target}`);
  }
  const z0 = dx / distance, z1 = dy / distance, z2 = dz / distance;
  const u0 = up ? up.x : 0, u1 = up ? up.y : 1, u2 = up ? up.z : 0;
  const c0 = u1 * z2 - u2 * z1, c1 = u2 * z0 - u0 * z2, c2 = u0 * z1 - u1 * z0;
  const length = Math.sqrt(c0 * c0 + c1 * c1 + c2 * c2);
  if (!(length > 1e-14 * Math.sqrt(u0 * u0 + u1 * u1 + u2 * u2))) {
    throw new RangeError(
      `Cannot create view: up must point off the line of sight, received ${up ?? "(0, 1, 0)"}`,
    );
  }
  const x0 = c0 / length, x1 = c1 / length, x2 = c2 / length;
  const y0 = z1 * x2 - z2 * x1, y1 = z2 * x0 - z0 * x2, y2 = z0 * x1 - z1 * x0;
  setColumn(out, 0, x0, y0, z0, 0);
  setColumn(out, 1, x1, y1, z1, 0);
  setColumn(out, 2, x2, y2, z2, 0);
  out[12] = 0 - (x0 * eye.x + x1 * eye.y + x2 * eye.z);
  out[13] = 0 - (y0 * eye.x + y1 * eye.y + y2 * eye.z);
  out[14] = 0 - (z0 * eye.x + z1 * eye.y + z2 * eye.z);
  out[15] = 1;
}
