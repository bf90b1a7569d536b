import type { Mat3 } from "./mat3.ts";
import * as mat3 from "./mat3.ts";
import type { Vec3 } from "./vec3.ts";
import * as vec3 from "./vec3.ts";

/** x, y, z, w: the order of ROS and of TUM files. */
export type Quaternion = readonly [number, number, number, number];

/** Below this angle the closed forms lose digits, and their Taylor series take over. */
export const SMALL_ANGLE_RAD = 1e-3;

/** I + a·[φ]× + b·[φ]×², the form of every function of a rotation vector. */
function series(phi: Vec3, a: number, b: number): Mat3 {
  const [x, y, z] = phi;
  return [
    1 - b * (y * y + z * z),
    b * x * y - a * z,
    b * x * z + a * y,
    b * x * y + a * z,
    1 - b * (x * x + z * z),
    b * y * z - a * x,
    b * x * z - a * y,
    b * y * z + a * x,
    1 - b * (x * x + y * y),
  ];
}

export function exp(phi: Vec3): Mat3 {
  const angle = vec3.norm(phi);
  if (angle < SMALL_ANGLE_RAD) return series(phi, 1 - angle ** 2 / 6, 1 / 2 - angle ** 2 / 24);
  return series(phi, Math.sin(angle) / angle, (1 - Math.cos(angle)) / angle ** 2);
}

/** About the fixed axes x, y and z in that order, as REP 103 has it. */
export function fromRollPitchYaw(roll: number, pitch: number, yaw: number): Mat3 {
  return [exp([0, 0, yaw]), exp([0, pitch, 0]), exp([roll, 0, 0])].reduce(mat3.multiply);
}

/** Goes through the quaternion, which stays exact near half a turn. */
export function log(R: Mat3): Vec3 {
  const [x, y, z, w] = toQuaternion(R);
  const sine = Math.sqrt(x * x + y * y + z * z);
  return vec3.scale([x, y, z], sine < 1e-10 ? 2 : (2 * Math.atan2(sine, w)) / sine);
}

/** exp(φ + δ) ≈ exp(φ) · exp(J δ) */
export function rightJacobian(phi: Vec3): Mat3 {
  const angle = vec3.norm(phi);
  if (angle < SMALL_ANGLE_RAD) return series(phi, angle ** 2 / 24 - 1 / 2, 1 / 6);
  return series(phi, (Math.cos(angle) - 1) / angle ** 2, (angle - Math.sin(angle)) / angle ** 3);
}

/** log(exp(φ) · exp(δ)) ≈ φ + J δ */
export function rightJacobianInverse(phi: Vec3): Mat3 {
  const angle = vec3.norm(phi);
  if (angle < SMALL_ANGLE_RAD) return series(phi, 1 / 2, 1 / 12);
  return series(phi, 1 / 2, 1 / angle ** 2 - 1 / (2 * angle * Math.tan(angle / 2)));
}

/** The unit quaternion with w ≥ 0, computed from its largest component. */
export function toQuaternion(R: Mat3): Quaternion {
  const trace = R[0] + R[4] + R[8];
  let q: Quaternion;
  if (trace > 0) q = [R[7] - R[5], R[2] - R[6], R[3] - R[1], 1 + trace];
  else if (R[0] >= R[4] && R[0] >= R[8]) q = [1 + 2 * R[0] - trace, R[1] + R[3], R[2] + R[6], R[7] - R[5]];
  else if (R[4] >= R[8]) q = [R[1] + R[3], 1 + 2 * R[4] - trace, R[5] + R[7], R[2] - R[6]];
  else q = [R[2] + R[6], R[5] + R[7], 1 + 2 * R[8] - trace, R[3] - R[1]];
  const length = Math.sqrt(q[0] ** 2 + q[1] ** 2 + q[2] ** 2 + q[3] ** 2) * (q[3] < 0 ? -1 : 1);
  return [q[0] / length, q[1] / length, q[2] / length, q[3] / length];
}

/** The quaternion need not have unit length. */
export function fromQuaternion([x, y, z, w]: Quaternion): Mat3 {
  const factor = 2 / (x * x + y * y + z * z + w * w);
  return series([x, y, z], factor * w, factor);
}

/** Removes the rounding error that long chains of products gather. */
export function renormalize(R: Mat3): Mat3 {
  return fromQuaternion(toQuaternion(R));
}

/** The rotation vector φ with B = A · exp(φ). */
export function difference(A: Mat3, B: Mat3): Vec3 {
  return log(mat3.multiply(mat3.transpose(A), B));
}

export function angleBetween(A: Mat3, B: Mat3): number {
  return vec3.norm(difference(A, B));
}

/** The smallest rotation that turns the direction `from` into the direction `to`. */
export function aligning(from: Vec3, to: Vec3): Mat3 {
  const [a, b] = [vec3.normalize(from), vec3.normalize(to)];
  const w = 1 + vec3.dot(a, b);
  return fromQuaternion(w < 1e-12 ? [...vec3.tangentBasis(a)[0], 0] : [...vec3.cross(a, b), w]);
}

export function interpolate(A: Mat3, B: Mat3, share: number): Mat3 {
  return mat3.multiply(A, exp(vec3.scale(difference(A, B), share)));
}
