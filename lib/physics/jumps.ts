/** Tells a correction of the estimate, such as a loop closure, from a motion of the body. */
import type { BodyState } from "../body/kinematics.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** After this long without an estimate, nothing is known of the motion in between. */
export const MAX_GAP_S = 0.26;
/** How far a pelvis can be from where its last velocity would take it: by noise, and by the hardest real acceleration. */
const TRAVEL = { noiseM: 0.04, accelerationMS2: 25 };
const TURN = { noiseRad: 0.15, accelerationRadS2: 80 };
/** An estimate's stature settles by less than this share in a frame. */
const RESCALING = 0.02;

/** `expected` is where the pelvis would be at constant velocity, this long after the last estimate. */
export function isJump(expected: BodyState, found: BodyState, seconds: number): boolean {
  const [a, b] = [expected.T_world_pelvis, found.T_world_pelvis];
  return (
    vec3.distance(a.t, b.t) > TRAVEL.noiseM + TRAVEL.accelerationMS2 * seconds ** 2 ||
    so3.angleBetween(a.R, b.R) > TURN.noiseRad + TURN.accelerationRadS2 * seconds ** 2 ||
    Math.abs(found.shape[0] / expected.shape[0] - 1) > RESCALING
  );
}
