/** Plans the soles' paths with hindsight: each stance where the estimate has it on average, and on the ground. */
import { sum } from "../base/statistics.ts";
import { FOOT_SITES } from "../body/feet.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Plan } from "./aim.ts";
import { OTHER_END } from "./contact-sites.ts";
import { merged, withPrints } from "./footprints.ts";
import { Ground } from "./ground.ts";
import { heightOn, type Level } from "./level.ts";
import { filtered, gaussianTaps, parabolaTaps } from "./smoothing.ts";
import { type Footsteps, placesOf, type Stance, stancesOf } from "./stances.ts";
import { SOLE_SIGMA_M, surfaceAt, type Terrain, UNMAPPED } from "./terrain.ts";

/** A shorter stance may be a foot that only hesitates in the air, and leaves no print. */
const LEAST_PRINT_S = 0.25;
/** In the air a foot keeps its shift, from one stance to the next. In a long flight the shift fades in this time. */
const FADING_S = 1;

/** A foot makes its detour round an edge at this rate. */
const DETOUR_M_S = 0.8;
/** The nearest way out of a riser can change from frame to frame, so it is averaged over a window of this sigma. */
const SIDESTEP_SIGMA_S = 0.06;
/** How far a shoe reaches beyond the points of its sole. */
const SHOE_M = { ahead: 0.04, behind: 0.025, aside: 0.025 };
/** A bump that is lower than this, beside the sole, is the map's noise. */
const ROUGHNESS_M = 0.03;
/** The corners where a stance begins and ends are rounded by this much, or they would be spikes in the forces. */
const ROUNDING_SIGMA_S = 0.035;

/** Fills the gaps of a series from the values to both sides. */
function bridged(shifts: readonly (Vec3 | undefined)[], timesS: readonly number[]): Vec3[] {
  let [before, after] = [-1, -1];
  return shifts.map((shift, at) => {
    if (shift) before = at;
    if (shift) return shift;
    if (after < at) for (after = at; after < shifts.length && !shifts[after]; ) after++;
    const spanS = Math.min(FADING_S, shifts[before] && shifts[after] ? timesS[after] - timesS[before] : FADING_S);
    return [before, after].reduce(
      (total, end) =>
        vec3.addScaled(
          total,
          shifts[end] ?? vec3.ZERO,
          shifts[end] ? Math.max(0, 1 - Math.abs(timesS[at] - timesS[end]) / spanS) : 0,
        ),
      vec3.ZERO,
    );
  });
}

/** Points round a shoe, at the height of the nearer end of its sole. */
function outlineOf(heel: Vec3, ball: Vec3): Vec3[] {
  const ahead = vec3.normalize(vec3.sub(ball, heel));
  const [along, aside]: Vec3[] = [
    [ahead[0], ahead[1], 0],
    [-ahead[1], ahead[0], 0],
  ];
  const sides = [heel, ball].flatMap((end) => [1, -1].map((sign) => vec3.addScaled(end, aside, sign * SHOE_M.aside)));
  return [vec3.addScaled(ball, along, SHOE_M.ahead), vec3.addScaled(heel, along, -SHOE_M.behind), ...sides];
}

/** The longest of the ways that lead a foot out of the ground: up, or back from a riser. */
function wayOut([heel, ball]: readonly Vec3[], ground: Ground, way: "up" | "back"): Vec3 {
  const wayOf = (point: Vec3): Vec3 => {
    const solid = ground.solidAt(point, point[2]);
    if (solid?.isUnderfoot) return [0, 0, way === "up" ? Math.max(0, solid.topM - point[2]) : 0];
    return solid?.side && way === "back" ? vec3.scale(solid.side.direction, solid.side.distanceM) : vec3.ZERO;
  };
  const ways = [heel, vec3.lerp(heel, ball, 0.5), ball].map(wayOf);
  ways.push(
    ...outlineOf(heel, ball)
      .map(wayOf)
      .filter(([, , upM]) => upM === 0 || upM > ROUGHNESS_M),
  );
  return ways.reduce(longer);
}

function longer(a: Vec3, b: Vec3): Vec3 {
  return vec3.norm(b) > vec3.norm(a) ? b : a;
}

/** Lets each of one foot's detours begin in good time and end gently, but not reach into a stance. */
function eased(detours: readonly Vec3[], { timesS, planted }: Footsteps, ends: readonly number[]): Vec3[] {
  const result = [...detours];
  const spread = (at: number, from: number): void => {
    const share = 1 - (DETOUR_M_S * Math.abs(timesS[at] - timesS[from])) / vec3.norm(result[from]);
    if (share > 0 && !ends.some((end) => planted[at][end]))
      result[at] = longer(result[at], vec3.scale(result[from], share));
  };
  for (let at = 1; at < result.length; at++) spread(at, at - 1);
  for (let at = result.length - 2; at >= 0; at--) spread(at, at + 1);
  return result.map((detour, at) => {
    const taps = gaussianTaps(timesS, at, SIDESTEP_SIGMA_S);
    const [x, y] = vec3.scale(
      filtered(taps, (frame) => result[frame]),
      1 / sum(taps.map(({ gain }) => gain)),
    );
    return [x, y, detour[2]];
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
  const ground = new Ground();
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
  const ground = new Ground();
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

/** One for each frame. */
export function planSoles(steps: Footsteps, mappedAt: (frame: number) => Terrain): Plan[] {
  const { timesS, soles } = steps;
  const stances = stancesOf(steps);
  const places = placesOf(steps, stances);
  const byMap = walkOver(places, timesS, mappedAt);
  const prints = merged(stances.filter((stance) => leavesPrint(stance, byMap, timesS, mappedAt(stance.first))));
  const terrainAt = (frame: number): Terrain => withPrints(mappedAt(frame), prints, vec3.centroid(soles[frame]));
  const standing = prints.length > 0 ? walkOver(places, timesS, terrainAt) : byMap;
  const ground = new Ground();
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
  let plan = soles.map((sites, at) => sites.map((sole, site) => vec3.add(sole, shifts[site][at])));

  for (const way of ["up", "back"] as const) {
    // A planted foot has its height from what it stands on.
    const isFree = (at: number, ends: readonly number[]): boolean =>
      way === "back" || !ends.some((end) => steps.planted[at][end]);
    const ways = plan.map((sites, at) =>
      FOOT_SITES.map((ends) =>
        isFree(at, ends)
          ? wayOut(
              ends.map((end) => sites[end]),
              groundAt(at),
              way,
            )
          : vec3.ZERO,
      ),
    );
    const detours = FOOT_SITES.map((ends, foot) =>
      eased(
        ways.map((feet) => feet[foot]),
        steps,
        ends,
      ),
    );
    plan = plan.map((sites, at) =>
      FOOT_SITES.flatMap((ends, foot) => ends.map((end) => vec3.add(sites[end], detours[foot][at]))),
    );
  }
  return plan.map((sites, at) => {
    const taps = parabolaTaps(timesS, at, ROUNDING_SIGMA_S);
    return { soles: sites.map((_, site) => filtered(taps, (frame) => plan[frame][site])), level: standing[at].level };
  });
}
