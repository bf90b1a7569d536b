/** The equations of motion of one posed body, M(q) q̈ + h(q, q̇) = τ + Σ Jᵀ f, in the coordinates of `coordinates.ts`. */
import type { PosedBody } from "../body/kinematics.ts";
import { JOINT_COUNT, PARENTS } from "../body/skeleton.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { CHAINS, DOFS, JOINT_DOFS, ROOT_DOFS, tripleFrom } from "./coordinates.ts";
import type { Segment } from "./segments.ts";
import * as spatial from "./spatial.ts";
import { INERTIA_SIZE } from "./spatial.ts";

export const GRAVITY_M_S2 = 9.81;

/** Each joint's entries, in groups whose axes move together: a ball's three, the pelvis's travel, or one hinge. */
const GROUPS = JOINT_DOFS.map((dofs) =>
  dofs.length < 3 ? dofs.map((dof) => [dof]) : [dofs.slice(0, 3), dofs.slice(3)].filter(({ length }) => length > 0),
);

/** Call `setPose` and then `setVelocity`. Spatial quantities are about the pelvis, so that a far place costs no digits. */
export class Dynamics {
  private origin: Vec3 = vec3.ZERO;
  /** For each coordinate, the motion that its unit rate gives to the bones beyond it. */
  private readonly axes = new Float64Array(6 * DOFS);
  private readonly inertias = new Float64Array(INERTIA_SIZE * JOINT_COUNT);
  /** Of each bone with all that hangs from it. */
  private readonly composites = new Float64Array(INERTIA_SIZE * JOINT_COUNT);
  private readonly velocities = new Float64Array(6 * JOINT_COUNT);
  /** Each bone's acceleration at q̈ = 0. */
  private readonly drifts = new Float64Array(6 * JOINT_COUNT);
  private readonly accelerations = new Float64Array(6 * JOINT_COUNT);
  private readonly forces = new Float64Array(6 * JOINT_COUNT);
  private readonly scratch = new Float64Array(6);

  setPose({ positions, rotations, axes: hingeAxes }: PosedBody, segments: readonly Segment[]): void {
    const { axes, inertias, composites } = this;
    this.origin = positions[0];
    for (let joint = 0; joint < JOINT_COUNT; joint++) {
      const [dofs, lever] = [JOINT_DOFS[joint], vec3.sub(positions[joint], this.origin)];
      for (const dof of dofs) {
        if (dof < 3) {
          axes[6 * dof + 3 + dof] = 1;
          continue;
        }
        const axis = dofs.length < 3 ? hingeAxes[dof - ROOT_DOFS] : mat3.column(rotations[joint], (dof - dofs[0]) % 3);
        axes.set(axis, 6 * dof);
        axes.set(vec3.cross(lever, axis), 6 * dof + 3);
      }
    }
    inertias.fill(0);
    for (const { joint, massKg, centreM, inertiaKgM2 } of segments) {
      const centre = vec3.add(vec3.sub(positions[joint], this.origin), mat3.apply(rotations[joint], centreM));
      spatial.setInertia(inertias, INERTIA_SIZE * joint, massKg, centre, rotations[joint], inertiaKgM2);
    }
    composites.set(inertias);
    for (let joint = JOINT_COUNT - 1; joint > 0; joint--)
      spatial.addScaled(composites, INERTIA_SIZE * PARENTS[joint], composites, INERTIA_SIZE * joint, 1, INERTIA_SIZE);
  }

  setVelocity(velocity: Float64Array): void {
    const { axes, velocities, drifts, scratch } = this;
    for (let joint = 0; joint < JOINT_COUNT; joint++) {
      inherit(velocities, joint);
      inherit(drifts, joint);
      for (const group of GROUPS[joint]) {
        scratch.fill(0);
        for (const dof of group) spatial.addScaled(scratch, 0, axes, 6 * dof, velocity[dof]);
        spatial.addMotionCross(drifts, 6 * joint, velocities, 6 * joint, scratch);
        spatial.addScaled(velocities, 6 * joint, scratch, 0, 1);
      }
    }
  }

  get centreOfMass(): Vec3 {
    return vec3.addScaled(this.origin, tripleFrom(this.composites, 1), 1 / this.composites[0]);
  }

