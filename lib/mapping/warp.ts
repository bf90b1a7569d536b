import type { Intrinsics } from "../geometry/camera.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";

function calibrationMatrix({ fx, fy, cx, cy }: Intrinsics): mat3.Mat3 {
  return [fx, 0, cx, 0, fy, cy, 0, 0, 1];
}

/**
 * The 3×4 matrix [K' R K⁻¹ | K' t], by rows, between two pinholes. It takes (u, v, 1, ρ), a pixel of the first and its
 * inverse depth, to (x, y, w). The second sees that point at the pixel (x / w, y / w), with the inverse depth ρ / w.
 */
export function warpBetween(from: Intrinsics, to: Intrinsics, T_to_from: Pose): Float32Array {
  const K = calibrationMatrix(to);
  const H = mat3.multiply(mat3.multiply(K, T_to_from.R), mat3.inverse(calibrationMatrix(from)));
  return Float32Array.from(
    mat3.apply(K, T_to_from.t).flatMap((shift, row) => [...H.slice(3 * row, 3 * row + 3), shift]),
  );
}
