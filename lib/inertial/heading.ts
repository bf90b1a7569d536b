/** Rotations about the vertical, in which IMUs' worlds differ. */
import type { Mat3 } from "../geometry/mat3.ts";

export function aboutVertical(headingRad: number): Mat3 {
  const [cos, sin] = [Math.cos(headingRad), Math.sin(headingRad)];
  return [cos, -sin, 0, sin, cos, 0, 0, 0, 1];
}

/** The angle of the rotation about the vertical that is nearest to R. It is sound unless R turns z upside down. */
export function headingOf(R: Mat3): number {
  return Math.atan2(R[3] - R[1], R[0] + R[4]);
}

/** The same angle, from -π to π. */
export function wrapped(angleRad: number): number {
  return Math.atan2(Math.sin(angleRad), Math.cos(angleRad));
}
