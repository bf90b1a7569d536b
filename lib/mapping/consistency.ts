/** A wrong match, or a limb that moves with the camera, does not come out in the same place from another viewpoint. */
import { median } from "../base/statistics.ts";
import type { Pose } from "../geometry/se3.ts";
import type { DepthMap } from "./depth-map.ts";
import { warpBetween } from "./warp.ts";

/** Two depths agree within this many standard deviations of their difference, but never beyond this share of them. */
const AGREEMENT = { sigmas: 2.5, maxShare: 0.04 };
/** The median of |x|, for a Gaussian of unit variance. */
const MEDIAN_DEVIATION = 0.6745;
/** A median of fewer cells says little about a whole map. */
const MIN_COMPARED_CELLS = 200;

/**
 * For each cell of `map`, how far `other` puts it elsewhere, in standard deviations of the difference. It is infinite
 * beyond `AGREEMENT.maxShare`, and NaN where either has no depth.
 */
export function disagreements(map: DepthMap, other: DepthMap, T_other_map: Pose): Float32Array {
  const warp = warpBetween(map.camera, other.camera, T_other_map);
  const { width, height } = other.camera;
  const { inverseDepths, slopesAcross, slopesDown, variances } = other;
  const gaps = new Float32Array(map.inverseDepths.length).fill(Number.NaN);
  for (let v = 0, cell = 0; cell < gaps.length; v++)
    for (let u = 0, columns = map.camera.width; u < columns; u++, cell++) {
      const rho = map.inverseDepths[cell];
      if (rho === 0) continue;
      const zoom = 1 / (warp[8] * u + warp[9] * v + warp[10] + warp[11] * rho);
      const x = zoom * (warp[0] * u + warp[1] * v + warp[2] + warp[3] * rho);
      const y = zoom * (warp[4] * u + warp[5] * v + warp[6] + warp[7] * rho);
      if (!(zoom > 0 && x > -0.5 && y > -0.5 && x < width - 0.5 && y < height - 0.5)) continue;
      const column = (x + 0.5) | 0;
      const row = (y + 0.5) | 0;
      const at = row * width + column;
      if (inverseDepths[at] === 0) continue;
      const seen = inverseDepths[at] + slopesAcross[at] * (x - column) + slopesDown[at] * (y - row);
      const gap = Math.abs(rho * zoom - seen);
      const sigma = Math.sqrt(variances[at] + map.variances[cell] * zoom * zoom * zoom * zoom);
      gaps[cell] = gap < AGREEMENT.maxShare * seen ? gap / sigma : Number.POSITIVE_INFINITY;
    }
  return gaps;
}

/** Adds a witness to each cell whose disagreement is small. */
export function confirm(gaps: Float32Array, witnesses: Uint8Array): void {
  for (let cell = 0; cell < gaps.length; cell++) if (gaps[cell] < AGREEMENT.sigmas) witnesses[cell]++;
}

/** The standard deviation of the disagreements that are not gross: 1 if the variances are true. */
export function spreadOf(gaps: Float32Array): number | undefined {
  const finite: number[] = [];
  for (let cell = 0; cell < gaps.length; cell += 7) if (Number.isFinite(gaps[cell])) finite.push(gaps[cell]);
  return 7 * finite.length < MIN_COMPARED_CELLS ? undefined : median(finite) / MEDIAN_DEVIATION;
}
