/** A wrong match, or a limb that moves with the camera, does not come out in the same place from another viewpoint. */
import type { Pose } from "../geometry/se3.ts";
import type { DepthMap } from "./depth-map.ts";
import { warpBetween } from "./warp.ts";

/** Two depths agree within this many standard deviations of their difference, but never beyond this share of them. */
const AGREEMENT = { sigmas: 2, maxShare: 0.04 };

/** Adds a witness to the cells of `map` that `other` puts in the same place. */
export function confirm(map: DepthMap, other: DepthMap, T_other_map: Pose, witnesses: Uint8Array): void {
  const warp = warpBetween(map.camera, other.camera, T_other_map);
  const { width, height } = other.camera;
  const columns = map.camera.width;
  for (let cell = 0; cell < witnesses.length; cell++) {
    const rho = map.inverseDepths[cell];
    if (rho === 0) continue;
    const u = cell % columns;
    const v = (cell - u) / columns;
    const w = warp[8] * u + warp[9] * v + warp[10] + warp[11] * rho;
    const x = (warp[0] * u + warp[1] * v + warp[2] + warp[3] * rho) / w;
    const y = (warp[4] * u + warp[5] * v + warp[6] + warp[7] * rho) / w;
    if (!(w > 0 && x > -0.5 && y > -0.5 && x < width - 0.5 && y < height - 0.5)) continue;
    const column = (x + 0.5) | 0;
    const row = (y + 0.5) | 0;
    const at = row * width + column;
    if (other.inverseDepths[at] === 0) continue;
    const seen = other.inverseDepths[at] + other.slopesAcross[at] * (x - column) + other.slopesDown[at] * (y - row);
    const sigma = Math.sqrt(other.variances[at] + map.variances[cell] / w ** 4);
    if (Math.abs(rho / w - seen) < Math.min(AGREEMENT.sigmas * sigma, AGREEMENT.maxShare * seen)) witnesses[cell]++;
  }
}
