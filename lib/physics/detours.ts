/** Leads planned feet over edges and back from risers. */
import { sum } from "../base/statistics.ts";
import { FOOT_SITES } from "../body/feet.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Ground } from "./ground.ts";
import { filtered, gaussianTaps } from "./smoothing.ts";
import type { Footsteps } from "./stances.ts";

type Way = "up" | "back";

/** A foot makes its detour round an edge at this rate. */
const DETOUR_M_S = 0.8;
/** The nearest way out of a riser can change from frame to frame, so it is averaged over a window of this sigma. */
const SIDESTEP_SIGMA_S = 0.06;
/** How far a shoe reaches beyond the points of its sole. */
const SHOE_M = { ahead: 0.04, behind: 0.025, aside: 0.025 };
/** A bump that is lower than this, beside the sole, is the map's noise. */
const ROUGHNESS_M = 0.03;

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
function wayOut([heel, ball]: readonly Vec3[], ground: Ground, way: Way): Vec3 {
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

/** `paths` holds `SOLE_SITES` for each frame. A planted foot is never led up: it has its height from what it stands on. */
export function detoured(
  paths: readonly Vec3[][],
  steps: Footsteps,
  groundAt: (frame: number) => Ground,
  way: Way,
): Vec3[][] {
  const detours = FOOT_SITES.map((ends) => {
    const ways = paths.map((soles, at) => {
      const foot = ends.map((end) => soles[end]);
      return way === "up" && ends.some((end) => steps.planted[at][end]) ? vec3.ZERO : wayOut(foot, groundAt(at), way);
    });
    return eased(ways, steps, ends);
  });
  return paths.map((soles, at) =>
    FOOT_SITES.flatMap((ends, foot) => ends.map((end) => vec3.add(soles[end], detours[foot][at]))),
  );
}
