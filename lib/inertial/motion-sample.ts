import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

export const GRAVITY_M_S2 = 9.80665;

/** How a sensor, or a bone, lies and is pushed. The world has z up, and any heading. */
export interface Motion {
  readonly R_world_body: Mat3;
  /** In the world, without gravity, in m/s². */
  readonly freeAcceleration: Vec3;
}

export interface MotionSample extends Motion {
  readonly stampNs: bigint;
}

/** Several sensors at one time. One that is silent is undefined. */
export interface MotionFrame {
  readonly stampNs: bigint;
  readonly motions: readonly (Motion | undefined)[];
}

/** f = R a - g z, from what an accelerometer measures. */
export function freeAccelerationOf(R_world_sensor: Mat3, acceleration: Vec3): Vec3 {
  return vec3.addScaled(mat3.apply(R_world_sensor, acceleration), vec3.UNIT_Z, -GRAVITY_M_S2);
}

export function blendMotions(from: Motion, to: Motion, share: number): Motion {
  return {
    R_world_body: so3.interpolate(from.R_world_body, to.R_world_body, share),
    freeAcceleration: vec3.lerp(from.freeAcceleration, to.freeAcceleration, share),
  };
}
