/** What a body takes for the ground: the map where that is sure and agrees with the body, and else a level floor. */
import { clamp } from "../base/statistics.ts";
import { FOOT_SITES } from "../body/feet.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { FIRST_FLOOR, HALF_RISE_M, heightOn, type Level, levelAfter } from "./level.ts";

export interface Cell {
  readonly heightM: number;
  readonly varianceM2: number;
}

/** The mapped height over a place, if there is one. */
export type Terrain = (xM: number, yM: number) => Cell | undefined;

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
  /** From one that is only beside it. */
  near: HALF_RISE_M,
  /** Above one that is mapped right under it. */
  above: 0.12,
  /** Within one: IMUs can miss a whole stair. What is higher still may be a seat or a table, with room under it. */
  within: 0.25,
};
/** A mapped height differs from zero if it is this many sigmas off. */
const FLOOR_SIGMAS = 3.5;
/** Map and body disagree sideways by up to the last of these. */
const ASIDE_M = [0.02, 0.04, 0.06, 0.08];

const COMPASS: readonly Vec3[] = Array.from({ length: 8 }, (_, at) => [
  Math.cos((at * Math.PI) / 4),
  Math.sin((at * Math.PI) / 4),
  0,
]);

export function isTrusted(cell: Cell | undefined): cell is Cell {
  return cell !== undefined && cell.varianceM2 <= TRUSTED_SIGMA_M ** 2;
}

export class Ground {
  terrain: Terrain = UNMAPPED;
  level: Level | undefined = FIRST_FLOOR;
  private readonly samples = new Float64Array(9);

  /**
   * Takes those of `SOLE_SITES` that have been planted for this long, and gives the height of what each stands on. That
   * is undefined if nothing known is near, so that the sole's word stands.
   */
  standOn(soles: readonly (Vec3 | undefined)[], seconds: number): (number | undefined)[] {
    const mappedM = soles.map((sole) => sole && this.mappedSupportOf(sole));
    const treads = soles.flatMap((sole, site) => (sole ? [{ seenM: sole[2], mappedM: mappedM[site] }] : []));
    this.level = levelAfter(this.level, treads, seconds);
    const supportsM = soles.map((sole, site) => sole && (mappedM[site] ?? heightOn(this.level, sole[2])));
    const risesM = soles.map((sole, site) => (sole ? (supportsM[site] ?? -Infinity) - sole[2] : -Infinity));
    // Where the ends of a foot disagree, the one that must rise takes the other along.
    return FOOT_SITES.flatMap((ends) => {
      const riseM = Math.max(...ends.map((end) => risesM[end]));
      return ends.map((end) => {
        const sole = soles[end];
        if (!sole || !(riseM - risesM[end] > REACH_M.near)) return supportsM[end];
        return this.mappedSupportOf([sole[0], sole[1], sole[2] + riseM]) ?? sole[2] + riseM;
      });
    });
  }

  mappedSupportOf(sole: Vec3): number | undefined {
    const isNear = (heightM: number | undefined): boolean =>
      heightM !== undefined && Math.abs(heightM - sole[2]) <= REACH_M.near;
    const underM = this.surfaceAt(sole);
    if (isNear(underM)) return underM;
    const isWithinReach =
      underM !== undefined && sole[2] <= underM + REACH_M.above && sole[2] >= underM - REACH_M.within;
    return this.nearest(sole, isNear)?.heightM ?? (isWithinReach ? underM : undefined);
  }

  /** The height of the ground under a point, unless that is far above `seenM`, the point's height by the estimate. */
  floorUnder(point: Vec3, seenM: number): number | undefined {
    const mappedM = this.surfaceAt(point);
    if (mappedM !== undefined) return mappedM - seenM <= REACH_M.near ? mappedM : undefined;
    return this.level && heightOn(this.level, Math.min(seenM, this.level.seenM));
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

  /** The map's height at a place, if it is sure of one. */
  private surfaceAt([xM, yM, zM]: Vec3): number | undefined {
    const { samples } = this;
    let [count, variancesM2] = [0, 0];
    for (let i = -1; i <= 1; i++)
      for (let j = -1; j <= 1; j++) {
        const cell = this.terrain(xM + i * SAMPLE_SPACING_M, yM + j * SAMPLE_SPACING_M);
        if (!isTrusted(cell)) continue;
        variancesM2 += cell.varianceM2;
        let slot = count++;
        for (; slot > 0 && samples[slot - 1] > cell.heightM; slot--) samples[slot] = samples[slot - 1];
        samples[slot] = cell.heightM;
      }
    const medianM = samples[count >> 1];
    let agreeing = 0;
    for (let at = 0; at < count; at++) if (Math.abs(samples[at] - medianM) <= AGREEING.withinM) agreeing++;
    return agreeing >= AGREEING.samples ? levelled(medianM, Math.sqrt(variancesM2 / count), zM) : undefined;
  }
}

/**
 * The first floor is at zero by definition, and is mapped from afar. A height that the map cannot tell from zero is
 * zero, unless it is above and the body is there too.
 */
function levelled(mappedM: number, sigmaM: number, bodyM: number): number {
  const distinct = (mappedM / Math.min(REACH_M.near, FLOOR_SIGMAS * sigmaM)) ** 8;
  const floorM = clamp(bodyM, 0, Math.max(0, mappedM));
  return distinct > 0 ? mappedM + (floorM - mappedM) / (1 + distinct) : mappedM;
}
