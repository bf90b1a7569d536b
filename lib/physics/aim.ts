import type { PosedBody } from "../body/kinematics.ts";
import type { Vec3 } from "../geometry/vec3.ts";

/** What the simulated body is to follow, at one time. */
export interface Aim {
  readonly body: PosedBody;
  /** For each of `SOLE_SITES`, the probability that it is planted. */
  readonly planted: readonly number[];
  /** x, y, z of each joint in m/s, if they were measured apart from the poses. */
  readonly jointVelocities?: Float64Array;
  /** Where each of `SOLE_SITES` should be, if that was planned with hindsight. */
  readonly soles?: readonly Vec3[];
}

/** One step of the simulation: the body as it is, and the aims at the step's two ends. */
export interface Step {
  readonly body: PosedBody;
  readonly velocity: Float64Array;
  readonly from: Aim;
  readonly to: Aim;
  readonly stepS: number;
}
