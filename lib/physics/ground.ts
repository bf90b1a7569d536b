/** What a body takes for the ground: the map where that is sure and agrees with the body, and else a level floor. */
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** The mapped height over a place, if there is one. */
export type Terrain = (xM: number, yM: number) => { readonly heightM: number; readonly varianceM2: number } | undefined;

export const UNMAPPED: Terrain = () => undefined;

/** The free side of a plane: the points p with normal · p ≥ offset. */
export interface Barrier {
  readonly normal: Vec3;
  readonly offsetM: number;
}

interface Neighbour {
  readonly distanceM: number;
  readonly direction: Vec3;
  readonly heightM: number | undefined;
}

/** A cell that is less sure than this knows no more than the body does. Holes that were filled in soon are. */
const TRUSTED_SIGMA_M = 0.04;
/** A height is the median of three by three samples this far apart, so that a stray cell counts for nothing. */
const SAMPLE_SPACING_M = 0.02;
/** Of those nine, this many must be trusted and lie this near the median. A wall's side and clutter fail that. */
const AGREEING = { samples: 5, withinM: 0.02 };
/**
 * How far a body's estimate may be from a surface that it stands on: one mapped right under it, and one that is only
 * near or assumed. The second is half a stair's rise, and beyond it the foot is likelier to be on another step.
 */
const REACH_M = { mapped: 0.12, assumed: 0.085 };
/** Map and body disagree sideways by up to the last of these. */
const ASIDE_M = [0.02, 0.04, 0.06, 0.08];
/** What rises further above a point may be a table or a rail, with room under it. */
const TALLEST_SOLID_M = 0.3;

const COMPASS: readonly Vec3[] = Array.from({ length: 8 }, (_, at) => [
  Math.cos((at * Math.PI) / 4),
  Math.sin((at * Math.PI) / 4),
  0,
]);

export class Ground {
  terrain: Terrain = UNMAPPED;
  /** Where the map says nothing, the ground may go on at the height where it last bore this body, or at zero. */
  private lastLevelM = 0;
  private readonly samples = new Float64Array(9);

  /** The height of what a planted sole stands on. Undefined if nothing known is near, so that the sole's word stands. */
  supportOf(sole: Vec3): number | undefined {
    const under = this.surfaceAt(sole);
    const isWithin = (heightM: number | undefined, reachM: number): heightM is number =>
      heightM !== undefined && Math.abs(heightM - sole[2]) <= reachM;
    const beside = (): number | undefined =>
      this.nearest(sole, (heightM) => isWithin(heightM, REACH_M.assumed))?.heightM;
    const mappedM = isWithin(under, REACH_M.assumed)
      ? under
      : (beside() ?? (isWithin(under, REACH_M.mapped) ? under : undefined));
    if (mappedM !== undefined) this.lastLevelM = mappedM;
    return mappedM ?? [this.lastLevelM, 0].find((levelM) => isWithin(levelM, REACH_M.assumed));
  }

  /**
   * What keeps a point out of the ground: the surface under it, or the riser that it has run into, whichever is the
   * shorter way out. `seenM` is its height by the estimate, and a surface far above that is not its ground.
   */
  barrierAt(point: Vec3, seenM: number): Barrier | undefined {
    const mappedM = this.surfaceAt(point);
    if (mappedM === undefined) {
      const levelM = Math.min(this.lastLevelM, 0);
      return levelM - seenM <= REACH_M.assumed ? { normal: vec3.UNIT_Z, offsetM: levelM } : undefined;
    }
    const depthM = mappedM - point[2];
    const canRise = mappedM - seenM <= REACH_M.mapped;
    if (depthM > ASIDE_M[0] && depthM < TALLEST_SOLID_M) {
      const isFree = (heightM: number | undefined): boolean =>
        heightM === undefined ? !canRise : heightM < Math.min(point[2] + ASIDE_M[0], mappedM - REACH_M.assumed);
      const exit = this.nearest(point, isFree, canRise ? depthM : Infinity);
      if (exit)
        return { normal: exit.direction, offsetM: vec3.dot(exit.direction, point) + exit.distanceM - ASIDE_M[0] / 2 };
    }
    return canRise ? { normal: vec3.UNIT_Z, offsetM: mappedM } : undefined;
  }

  /** The nearest surface beside a place that passes a test. The direction is the mean of those that do. */
  private nearest(
    place: Vec3,
    passes: (heightM: number | undefined) => boolean,
    withinM = Infinity,
  ): Neighbour | undefined {
    for (const distanceM of ASIDE_M) {
      if (distanceM > withinM) break;
      const found = COMPASS.map((direction) => ({
        direction,
        heightM: this.surfaceAt(vec3.addScaled(place, direction, distanceM)),
      })).filter(({ heightM }) => passes(heightM));
      if (found.length === 0) continue;
      const mean = vec3.centroid(found.map(({ direction }) => direction));
      const direction = vec3.norm(mean) > 0.5 ? vec3.normalize(mean) : found[0].direction;
      return { distanceM, direction, heightM: found[found.length >> 1].heightM };
    }
    return undefined;
  }

  private surfaceAt([xM, yM]: Vec3): number | undefined {
    const { samples } = this;
    let count = 0;
    for (let i = -1; i <= 1; i++)
      for (let j = -1; j <= 1; j++) {
        const cell = this.terrain(xM + i * SAMPLE_SPACING_M, yM + j * SAMPLE_SPACING_M);
        if (!cell || !(cell.varianceM2 <= TRUSTED_SIGMA_M ** 2)) continue;
        let slot = count++;
        for (; slot > 0 && samples[slot - 1] > cell.heightM; slot--) samples[slot] = samples[slot - 1];
        samples[slot] = cell.heightM;
      }
    const medianM = samples[count >> 1];
    let agreeing = 0;
    for (let at = 0; at < count; at++) if (Math.abs(samples[at] - medianM) <= AGREEING.withinM) agreeing++;
    return agreeing >= AGREEING.samples ? medianM : undefined;
  }
}
