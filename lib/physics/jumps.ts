/** Tells a correction of the estimate, such as a loop closure, from a motion of the body. */
import type { BodyState } from "../body/kinematics.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { advanced } from "./coordinates.ts";

/** After this long without an estimate, nothing is known of the motion in between. */
export const MAX_GAP_S = 0.26;
/** How far a pelvis can be from where its last velocity would take it: by noise, and by the hardest real acceleration. */
const TRAVEL = { noiseM: 0.04, accelerationMS2: 25 };
const TURN = { noiseRad: 0.15, accelerationRadS2: 80 };
/** An estimate's stature settles by less than this share in a frame. */
const RESCALING = 0.02;

/** With no velocity to go by, anything slower than this may be real: a sprint, and a pirouette. */
const FASTEST = { speedMS: 10, turnRadS: 15 };

/** Where the pelvis would be after this time. `velocity` is the estimate's up to `last`, if that is known. */
export function expectedAfter(last: BodyState, velocity: Float64Array | undefined, seconds: number): BodyState {
  return velocity ? advanced(last, velocity, seconds) : last;
}

export function isJump(
  last: BodyState,
  velocity: Float64Array | undefined,
  found: BodyState,
  seconds: number,
): boolean {
  const [a, b] = [expectedAfter(last, velocity, seconds).T_world_pelvis, found.T_world_pelvis];
  const [travelM, turnRad] = velocity
    ? [TRAVEL.accelerationMS2 * seconds ** 2, TURN.accelerationRadS2 * seconds ** 2]
    : [FASTEST.speedMS * seconds, FASTEST.turnRadS * seconds];
  return (
    vec3.distance(a.t, b.t) > TRAVEL.noiseM + travelM ||
    so3.angleBetween(a.R, b.R) > TURN.noiseRad + turnRad ||
    Math.abs(found.shape[0] / last.shape[0] - 1) > RESCALING
  );
}
