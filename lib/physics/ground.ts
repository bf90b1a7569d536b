/** What a body takes for the ground: the map where that is sure and agrees with the body, and else a level floor. */
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** The mapped height over a place, if there is one. */
export type Terrain = (xM: number, yM: number) => { readonly heightM: number; readonly varianceM2: number } | undefined;

export const UNMAPPED: Terrain = () => undefined;

/** A level way to another surface. */
export interface Sidestep {
  readonly direction: Vec3;
  readonly distanceM: number;
}

/** The ground at a point: its top, which may be above the point, and then perhaps a way out of its side. */
export interface Solid {
  readonly topM: number;
  readonly side?: Sidestep;
  /** Whether the shortest way out is by the top. */
  readonly isUnderfoot: boolean;
}

/** A cell that is less sure than this knows no more than the body does. Holes that were filled in soon are. */
const TRUSTED_SIGMA_M = 0.04;
/** A height is the median of three by three samples this far apart, so that a stray cell counts for nothing. */
const SAMPLE_SPACING_M = 0.02;
/** Of those nine, this many must be trusted and lie this near the median. A wall's side and clutter fail that. */
const AGREEING = { samples: 5, withinM: 0.02 };
/** How far the estimate of a foot may be from the surface that it stands on. */
const REACH_M = {
  /** From one that is only beside it, or assumed: half a stair's rise. Further off, it is likelier on another step. */
  near: 0.085,
  /** Above one that is mapped right under it. */
  above: 0.12,
  /** Within one: IMUs can miss a whole stair. What is higher still may be a seat or a table, with room under it. */
  within: 0.25,
};
/** Map and body disagree sideways by up to the last of these. */
const ASIDE_M = [0.02, 0.04, 0.06, 0.08];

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
    const isNear = (heightM: number | undefined): boolean =>
      heightM !== undefined && Math.abs(heightM - sole[2]) <= REACH_M.near;
    const underM = this.surfaceAt(sole);
    let mappedM = isNear(underM) ? underM : this.nearest(sole, isNear)?.heightM;
    if (underM !== undefined && sole[2] <= underM + REACH_M.above && sole[2] >= underM - REACH_M.within)
      mappedM ??= underM;
    this.lastLevelM = mappedM ?? this.lastLevelM;
    return mappedM ?? [this.lastLevelM, 0].find(isNear);
  }

  /** The same for those ends of one foot that are planted. Where they disagree, the one that must rise takes the other along. */
  supportsOf(ends: readonly (Vec3 | undefined)[]): (number | undefined)[] {
    const supportsM = ends.map((end) => end && this.supportOf(end));
    const risesM = ends.map((end, at) => (end ? (supportsM[at] ?? -Infinity) - end[2] : -Infinity));
    const riseM = Math.max(...risesM);
    return ends.map((end, at) => {
      if (!end || riseM === -Infinity || riseM - risesM[at] <= REACH_M.near) return supportsM[at];
      return this.supportOf([end[0], end[1], end[2] + riseM]) ?? end[2] + riseM;
    });
  }

  /** The height of the ground under a point, unless that is far above `seenM`, the point's height by the estimate. */
  floorUnder(point: Vec3, seenM: number): number | undefined {
    const heightM = this.surfaceAt(point) ?? Math.min(this.lastLevelM, 0);
    return heightM - seenM <= REACH_M.near ? heightM : undefined;
  }

  /** The same for a point of a foot, which can also run into a step. */
  solidAt(point: Vec3, seenM: number): Solid | undefined {
    const topM = this.surfaceAt(point);
    if (topM === undefined) {
      const levelM = this.floorUnder(point, seenM);
      return levelM === undefined ? undefined : { topM: levelM, isUnderfoot: true };
    }
    const depthM = topM - point[2];
    if (Math.min(depthM, topM - seenM) > REACH_M.within) return undefined;
    if (depthM <= ASIDE_M[0]) return { topM, isUnderfoot: true };
    // Where nothing is mapped there may be room, which is likelier than that the estimate is far too low.
    const side = this.nearest(point, (heightM) =>
      heightM === undefined
        ? topM - seenM > REACH_M.above
        : heightM < Math.min(point[2] + ASIDE_M[0], topM - REACH_M.near),
    );
    return { topM, side, isUnderfoot: !side || depthM <= side.distanceM };
  }

  /** The nearest surface beside a place that passes a test. The direction is the mean of those that do. */
  private nearest(
    place: Vec3,
    passes: (heightM: number | undefined) => boolean,
  ): (Sidestep & { heightM?: number }) | undefined {
    for (const distanceM of ASIDE_M) {
      const found = COMPASS.map((direction) => ({
        direction,
        heightM: this.surfaceAt(vec3.addScaled(place, direction, distanceM)),
      })).filter(({ heightM }) => passes(heightM));
      if (found.length === 0) continue;
      const mean = vec3.centroid(found.map(({ direction }) => direction));
      const direction = vec3.norm(mean) > 0.5 ? vec3.normalize(mean) : found[0].direction;
      // The edge lies between this ring and the last.
      return { distanceM: distanceM - ASIDE_M[0] / 2, direction, heightM: found[found.length >> 1].heightM };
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
