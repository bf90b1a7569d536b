/**
 * The body's generalised velocity: the pelvis's velocity in the world, its angular velocity in its own frame, then one
 * entry for each of `FREEDOMS`. A hinge has the rate of its angle, and a ball joint its angular velocity in its own frame.
 */
import type { BodyState } from "../body/kinematics.ts";
import { JOINT_FREEDOMS, POSTURE_SIZE, type Posture } from "../body/posture.ts";
import { PARENTS } from "../body/skeleton.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

export const ROOT_DOFS = 6;
export const DOFS: number = ROOT_DOFS + POSTURE_SIZE;

/** For each joint, its own entries. */
export const JOINT_DOFS: readonly (readonly number[])[] = JOINT_FREEDOMS.map((freedoms, joint) =>
  joint === 0 ? [0, 1, 2, 3, 4, 5] : freedoms.map((freedom) => ROOT_DOFS + freedom),
);

function chainOf(joint: number): number[] {
  return joint < 0 ? [] : [...chainOf(PARENTS[joint]), ...JOINT_DOFS[joint]];
}

/** For each joint, the entries that move its bone, in rising order. */
export const CHAINS: readonly Int32Array[] = PARENTS.map((_, joint) => Int32Array.from(chainOf(joint)));

/** The first freedom of each ball joint. */
export const BALLS: readonly number[] = JOINT_FREEDOMS.flatMap((own) => (own.length === 3 ? [own[0]] : []));

export function tripleFrom(values: ArrayLike<number>, first: number): Vec3 {
  return [values[first], values[first + 1], values[first + 2]];
}

function ballRotation(posture: Posture, first: number): Mat3 {
  return so3.exp(tripleFrom(posture, first));
}

/** The constant velocity that leads from one state to another in this time. */
export function velocityBetween(from: BodyState, to: BodyState, seconds: number): Float64Array {
  const velocity = new Float64Array(DOFS);
  velocity.set(vec3.sub(to.T_world_pelvis.t, from.T_world_pelvis.t));
  velocity.set(so3.difference(from.T_world_pelvis.R, to.T_world_pelvis.R), 3);
  for (let freedom = 0; freedom < POSTURE_SIZE; freedom++)
    velocity[ROOT_DOFS + freedom] = to.posture[freedom] - from.posture[freedom];
  for (const first of BALLS)
    velocity.set(so3.difference(ballRotation(from.posture, first), ballRotation(to.posture, first)), ROOT_DOFS + first);
  for (let dof = 0; dof < DOFS; dof++) velocity[dof] /= seconds;
  return velocity;
}

/** Where a constant velocity leads in this time. */
export function advanced(state: BodyState, velocity: Float64Array, seconds: number): BodyState {
  const turned = (R: Mat3, dof: number): Mat3 =>
    mat3.multiply(R, so3.exp(vec3.scale(tripleFrom(velocity, dof), seconds)));
  const posture = state.posture.slice();
  for (let freedom = 0; freedom < POSTURE_SIZE; freedom++) posture[freedom] += seconds * velocity[ROOT_DOFS + freedom];
  for (const first of BALLS) posture.set(so3.log(turned(ballRotation(state.posture, first), ROOT_DOFS + first)), first);
  const { R, t } = state.T_world_pelvis;
  return {
    T_world_pelvis: { R: so3.renormalize(turned(R, 3)), t: vec3.addScaled(t, tripleFrom(velocity, 0), seconds) },
    posture,
    shape: state.shape,
  };
}