  /** M, row by row, by the composite rigid body algorithm. */
  massMatrix(out: Float64Array = new Float64Array(DOFS * DOFS)): Float64Array {
    const { axes, composites, scratch } = this;
    out.fill(0);
    for (let joint = 0; joint < JOINT_COUNT; joint++)
      for (const dof of JOINT_DOFS[joint]) {
        spatial.applyInertia(scratch, 0, composites, INERTIA_SIZE * joint, axes, 6 * dof);
        const chain = CHAINS[joint];
        for (let link = 0; link < chain.length && chain[link] <= dof; link++) {
          const other = chain[link];
          out[DOFS * dof + other] = out[DOFS * other + dof] = spatial.power(axes, 6 * other, scratch, 0);
        }
      }
    return out;
  }

  /** M q̈ + h, by the recursive Newton-Euler algorithm. Gravity enters as an upward acceleration of the world. */
  inverseDynamics(acceleration: Float64Array, out: Float64Array = new Float64Array(DOFS)): Float64Array {
    const { axes, inertias, velocities, drifts, accelerations, forces, scratch } = this;
    for (let joint = 0; joint < JOINT_COUNT; joint++) {
      const at = 6 * joint;
      inherit(accelerations, joint);
      if (joint === 0) accelerations[5] = GRAVITY_M_S2;
      for (const dof of JOINT_DOFS[joint]) spatial.addScaled(accelerations, at, axes, 6 * dof, acceleration[dof]);
      for (let entry = 0; entry < 6; entry++) scratch[entry] = accelerations[at + entry] + drifts[at + entry];
      spatial.applyInertia(forces, at, inertias, INERTIA_SIZE * joint, scratch, 0);
      spatial.applyInertia(scratch, 0, inertias, INERTIA_SIZE * joint, velocities, at);
      spatial.addForceCross(forces, at, velocities, at, scratch);
    }
    for (let joint = JOINT_COUNT - 1; joint >= 0; joint--) {
      for (const dof of JOINT_DOFS[joint]) out[dof] = spatial.power(axes, 6 * dof, forces, 6 * joint);
      if (joint > 0) spatial.addScaled(forces, 6 * PARENTS[joint], forces, 6 * joint, 1);
    }
    return out;
  }

  /** directionᵀ J of a point in the world that a joint's bone carries: one entry for each of `CHAINS[joint]`. */
  jacobianRow(joint: number, point: Vec3, direction: Vec3, out: Float64Array): Float64Array {
    const { axes, scratch } = this;
    const moment = vec3.cross(vec3.sub(point, this.origin), direction);
    for (let axis = 0; axis < 3; axis++) {
      scratch[axis] = moment[axis];
      scratch[3 + axis] = direction[axis];
    }
    const chain = CHAINS[joint];
    for (let link = 0; link < chain.length; link++) out[link] = spatial.power(axes, 6 * chain[link], scratch, 0);
    return out;
  }

  /** J q̇, for any q̇. */
  pointVelocity(joint: number, point: Vec3, velocity: Float64Array): Vec3 {
    const [chain, motion] = [CHAINS[joint], this.scratch.fill(0)];
    for (let link = 0; link < chain.length; link++)
      spatial.addScaled(motion, 0, this.axes, 6 * chain[link], velocity[chain[link]]);
    return this.motionAt(motion, 0, point);
  }

  /** J̇ q̇: the point's acceleration at q̈ = 0. */
  pointDrift(joint: number, point: Vec3): Vec3 {
    const turning = vec3.cross(tripleFrom(this.velocities, 6 * joint), this.motionAt(this.velocities, joint, point));
    return vec3.add(this.motionAt(this.drifts, joint, point), turning);
  }

  private motionAt(motions: Float64Array, joint: number, point: Vec3): Vec3 {
    const lever = vec3.sub(point, this.origin);
    return vec3.add(tripleFrom(motions, 6 * joint + 3), vec3.cross(tripleFrom(motions, 6 * joint), lever));
  }
}

/** Starts a joint's motion from its parent's. */
function inherit(motions: Float64Array, joint: number): void {
  const parent = 6 * PARENTS[joint];
  for (let entry = 0; entry < 6; entry++) motions[6 * joint + entry] = joint === 0 ? 0 : motions[parent + entry];
}
