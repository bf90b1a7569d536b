/** The patches of surface in a cube round a robot. Its cells wrap round, so moving it copies nothing. */
import type { Vec3 } from "../../geometry/vec3.ts";
import type { SurfaceCloud } from "./cloud.ts";

export const CELL_M = 0.03;
/** One ray through a patch may be a stray's. Those of two clouds, with no hit since, are not. */
const MISSES_TO_FORGET = 2;

export interface Patch {
  xM: number;
  yM: number;
  zM: number;
  varianceM2: number;
  /** The clouds that have seen through it since its last hit. */
  misses: number;
  seenS: number;
  missedS: number;
}

export class PatchWindow {
  private readonly reachM: number;
  private readonly side: number;
  private readonly cells: Patch[][];
  private centre: Vec3 = [0, 0, 0];

  constructor(reachM: number) {
    this.reachM = reachM;
    this.side = Math.ceil((2 * reachM) / CELL_M) + 1;
    this.cells = Array.from({ length: this.side ** 2 }, () => []);
  }

  /** Those in the cell of a place, at any height, to read or add to. Undefined outside the window. */
  patchesAt(xM: number, yM: number, zM: number): Patch[] | undefined {
    if (!this.holds(xM, yM, zM)) return undefined;
    const { side } = this;
    const [i, j] = [Math.floor(xM / CELL_M), Math.floor(yM / CELL_M)];
    return this.cells[i - side * Math.floor(i / side) + side * (j - side * Math.floor(j / side))];
  }

  /** Forgets what is now outside, was seen through, or was last seen before `oldestS`. The rest grows less sure. */
  moveTo(centre: Vec3, oldestS: number, driftM2: number): void {
    this.centre = centre;
    for (const patches of this.cells) {
      let kept = 0;
      for (const patch of patches) {
        if (patch.misses >= MISSES_TO_FORGET || patch.seenS < oldestS) continue;
        patch.varianceM2 += driftM2;
        if (this.holds(patch.xM, patch.yM, patch.zM)) patches[kept++] = patch;
      }
      if (kept < patches.length) patches.length = kept;
    }
  }

  toCloud(): Required<SurfaceCloud> {
    const shown: Patch[] = [];
    for (const patches of this.cells)
      for (const patch of patches) if (patch.misses < MISSES_TO_FORGET) shown.push(patch);
    const [positions, variances] = [new Float64Array(3 * shown.length), new Float32Array(shown.length)];
    shown.forEach(({ xM, yM, zM, varianceM2 }, at) => {
      positions[3 * at] = xM;
      positions[3 * at + 1] = yM;
      positions[3 * at + 2] = zM;
      variances[at] = varianceM2;
    });
    return { positions, variances };
  }

  private holds(xM: number, yM: number, zM: number): boolean {
    const { centre, reachM } = this;
    return Math.abs(xM - centre[0]) < reachM && Math.abs(yM - centre[1]) < reachM && Math.abs(zM - centre[2]) < reachM;
  }
}
