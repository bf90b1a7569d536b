import type { BodyState } from "./kinematics.ts";

/** Someone's body in the world, at one time. */
export interface PlacedBody extends BodyState {
  readonly id: number;
  readonly stampNs: bigint;
  /** Hidden, and carried by the motion model. */
  readonly isPredicted: boolean;
  /** For each of `SOLE_SITES`, the probability that it is planted. */
  readonly contacts?: readonly number[];
  /** x, y, z of each joint in the world, in m/s. */
  readonly jointVelocities?: Float64Array;
}
