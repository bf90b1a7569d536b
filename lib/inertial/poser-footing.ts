/**
 * Takes the lasting part out of the poser's error of velocity. A planted sole does not move, so whatever velocity the
 * pelvis's and the changing posture give it is an error. That slip is noisy, but its sum is bounded by the posture's error.
 */
import { sum } from "../base/statistics.ts";
import { secondsBetween } from "../base/time.ts";
import { solesOf } from "../body/feet.ts";
import { poseBody } from "../body/kinematics.ts";
import { meanShape } from "../body/shape.ts";
import { JOINT } from "../body/skeleton.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { InertialPose } from "./inertial-pose.ts";

/** The slip is averaged over about half a step. */
const MEMORY_S = 0.3;
/** A sole counts as its chance of being planted to this power, since one that is landing or leaving is already fast. */
const CONTACT_POWER = 4;
/** With less weight than this on all soles the wearer is leaving the ground, and the slip fades. */
const FULL_WEIGHT = 0.3;
/** How much of the slip is taken out. A tilted sensor makes the legs climb, so upwards they are trusted by half. */
const TRUST: Vec3 = [1, 1, 0.5];

/** Corrects one unbroken run of poses. */
export class Footing {
  /** In the world, in statures per second. */
  private slip: Vec3 = vec3.ZERO;
  private last: { readonly pose: InertialPose; readonly soles: readonly Vec3[] } | undefined;

  corrected(pose: InertialPose): InertialPose {
    const T_world_pelvis = { R: pose.R_world_pelvis, t: vec3.ZERO };
    const soles = solesOf(poseBody({ T_world_pelvis, posture: pose.posture, shape: meanShape(1) }));
    const { last } = this;
    this.last = { pose, soles };
    if (!last) return pose;
    const stepS = secondsBetween(last.pose.stampNs, pose.stampNs);
    const pelvis = vec3.centroid(
      [pose, last.pose].map(({ jointVelocities }) => vec3.at(jointVelocities, JOINT.pelvis)),
    );
    const weights = pose.contacts.map((chance, site) => Math.min(chance, last.pose.contacts[site]) ** CONTACT_POWER);
    const total = Math.max(sum(weights), FULL_WEIGHT);
    const slip = soles.reduce((mean, sole, site) => {
      const velocity = vec3.addScaled(pelvis, vec3.sub(sole, last.soles[site]), 1 / stepS);
      return vec3.addScaled(mean, velocity, weights[site] / total);
    }, vec3.ZERO);
    this.slip = vec3.lerp(slip, this.slip, Math.exp(-stepS / MEMORY_S));
    const jointVelocities = pose.jointVelocities.map((value, at) => value - TRUST[at % 3] * this.slip[at % 3]);
    return { ...pose, jointVelocities };
  }
}
