/** Plans the soles' paths with hindsight: each stance where the estimate has it on average, and on the ground. */
import { sum } from "../base/statistics.ts";
import { SOLE_SITES } from "../body/feet.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { OTHER_END } from "./contact-sites.ts";
import { Ground, type Terrain } from "./ground.ts";
import { filtered, gaussianTaps, parabolaTaps } from "./smoothing.ts";

/** A stance is averaged over a window of this sigma: all of a step, and not all of a long stand, in which feet shuffle. */
const STANCE_SIGMA_S = 0.4;
/** In the air a foot keeps its shift, from one stance to the next. In a long flight the shift fades in this time. */
const FADING_S = 1;

/** The corners where a stance begins and ends are rounded by this much, or they would be spikes in the forces. */
const ROUNDING_SIGMA_S = 0.035;

export interface Footsteps {
  readonly timesS: readonly number[];
  /** For each frame, `SOLE_SITES` as estimated, and whether each is planted. */
  readonly soles: readonly (readonly Vec3[])[];
  readonly planted: readonly (readonly boolean[])[];
}

/** For each frame, where a site stands on average in that stance, if it is planted. */
function stancesOf({ timesS, soles, planted }: Footsteps, site: number): (Vec3 | undefined)[] {
  let [first, last] = [0, -1];
  return timesS.map((_, at) => {
    if (!planted[at][site]) return undefined;
    if (at > last) for (first = last = at; planted[last + 1]?.[site]; ) last++;
    const taps = gaussianTaps(timesS, at, STANCE_SIGMA_S, first, last);
    return vec3.scale(
      filtered(taps, (frame) => soles[frame][site]),
      1 / sum(taps.map(({ gain }) => gain)),
    );
  });
}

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

/** For each frame, where `SOLE_SITES` should be. `terrainAt` is asked for the frames in order. */
export function planSoles(steps: Footsteps, terrainAt: (frame: number) => Terrain): Vec3[][] {
  const { timesS, soles } = steps;
  const stances = SOLE_SITES.map((_, site) => stancesOf(steps, site));
  const ground = new Ground();
  const shifts = soles.map((sites, at) => {
    ground.terrain = terrainAt(at);
    return sites.map((sole, site) => {
      const stance = stances[site][at];
      return stance && vec3.sub([stance[0], stance[1], ground.supportOf(stance) ?? stance[2]], sole);
    });
  });
  const paths = OTHER_END.map((other, site) =>
    bridged(
      shifts.map((own) => own[site] ?? own[other]),
      timesS,
    ),
  );
  const planned = soles.map((sites, at) => sites.map((sole, site) => vec3.add(sole, paths[site][at])));
  return planned.map((sites, at) => {
    const taps = parabolaTaps(timesS, at, ROUNDING_SIGMA_S);
    return sites.map((_, site) => filtered(taps, (frame) => planned[frame][site]));
  });
}
