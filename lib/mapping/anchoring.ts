/**
 * Stereo used the poses of its time, and an error in their rotations bends its depths in a way that no baseline shows.
 * The sparse points have been adjusted since, with every view of them, so the depths are fitted to those.
 */
import { median } from "../base/statistics.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import type { DepthMap } from "./depth-map.ts";

const MIN_LANDMARKS = 15;
/** How well a landmark and a cell agree, as a share of ρ. One that is much further off lies on another surface. */
const LANDMARK_SIGMA_SHARE = 0.02;
/** The offset of ρ that is to be expected, in 1/m. It keeps the offset at zero if all landmarks are equally far. */
const OFFSET_SIGMA = 0.01;
const ITERATIONS = 4;

/** Replaces each ρ by gain · ρ + offset. `landmarks` are in the camera's frame. */
export function anchorToLandmarks(map: DepthMap, landmarks: readonly Vec3[]): void {
  const { inverseDepths, slopesAcross, slopesDown, variances } = map;
  const { width, height, fx, fy, cx, cy } = map.camera;
  const pairs = landmarks.flatMap(([x, y, z]) => {
    const [u, v] = [(fx * x) / z + cx, (fy * y) / z + cy];
    const [column, row] = [Math.round(u), Math.round(v)];
    const cell = row * width + column;
    if (column < 0 || row < 0 || column >= width || row >= height || inverseDepths[cell] === 0) return [];
    return [
      { dense: inverseDepths[cell] + slopesAcross[cell] * (u - column) + slopesDown[cell] * (v - row), sparse: 1 / z },
    ];
  });
  if (pairs.length < MIN_LANDMARKS) return;

  let [gain, offset] = [median(pairs.map(({ dense, sparse }) => sparse / dense)), 0];
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    let [dd, d, one, ds, s] = [0, 0, 1 / OFFSET_SIGMA ** 2, 0, 0];
    for (const { dense, sparse } of pairs) {
      // Cauchy's weight.
      const weight = 1 / ((LANDMARK_SIGMA_SHARE * sparse) ** 2 + (gain * dense + offset - sparse) ** 2);
      dd += weight * dense * dense;
      d += weight * dense;
      one += weight;
      ds += weight * dense * sparse;
      s += weight * sparse;
    }
    gain = (one * ds - d * s) / (dd * one - d * d);
    offset = (s - gain * d) / one;
  }
  for (let cell = 0; cell < inverseDepths.length; cell++) {
    if (inverseDepths[cell] === 0) continue;
    inverseDepths[cell] = Math.max(0, gain * inverseDepths[cell] + offset);
    slopesAcross[cell] *= gain;
    slopesDown[cell] *= gain;
    variances[cell] *= gain * gain;
  }
}
