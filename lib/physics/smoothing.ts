/** Takes the jitter out of a whole trajectory, without lag. */
import type { BodyState } from "../body/kinematics.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** Of the Gaussian windows. A quadratic fit in them keeps half the amplitude at 0.29 / sigma Hz. */
const SIGMA_S = { place: 0.07, posture: 0.04 };
/** A rotation vector that changes by more than this within a window has wrapped round, and has no mean. */
const WRAP_RAD = Math.PI;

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

/** The gains that give the value, at one frame, of the parabola that fits the frames round it best. */
function parabolaTaps(timesS: readonly number[], at: number, sigmaS: number): Tap[] {
  const taps = gaussianTaps(timesS, at, sigmaS);
  const powersOf = (frame: number): vec3.Vec3 => {
    const offset = (timesS[frame] - timesS[at]) / sigmaS;
    return [1, offset, offset ** 2];
  };
  const moments = [0, 1, 2, 3, 4].map((power) =>
    taps.reduce((sum, { frame, gain }) => sum + gain * powersOf(frame)[1] ** power, 0),
  );
  const normal = [0, 1, 2].flatMap((row) => moments.slice(row, row + 3));
  if (mat3.determinant(normal) < 1e-6) return [{ frame: at, gain: 1 }];
  const solution = mat3.column(mat3.inverse(normal), 0);
  return taps.map(({ frame, gain }) => ({ frame, gain: gain * vec3.dot(solution, powersOf(frame)) }));
}

export function smoothed(states: readonly BodyState[], timesS: readonly number[]): BodyState[] {
  return states.map(({ T_world_pelvis: { R }, posture, shape }, at) => {
    let [t, turn] = [vec3.ZERO, vec3.ZERO];
    for (const { frame, gain } of parabolaTaps(timesS, at, SIGMA_S.place))
      t = vec3.addScaled(t, states[frame].T_world_pelvis.t, gain);
    const mean = posture.slice();
    for (const { frame, gain } of parabolaTaps(timesS, at, SIGMA_S.posture)) {
      turn = vec3.addScaled(turn, so3.difference(R, states[frame].T_world_pelvis.R), gain);
      for (let freedom = 0; freedom < mean.length; freedom++)
        mean[freedom] += gain * (states[frame].posture[freedom] - posture[freedom]);
    }
    const wraps = gaussianTaps(timesS, at, SIGMA_S.posture).some(({ frame }) =>
      states[frame].posture.some((angle, freedom) => Math.abs(angle - posture[freedom]) > WRAP_RAD),
    );
    return { T_world_pelvis: { R: mat3.multiply(R, so3.exp(turn)), t }, posture: wraps ? posture : mean, shape };
  });
}
