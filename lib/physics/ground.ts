/** What a body takes for the ground: the map where that is sure and agrees with the body, and else a level floor. */
import { FOOT_SITES } from "../body/feet.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { FIRST_FLOOR, HALF_RISE_M, heightOn, type Level, levelAfter } from "./level.ts";
import { SOLE_SIGMA_M, type Surface, surfaceAt, type Terrain, UNMAPPED } from "./terrain.ts";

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

/** How far the estimate of a foot may be from the surface that it stands on. */
const REACH_M = {
  /** From one that is only beside it. */
  near: HALF_RISE_M,
  /** Above one that is mapped right under it. */
  above: 0.12,
  /** Within one: IMUs can miss most of a stair. What is higher still may be a seat or a table, with room under it. */
  within: 0.25,
  /** Within one that is only assumed, unless the foot is planted. */
  assumed: 0.04,
};
/** Map and body disagree sideways by up to the last of these. */
const ASIDE_M = [0.02, 0.04, 0.06, 0.08, 0.1, 0.12];
/** A margin grows no further. What is less sure than a sole is mostly the blur beside an edge, and is not worth climbing. */
const MAX_MARGIN_SIGMA_M = SOLE_SIGMA_M;

const COMPASS: readonly Vec3[] = Array.from({ length: 8 }, (_, at) => [
  Math.cos((at * Math.PI) / 4),
  Math.sin((at * Math.PI) / 4),
  0,
]);

export class Ground {
  terrain: Terrain = UNMAPPED;
  level: Level | undefined = FIRST_FLOOR;
  private readonly marginSigmas: number;

  /** Mapped surfaces are taken to be higher by this many of their sigmas. The first floor has none, and stays at zero. */
  constructor(marginSigmas = 0) {
    this.marginSigmas = marginSigmas;
  }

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

  /** A sole that is above an unsure surface keeps part of its height: the map may be the one that is low. */
  mappedSupportOf(sole: Vec3): number | undefined {
    const surface = this.surfaceFor(sole);
    if (!surface) return undefined;
    const doubt = (surface.sigmaM / SOLE_SIGMA_M) ** 4;
    return surface.heightM + (Math.max(0, sole[2] - surface.heightM) * doubt) / (1 + doubt);
  }

  /**
   * The height of the ground under a point, unless that is far above `seenM`, the point's height by the estimate. The
   * level only stops what comes from above it, from `fromM`: what is lower is on the step before.
   */
  floorUnder(point: Vec3, seenM: number, fromM: number = point[2]): number | undefined {
    const mappedM = this.surfaceAt(point)?.heightM;
    if (mappedM !== undefined) return mappedM - seenM <= REACH_M.near ? mappedM : undefined;
    const levelM = this.level && heightOn(this.level, Math.min(seenM, this.level.seenM));
    return levelM !== undefined && levelM - fromM <= REACH_M.assumed ? levelM : undefined;
  }

  /** The same for a point of a foot, which can also run into a step. */
  solidAt(point: Vec3, seenM: number, fromM: number = point[2]): Solid | undefined {
    const topM = this.surfaceAt(point)?.heightM;
    if (topM === undefined) {
      const levelM = this.floorUnder(point, seenM, fromM);
      return levelM === undefined ? undefined : { topM: levelM, isUnderfoot: true };
    }
    const depthM = topM - point[2];
    if (Math.min(depthM, topM - seenM) > REACH_M.within) return undefined;
    if (depthM <= ASIDE_M[0]) return { topM, isUnderfoot: true };
    const freeBelowM = Math.min(point[2] + ASIDE_M[0], topM - REACH_M.near);
    let side = this.nearest(point, (surface) => surface !== undefined && surface.heightM < freeBelowM);
    // Where nothing is mapped there may be room, which is likelier than that the estimate is far too low.
    if (topM - seenM > REACH_M.near) side ??= this.nearest(point, (surface) => !surface);
    return { topM, side, isUnderfoot: !side || depthM <= side.distanceM };
  }

  private surfaceFor(sole: Vec3): Surface | undefined {
    const isNear = (surface?: Surface): boolean =>
      surface !== undefined && Math.abs(surface.heightM - sole[2]) <= REACH_M.near;
    const under = this.surfaceAt(sole);
    if (isNear(under)) return under;
    const beside = this.nearest(sole, isNear)?.surface;
    if (beside || !under) return beside;
    const aboveM = sole[2] - under.heightM;
    return (aboveM > 0 ? aboveM <= REACH_M.above : this.solidAt(sole, sole[2])?.isUnderfoot) ? under : undefined;
  }

  /** The nearest surface beside a place that passes a test. The direction is the mean of those that do. */
  private nearest(place: Vec3, passes: (surface?: Surface) => boolean): (Sidestep & { surface?: Surface }) | undefined {
    for (const distanceM of ASIDE_M) {
      const found = COMPASS.map((direction) => ({
        direction,
        surface: this.surfaceAt(vec3.addScaled(place, direction, distanceM)),
      })).filter(({ surface }) => passes(surface));
      if (found.length === 0) continue;
      const mean = vec3.centroid(found.map(({ direction }) => direction));
      const direction = vec3.norm(mean) > 0.5 ? vec3.normalize(mean) : found[0].direction;
      // The edge lies between this ring and the last.
      return { distanceM: distanceM - ASIDE_M[0] / 2, direction, surface: found[found.length >> 1].surface };
    }
    return undefined;
  }

  private surfaceAt(place: Vec3): Surface | undefined {
    const surface = surfaceAt(this.terrain, place);
    if (!surface || this.marginSigmas === 0) return surface;
    const { heightM, sigmaM } = surface;
    return { heightM: heightM + this.marginSigmas * Math.min(sigmaM, MAX_MARGIN_SIGMA_M), sigmaM };
  }
}
