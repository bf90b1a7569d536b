/**
 * Spatial algebra on flat arrays, each operand an array and an offset. A motion is an angular and then a linear velocity,
 * and a force a moment and then a force, all along the world's axes and about one origin.
 */
import type { Mat3 } from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";

/** An inertia is the mass, its first moment (3), and the rotational inertia about the origin: xx, yy, zz, xy, xz, yz. */
export const INERTIA_SIZE = 10;

/** Of a body with its centre at (x, y, z), whose principal axes are the columns of R. */
export function setInertia(out: Float64Array, o: number, mass: number, [x, y, z]: Vec3, R: Mat3, moments: Vec3): void {
  const turned = (i: number, j: number): number =>
    R[i] * R[j] * moments[0] + R[i + 1] * R[j + 1] * moments[1] + R[i + 2] * R[j + 2] * moments[2];
  out[o] = mass;
  out[o + 1] = mass * x;
  out[o + 2] = mass * y;
  out[o + 3] = mass * z;
  out[o + 4] = turned(0, 0) + mass * (y * y + z * z);
  out[o + 5] = turned(3, 3) + mass * (x * x + z * z);
  out[o + 6] = turned(6, 6) + mass * (x * x + y * y);
  out[o + 7] = turned(0, 3) - mass * x * y;
  out[o + 8] = turned(0, 6) - mass * x * z;
  out[o + 9] = turned(3, 6) - mass * y * z;
}

/** out = I · m */
export function applyInertia(
  out: Float64Array,
  o: number,
  I: Float64Array,
  i: number,
  m: Float64Array,
  k: number,
): void {
  out[o] = I[i + 4] * m[k] + I[i + 7] * m[k + 1] + I[i + 8] * m[k + 2];
  out[o + 1] = I[i + 7] * m[k] + I[i + 5] * m[k + 1] + I[i + 9] * m[k + 2];
  out[o + 2] = I[i + 8] * m[k] + I[i + 9] * m[k + 1] + I[i + 6] * m[k + 2];
  for (let axis = 3; axis < 6; axis++) out[o + axis] = I[i] * m[k + axis];
  addCross(out, o, I, i + 1, m, k + 3);
  addCross(out, o + 3, m, k, I, i + 1);
}

/** out += a × b, in three dimensions. */
function addCross(out: Float64Array, o: number, a: Float64Array, i: number, b: Float64Array, k: number): void {
  out[o] += a[i + 1] * b[k + 2] - a[i + 2] * b[k + 1];
  out[o + 1] += a[i + 2] * b[k] - a[i] * b[k + 2];
  out[o + 2] += a[i] * b[k + 1] - a[i + 1] * b[k];
}

/** out += v × m: how a motion m changes that is carried along by v. */
export function addMotionCross(out: Float64Array, o: number, v: Float64Array, i: number, m: Float64Array): void {
  addCross(out, o, v, i, m, 0);
  addCross(out, o + 3, v, i, m, 3);
  addCross(out, o + 3, v, i + 3, m, 0);
}

/** out += v ×* f: the same for a force or a momentum. */
export function addForceCross(out: Float64Array, o: number, v: Float64Array, i: number, f: Float64Array): void {
  addCross(out, o, v, i, f, 0);
  addCross(out, o, v, i + 3, f, 3);
  addCross(out, o + 3, v, i, f, 3);
}

/** The first `size` entries of out += factor · a. */
// biome-ignore format: as the others
export function addScaled(out: Float64Array, o: number, a: Float64Array, i: number, factor: number, size = 6): void {
  for (let entry = 0; entry < size; entry++) out[o + entry] += factor * a[i + entry];
}

/** The power of a force along a motion. */
export function power(m: Float64Array, i: number, f: Float64Array, k: number): number {
  let total = 0;
  for (let entry = 0; entry < 6; entry++) total += m[i + entry] * f[k + entry];
  return total;
}
