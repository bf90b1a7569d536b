/** Where each sole stands, by the mean of an estimate over each stance. */
import { sum } from "../base/statistics.ts";
import { FOOT_SITES } from "../body/feet.ts";
import type { PosedBody } from "../body/kinematics.ts";
import { LEGS } from "../body/posture-from-bones.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Footprint } from "./footprints.ts";
import { filtered, gaussianTaps, type Tap } from "./smoothing.ts";

export interface Footsteps {
  readonly timesS: readonly number[];
  /** For each frame, `SOLE_SITES` as estimated, and whether each is planted. */
  readonly soles: readonly (readonly Vec3[])[];
  readonly planted: readonly (readonly boolean[])[];
  /** For each frame, from `heightWeightsOf`. */
  readonly heightWeights: readonly (readonly number[])[];
}

/** One sole's time on the ground, from frame to frame. */
export interface Stance extends Footprint {
  readonly site: number;
  readonly first: number;
  readonly last: number;
}

/** A sole's place is a mean over a window of this sigma: all of a step, and not all of a long stand, in which feet shuffle. */
const STANCE_SIGMA_S = 0.6;
/** The errors of a leg's estimate. */
const LEG_SIGMA = { heightM: 0.015, thighRad: 0.3 };

/**
 * For each of `SOLE_SITES`, the inverse variance of its height under the pelvis. An upright thigh fixes it. A raised one
 * does not, as its angle is the least sure of the leg's: no IMU is on it.
 */
export function heightWeightsOf({ positions }: PosedBody): number[] {
  return LEGS.flatMap(({ root, hinge }, foot) => {
    const [x, y] = vec3.sub(positions[hinge], positions[root]);
    return FOOT_SITES[foot].map(() => 1 / (LEG_SIGMA.heightM ** 2 + LEG_SIGMA.thighRad ** 2 * (x * x + y * y)));
  });
}

function meanOver({ soles, heightWeights }: Footsteps, site: number, taps: readonly Tap[]): Footprint {
  const byHeight = taps.map(({ frame, gain }) => ({ frame, gain: gain * heightWeights[frame][site] }));
  const [count, weight] = [taps, byHeight].map((own) => sum(own.map(({ gain }) => gain)));
  const [[x, y], [, , z]] = [taps, byHeight].map((own) => filtered(own, (frame) => soles[frame][site]));
  return { place: [x / count, y / count, z / weight], weight };
}

export function stancesOf(steps: Footsteps): Stance[] {
  const { planted } = steps;
  return planted.flatMap((sites, first) =>
    sites.flatMap((isPlanted, site) => {
      if (!isPlanted || planted[first - 1]?.[site]) return [];
      const taps: Tap[] = [];
      for (let frame = first; planted[frame]?.[site]; frame++) taps.push({ frame, gain: 1 });
      return [{ site, first, last: first + taps.length - 1, ...meanOver(steps, site, taps) }];
    }),
  );
}

/** For each frame, where those of `SOLE_SITES` stand that are planted. */
export function placesOf(steps: Footsteps, stances: readonly Stance[]): (Vec3 | undefined)[][] {
  const places = steps.soles.map((sites) => sites.map((): Vec3 | undefined => undefined));
  for (const { site, first, last } of stances)
    for (let at = first; at <= last; at++)
      places[at][site] = meanOver(steps, site, gaussianTaps(steps.timesS, at, STANCE_SIGMA_S, first, last)).place;
  return places;
}
