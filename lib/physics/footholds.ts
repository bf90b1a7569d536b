/** Plans the soles' paths with hindsight: each stance where the estimate has it on average, and on the ground. */
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Plan } from "./aim.ts";
import { OTHER_END } from "./contact-sites.ts";
import { detoured } from "./detours.ts";
import { merged, withPrints } from "./footprints.ts";
import { Ground } from "./ground.ts";
import { heightOn, type Level } from "./level.ts";
import { filtered, parabolaTaps } from "./smoothing.ts";
import { type Footsteps, placesOf, type Stance, stancesOf } from "./stances.ts";
import { SOLE_SIGMA_M, surfaceAt, type Terrain, UNMAPPED } from "./terrain.ts";

/** A shorter stance may be a foot that only hesitates in the air, and leaves no print. */
const LEAST_PRINT_S = 0.25;
/** In the air a foot keeps its shift, from one stance to the next. In a long flight the shift fades in this time. */
const FADING_S = 1;
/** The corners where a stance begins and ends are rounded by this much, or they would be spikes in the forces. */
const ROUNDING_SIGMA_S = 0.035;
/**
 * How far above a mapped surface a sole is planned, in that surface's sigmas. Fusion rounds off a step that was seen
 * poorly, so its error is mostly downwards, and to stand a little high is a smaller fault than to sink in.
 */
const MARGIN_SIGMAS = { standing: 1.5, passing: 2.5 };
/** A detour back is smoothed, which leaves part of a brief graze. The second takes that out. */
const DETOURS = ["up", "back", "back"] as const;

/** Fills the gaps of a series from the values to both sides. */
function bridged(shifts: readonly (Vec3 | undefined)[], timesS: readonly number[]): Vec3[] {
  let [before, after] = [-1, -1];
  return shifts.map((shift, at) => {
    if (shift) {
      before = at;
      return shift;
    }
    if (after < at) for (after = at; after < shifts.length && !shifts[after]; ) after++;
    const spanS = Math.min(FADING_S, shifts[before] && shifts[after] ? timesS[after] - timesS[before] : FADING_S);
    const faded = (end: number): Vec3 => {
      const known = shifts[end];
      return known ? vec3.scale(known, Math.max(0, 1 - Math.abs(timesS[at] - timesS[end]) / spanS)) : vec3.ZERO;
    };
    return vec3.add(faded(before), faded(after));
  });
}

interface Standing {
  readonly supportsM: readonly (number | undefined)[];
  /** As it is for soles that have been put on it. */
  readonly level: Level | undefined;
}

/** The level at the start: that of the first mapped surface that is stood on, if no step lies in between. */
function firstLevel(
  places: readonly (Vec3 | undefined)[][],
  timesS: readonly number[],
  terrainAt: (frame: number) => Terrain,
): Level | undefined {
  const ground = new Ground(MARGIN_SIGMAS.standing);
  const firstMapped = places.findIndex((soles, at) => {
    ground.terrain = terrainAt(at);
    return soles.some((sole) => sole && ground.mappedSupportOf(sole) !== undefined);
  });
  for (let at = firstMapped; at >= 0; at--) {
    ground.standOn(places[at], timesS[Math.min(at + 1, firstMapped)] - timesS[at]);
    ground.terrain = UNMAPPED;
  }
  return ground.level;
}

function walkOver(
  places: readonly (Vec3 | undefined)[][],
  timesS: readonly number[],
  terrainAt: (frame: number) => Terrain,
): Standing[] {
  const ground = new Ground(MARGIN_SIGMAS.standing);
  ground.level = firstLevel(places, timesS, terrainAt);
  return places.map((soles, at) => {
    ground.terrain = terrainAt(at);
    const supportsM = ground.standOn(soles, timesS[at] - timesS[Math.max(0, at - 1)]);
    const heightM = ground.level && heightOn(ground.level, ground.level.seenM);
    return { supportsM, level: heightM === undefined ? undefined : { heightM, seenM: heightM } };
  });
}

/** Whether a stance is long enough to count, and stands on nothing known, or above a surface that is less sure than it. */
function leavesPrint(
  stance: Stance,
  standing: readonly Standing[],
  timesS: readonly number[],
  terrain: Terrain,
): boolean {
  const { site, first, last, place } = stance;
  const unknown = standing.slice(first, last + 1).filter(({ supportsM }) => supportsM[site] === undefined);
  const under = surfaceAt(terrain, place);
  const knowsBetter = under !== undefined && under.sigmaM > SOLE_SIGMA_M && under.heightM < place[2];
  return timesS[last] - timesS[first] >= LEAST_PRINT_S && (knowsBetter || 2 * unknown.length > last - first);
}

export interface Footholds {
  /** One for each frame. */
  readonly plans: readonly Plan[];
  /** The map, with the footprints. */
  terrainAt(frame: number): Terrain;
}

export function planSoles(steps: Footsteps, mappedAt: (frame: number) => Terrain): Footholds {
  const { timesS, soles } = steps;
  const stances = stancesOf(steps);
  const places = placesOf(steps, stances);
  const byMap = walkOver(places, timesS, mappedAt);
  const prints = merged(stances.filter((stance) => leavesPrint(stance, byMap, timesS, mappedAt(stance.first))));
  const terrainAt = (frame: number): Terrain => withPrints(mappedAt(frame), prints, vec3.centroid(soles[frame]));
  const standing = prints.length > 0 ? walkOver(places, timesS, terrainAt) : byMap;
  const ground = new Ground(MARGIN_SIGMAS.passing);
  const groundAt = (frame: number): Ground =>
    Object.assign(ground, { terrain: terrainAt(frame), level: standing[frame].level });

  const stanceShifts = places.map((sites, at) =>
    sites.map(
      (place, site) =>
        place && vec3.sub([place[0], place[1], standing[at].supportsM[site] ?? place[2]], soles[at][site]),
    ),
  );
  const shifts = OTHER_END.map((other, site) =>
    bridged(
      stanceShifts.map((own) => own[site] ?? own[other]),
      timesS,
    ),
  );
  const shifted = soles.map((sites, at) => sites.map((sole, site) => vec3.add(sole, shifts[site][at])));
  const plan = DETOURS.reduce((paths, way) => detoured(paths, steps, groundAt, way), shifted);

  const plans = plan.map((sites, at) => {
    const taps = parabolaTaps(timesS, at, ROUNDING_SIGMA_S);
    return { soles: sites.map((_, site) => filtered(taps, (frame) => plan[frame][site])), level: standing[at].level };
  });
  return { plans, terrainAt };
}
