import type { PosedBody } from "../body/kinematics.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import type { Level } from "./level.ts";

/** What was planned with hindsight. */
export interface Plan {
  /** Where each of `SOLE_SITES` should be. */
  readonly soles: readonly Vec3[];
  readonly level: Level | undefined;
}

/** What the simulated body is to follow, at one time. */
export interface Aim {
  readonly body: PosedBody;
  /** For each of `SOLE_SITES`, the probability that it is planted. */
  readonly planted: readonly number[];
  /** x, y, z of each joint in m/s, if they were measured apart from the poses. */
  readonly jointVelocities?: Float64Array;
  readonly plan?: Plan;
}

/** One step of the simulation: the body as it is, and the aims at the step's two ends. */
export interface Step {
  readonly body: PosedBody;
  readonly velocity: Float64Array;
  readonly from: Aim;
  readonly to: Aim;
  readonly stepS: number;
}
