/** Takes the jitter out of a whole trajectory, without lag. */
import type { BodyState } from "../body/kinematics.ts";
import type { Posture } from "../body/posture.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** Of the Gaussian windows. A quadratic fit in them keeps half the amplitude at 0.29 / sigma Hz. */
const SIGMA_S = { place: 0.07, posture: 0.04 };
/** A rotation vector that changes by more than this within a window has wrapped round, and has no mean. */
const WRAP_RAD = Math.PI;

/** Below this, the frames are too few or too close for a parabola. */
const LEAST_DETERMINANT = 0.05;

export interface Tap {
  readonly frame: number;
  readonly gain: number;
}

/** The frames within three sigmas of one, between `first` and `last`, with their Gaussian weights. */
export function gaussianTaps(
  timesS: readonly number[],
  at: number,
  sigmaS: number,
  first = 0,
  last = timesS.length - 1,
): Tap[] {
  let frame = at;
  while (frame > first && timesS[at] - timesS[frame - 1] < 3 * sigmaS) frame--;
  const taps: Tap[] = [];
  for (; frame <= last && timesS[frame] - timesS[at] < 3 * sigmaS; frame++)
    taps.push({ frame, gain: Math.exp(-(((timesS[frame] - timesS[at]) / sigmaS) ** 2) / 2) });
  return taps;
}

/** The gains that give a property, at one frame, of the parabola that fits the frames round it best. */
export function parabolaTaps(
  timesS: readonly number[],
  at: number,
  sigmaS: number,
  wanted: "value" | "acceleration" = "value",
): Tap[] {
  const taps = gaussianTaps(timesS, at, sigmaS);
  const powersOf = (frame: number): Vec3 => {
    const offset = (timesS[frame] - timesS[at]) / sigmaS;
    return [1, offset, offset ** 2];
  };
  const moments = [0, 1, 2, 3, 4].map((power) =>
    taps.reduce((sum, { frame, gain }) => sum + gain * powersOf(frame)[1] ** power, 0),
  );
  const normal = [0, 1, 2].flatMap((row) => moments.slice(row, row + 3));
  const isValue = wanted === "value";
  if (mat3.determinant(normal) < LEAST_DETERMINANT) return [{ frame: at, gain: Number(isValue) }];
  const solution = mat3.apply(mat3.inverse(normal), isValue ? vec3.UNIT_X : [0, 0, 2 / sigmaS ** 2]);
  return taps.map(({ frame, gain }) => ({ frame, gain: gain * vec3.dot(solution, powersOf(frame)) }));
}

export function filtered(taps: readonly Tap[], valueAt: (frame: number) => Vec3): Vec3 {
  return taps.reduce((total, { frame, gain }) => vec3.addScaled(total, valueAt(frame), gain), vec3.ZERO);
}

function filteredPosture(taps: readonly Tap[], states: readonly BodyState[], own: Posture): Posture {
  const mean = new Float64Array(own.length);
  for (const { frame, gain } of taps)
    for (let freedom = 0; freedom < own.length; freedom++) {
      const angle = states[frame].posture[freedom];
      if (Math.abs(angle - own[freedom]) > WRAP_RAD) return own;
      mean[freedom] += gain * angle;
    }
  return mean;
}

export function smoothed(states: readonly BodyState[], timesS: readonly number[]): BodyState[] {
  return states.map(({ T_world_pelvis: { R }, posture, shape }, at) => {
    const t = filtered(parabolaTaps(timesS, at, SIGMA_S.place), (frame) => states[frame].T_world_pelvis.t);
    const taps = parabolaTaps(timesS, at, SIGMA_S.posture);
    const turn = filtered(taps, (frame) => so3.difference(R, states[frame].T_world_pelvis.R));
    return {
      T_world_pelvis: { R: mat3.multiply(R, so3.exp(turn)), t },
      posture: filteredPosture(taps, states, posture),
      shape,
    };
  });
}
