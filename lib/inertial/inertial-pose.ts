import type { Posture } from "../body/posture.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";

/** What the IMUs alone tell of their wearer, in the IMUs' world and on their clock. It holds no position. */
export interface InertialPose {
  readonly stampNs: bigint;
  readonly R_world_pelvis: Mat3;
  readonly posture: Posture;
  /** x, y, z of each joint in the world, in statures per second. */
  readonly jointVelocities: Float64Array;
  /** Of the pelvis's velocity, along the world's axes and in the same unit. */
  readonly velocitySigmas: Vec3;
  /** For each of `SOLE_SITES`, the probability that it is planted. */
  readonly contacts: readonly number[];
}
