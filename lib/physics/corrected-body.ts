/** What the physics makes of someone at one time. */

import { SOLE_SITES } from "../body/feet.ts";
import type { PlacedBody } from "../body/placed-body.ts";
import { POSTURE_SIZE } from "../body/posture.ts";
import { SHAPE_SIZE } from "../body/shape.ts";
import { JOINT_COUNT } from "../body/skeleton.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { lowestPointOf } from "./contact-sites.ts";
import { GRAVITY_M_S2 } from "./dynamics.ts";
import { typicalMassKg } from "./segments.ts";
import type { StepResult } from "./step.ts";

export interface PhysicsOptions {
  /** Forces are in proportion to it, and the motion does not depend on it. Without it, it follows from the stature. */
  readonly massKg?: number;
  /** The coefficient between the body and the ground. */
  readonly friction: number;
}

/** Rubber on a dry floor. */
export const DEFAULT_PHYSICS: PhysicsOptions = { friction: 0.8 };

export interface GroundForce {
  /** The name of one of `CONTACT_SITES`. */
  readonly site: string;
  readonly position: Vec3;
  readonly forceN: Vec3;
}

export interface CorrectedBody {
  readonly body: PlacedBody;
  readonly weightN: number;
  /** At the sites that bear weight. */
  readonly forces: readonly GroundForce[];
  /** For each coordinate, in N or N·m. The first six are the residual on the pelvis. */
  readonly torques: Float64Array;
}

/** A smaller share of the body's weight is no load. */
const LEAST_LOAD = 0.001;

export function correctedBody(estimate: PlacedBody, simulated: StepResult, options: PhysicsOptions): CorrectedBody {
  const { body, loads, torques } = simulated;
  const massKg = options.massKg ?? typicalMassKg(estimate.shape[0]);
  return {
    body: { ...estimate, ...body.state },
    weightN: massKg * GRAVITY_M_S2,
    forces: loads
      .filter(({ force }) => force[2] > LEAST_LOAD * GRAVITY_M_S2)
      .map(({ site, force }) => ({
        site: site.name,
        position: lowestPointOf(body, site),
        forceN: vec3.scale(force, massKg),
      })),
    torques: torques.map((torque) => torque * massKg),
  };
}

/** Whether there is a body to simulate. */
export function isSound({ T_world_pelvis: { R, t }, posture, shape, contacts, jointVelocities }: PlacedBody): boolean {
  const fields: [ArrayLike<number> | undefined, number][] = [
    [[...R, ...t], 12],
    [posture, POSTURE_SIZE],
    [shape, SHAPE_SIZE],
    [contacts, SOLE_SITES.length],
    [jointVelocities, 3 * JOINT_COUNT],
  ];
  const isWhole = fields.every(
    ([values, size]) => !values || (values.length === size && Array.from(values).every(Number.isFinite)),
  );
  return isWhole && shape[0] > 0;
}
